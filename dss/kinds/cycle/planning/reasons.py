"""The sentences that say why a line gets no date."""

from solvers.core.errors import Message


def why_never(obstacle: str | None, alloy: str, mould_kg: float, largest_kg: float) -> Message:
    """For a line that is on hold, or that no furnace can pour."""
    if obstacle == "hold":
        return Message("The line is on hold.")
    if not largest_kg:
        return Message("No furnace melts {alloy}.", alloy=alloy)
    return Message(
        "No furnace can fill this mould: it takes {mould} kg, and the largest holds {largest} kg.",
        mould=float(mould_kg),
        largest=float(largest_kg),
    )


def why_no_pattern(cycles: int) -> Message:
    return Message("The pattern is not ready within the next {cycles} cycles.", cycles=cycles)


def why_no_room(name: str, whole: bool, cycles: int) -> Message:
    """`name` is the operation or stage that lacks minutes, or empty if heats are lacking. `whole` forbids a split."""
    if whole and name:
        return Message("It may not be split, and no cycle has enough minutes of {name}.", name=name)
    if whole:
        return Message("It may not be split, and no cycle has enough heats.")
    if name:
        return Message("{name} has too few minutes for it in the next {cycles} cycles.", name=name, cycles=cycles)
    return Message("The next {cycles} cycles have too few heats for it.", cycles=cycles)
