"""The sentences that say why a line gets no date."""

from collections.abc import Collection

from dss.core.mould_limits import MouldLimit
from dss.kinds.demand import ABSURD
from solvers.core.base import within
from solvers.core.errors import Message


def why_never(obstacle: str | None, alloy: str, mould_kg: float, usable_kg: Collection[float]) -> Message:
    """For a line that is on hold or set aside, or that no furnace can pour. `usable_kg` is of those that melt it."""
    if obstacle == "hold":
        return Message("The line is on hold.")
    if obstacle == "absurd":
        return ABSURD
    if not (largest_kg := max(usable_kg, default=0.0)):
        return Message("No furnace melts {alloy}.", alloy=alloy)
    if within(mould_kg, sum(sorted(usable_kg)[-2:])):
        return Message(
            "No furnace can fill this mould: it takes {mould} kg, and the largest holds {largest} kg. "
            "A planner can book it by hand on two furnaces that tap together.",
            mould=float(mould_kg),
            largest=float(largest_kg),
        )
    return Message(
        "No furnace can fill this mould: it takes {mould} kg, and the largest holds {largest} kg.",
        mould=float(mould_kg),
        largest=float(largest_kg),
    )


def why_no_pattern(cycles: int) -> Message:
    return Message("The pattern is not ready within the next {cycles} cycles.", cycles=cycles)


def why_no_room(name: str, whole: bool, cycles: int) -> Message:
    """`name` is the operation or stage that lacks minutes, the id of a mould limit, or empty if heats are lacking.

    `whole` forbids a split.
    """
    if limit := MouldLimit.of(name):
        return _why_too_few_moulds(limit, whole, cycles)
    if whole and name:
        return Message("It may not be split, and no cycle has enough minutes of {name}.", name=name)
    if whole:
        return Message("It may not be split, and no cycle has enough heats.")
    if name:
        return Message("{name} has too few minutes for it in the next {cycles} cycles.", name=name, cycles=cycles)
    return Message("The next {cycles} cycles have too few heats for it.", cycles=cycles)


def why_no_moulds_before(limit: MouldLimit, cycle: int) -> Message:
    if limit.is_pattern:
        return Message("Pattern {code} cannot make all its moulds before cycle {cycle}.", code=limit.code, cycle=cycle)
    return Message("Too few flasks of size {code} are free before cycle {cycle}.", code=limit.code, cycle=cycle)


def _why_too_few_moulds(limit: MouldLimit, whole: bool, cycles: int) -> Message:
    code = limit.code
    if whole and limit.is_pattern:
        return Message("It may not be split, and pattern {code} cannot make all its moulds in one cycle.", code=code)
    if whole:
        return Message("It may not be split, and no cycle has enough flasks of size {code}.", code=code)
    if limit.is_pattern:
        return Message(
            "Pattern {code} makes too few moulds for it in the next {cycles} cycles.", code=code, cycles=cycles
        )
    return Message("The next {cycles} cycles have too few flasks of size {code} for it.", code=code, cycles=cycles)
