"""The lines for which nothing is planned or booked, whatever the room."""

from collections.abc import Collection
from dataclasses import replace

from dss.kinds.demand import Demand
from dss.kinds.rolling.base.equipment import Equipment
from dss.kinds.rolling.base.items import group_into_items

# No foundry that makes parts in lots fills a heavier mould.
MOST_MOULD_KG = 100_000


def is_absurd(line: Demand) -> bool:
    return line.is_absurd or line.mould_kg > MOST_MOULD_KG


def set_aside(equipment: Equipment, lines: Collection[Demand]) -> dict[str, str]:
    """By key, the reason. An item has the mould of its heaviest line, so one that is too heavy would stop the rest."""
    found = {line.key: "hold" if line.on_hold else "absurd" for line in lines if line.on_hold or is_absurd(line)}
    others = (line for line in lines if line.key not in found)
    for item, own in group_into_items(others, equipment.own_alloys, {}).items():
        if equipment.obstacle(item) == "too_heavy":
            alone = {line.key: equipment.obstacle(replace(item, mould_kg=line.mould_kg)) for line in own}
            heavy = [key for key, obstacle in alone.items() if obstacle == "too_heavy"]
            found |= dict.fromkeys(heavy if len(heavy) < len(own) else (), "too_heavy")
    return found
