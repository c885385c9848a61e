"""How much of a capacity is used, and when that counts as all of it."""

from orders import formats

FULL_SHARE = 0.98
# The least that is written as 101%.
OVER_SHARE = 1.005
# The kilograms in one unit, for the sorts of load that are weights.
KG_IN_UNIT = {"kg": 1, "melt_tonnes": 1000, "fill": 1000}


def share_of(used: float, capacity: float) -> float:
    return used / capacity if capacity else float(used > 0)


def load_amounts(used: float, capacity: float, unit: str, unit_label: object, decimals: int = 1) -> dict[str, object]:
    """The fields of "%(used)s of %(capacity)s %(unit)s". A plant that shows pounds gets its weights in pounds."""
    if unit in KG_IN_UNIT and (unit == "kg" or formats.weight_unit() != "kg"):
        shown = [formats.weight_number(amount * KG_IN_UNIT[unit]) for amount in (used, capacity)]
        return {"used": shown[0], "capacity": shown[1], "unit": formats.weight_unit()}
    return {"used": formats.number(used, decimals), "capacity": formats.number(capacity, decimals), "unit": unit_label}
