"""A cycle's heats as a column of blocks, one for each alloy. Plain SVG, since a page draws many of them."""

from typing import NamedTuple

from dss.core.charts import GREY
from dss.kinds.cycle.results.lookahead import PlannedCycle


class Block(NamedTuple):
    """`top` and `height` are in per cent of the drawing, written as SVG reads them in any language."""

    top: str
    height: str
    colour: str


def heat_blocks(cycle: PlannedCycle, colours: dict[str, str], scale: int) -> list[Block]:
    """A pale block for the cycle's capacity, with its heats stacked in it. `scale` heats fill the drawing."""

    def block(below: int, heats: int, colour: str) -> Block:
        return Block(f"{100 - 100 * (below + heats) / scale:.1f}", f"{100 * heats / scale:.1f}", colour)

    stacked = [(colours.get(alloy, GREY), heats) for alloy, heats in cycle.heats_by_alloy.items()]
    blocks, below = [block(0, cycle.most_heats, "#e9ecf0")], 0
    for colour, heats in [*stacked, (GREY, cycle.figures.wash_heats)]:
        if heats:
            blocks.append(block(below, heats, colour))
        below += heats
    return blocks
