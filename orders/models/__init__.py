from orders.models.access import Access, Role
from orders.models.alloys import Alloy, AlloyPair
from orders.models.book import Customer, OrderLine, Part
from orders.models.capacity import CapacityOverride, Operation, Stage
from orders.models.melting import Furnace, Reactor
from orders.models.plant import Plant, PlantRecord

__all__ = [
    "Access",
    "Alloy",
    "AlloyPair",
    "CapacityOverride",
    "Customer",
    "Furnace",
    "Operation",
    "OrderLine",
    "Part",
    "Plant",
    "PlantRecord",
    "Reactor",
    "Role",
    "Stage",
]
