"""The tables of a plant's equipment, calendar, parts and order book."""

from orders.models.access import Access, Role
from orders.models.aliases import AlloyAlias
from orders.models.alloys import Alloy, AlloyPair
from orders.models.book import Customer, OrderLine, Part
from orders.models.capacity import CapacityOverride, Operation, Stage
from orders.models.diecasting import CastingMachine, MachineHours, Route, SetupCrew, ToolSet
from orders.models.estimates import Estimate
from orders.models.flasks import Flask
from orders.models.melting import Furnace, Reactor
from orders.models.moulding import AlloySetup, MeltShop, MouldingMachine, MouldingRate
from orders.models.plant import Plant, PlantRecord
from orders.models.returns import Return
from orders.models.shifts import Shift, SpecialDay
from orders.models.stock import OtherStock, PartCost
from orders.models.uploads import ColumnMemory, Upload

__all__ = [
    "Access",
    "Alloy",
    "AlloyAlias",
    "AlloyPair",
    "AlloySetup",
    "CapacityOverride",
    "CastingMachine",
    "ColumnMemory",
    "Customer",
    "Estimate",
    "Flask",
    "Furnace",
    "MachineHours",
    "MeltShop",
    "MouldingMachine",
    "MouldingRate",
    "Operation",
    "OrderLine",
    "OtherStock",
    "Part",
    "PartCost",
    "Plant",
    "PlantRecord",
    "Reactor",
    "Return",
    "Role",
    "Route",
    "SetupCrew",
    "Shift",
    "SpecialDay",
    "Stage",
    "ToolSet",
    "Upload",
]
