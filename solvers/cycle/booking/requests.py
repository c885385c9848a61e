"""An item to be booked, and the limits that can refuse it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from solvers.cycle.problem import Item

HORIZON = 200
# The stage of the operations that count the moulds of a pattern or a flask size. A margin on them is in whole moulds.
MOULD_STAGE = "moulds per cycle"


@dataclass(frozen=True, eq=False, slots=True)
class BookingRequest:
    """`due` is the cycle to aim for. A promise also has `latest`, the last cycle that keeps it.

    `early` is the most cycles before `due` in which it may be poured, if there is a limit. A `remake` is what
    the margin is kept for, so it uses that up before any other room.
    """

    item: Item
    ready: int = 0
    due: int = 0
    latest: int | None = None
    early: int | None = None
    remake: bool = False

    @property
    def first(self) -> int:
        """The first cycle that may pour it. What is due beyond the horizon counts as due in its last cycle."""
        return self.ready if self.early is None else max(self.ready, min(self.due, HORIZON - 1) - self.early)


class Limit(NamedTuple):
    """Why a cycle takes no more of a request. `name` is that of the operation or the stage."""

    kind: Literal["operation", "stage", "heats", "sequence", "promises"]
    name: str = ""


HEATS, SEQUENCE, PROMISES = Limit("heats"), Limit("sequence"), Limit("promises")
