from orders.models.access import Access, Role
from orders.models.alloys import Alloy, AlloyPair
from orders.models.book import Customer, OrderLine, Part
from orders.models.capacity import CapacityOverride, Operation, Stage
from orders.models.melting import Furnace, Reactor
from orders.models.plant import Plant, PlantRecord
from orders.models.uploads import ColumnMemory, Upload

__all__ = [
    "Access",
    "Alloy",
    "AlloyPair",
    "CapacityOverride",
    "ColumnMemory",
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
    "Upload",
]
