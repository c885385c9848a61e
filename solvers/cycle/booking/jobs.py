"""What is booked, and what stands in its way."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from solvers.cycle.problem import Item


@dataclass(frozen=True, eq=False, slots=True)
class Job:
    """`due` is the cycle to aim for. A promise also has `latest`, the last cycle that keeps it."""

    item: Item
    ready: int = 0
    due: int = 0
    latest: int | None = None


class Limit(NamedTuple):
    """Why a cycle takes no more of a job. `name` is that of the operation or the stage."""

    kind: Literal["operation", "stage", "heats", "sequence", "promises"]
    name: str = ""


HEATS, SEQUENCE, PROMISES = Limit("heats"), Limit("sequence"), Limit("promises")
