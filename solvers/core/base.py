"""What the problems, plans and checkers of every kind have in common."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Annotated, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field

from solvers.core.errors import Message

TOLERANCE = 1e-6
OPTIMAL_GAP = 1e-4
LARGEST_NUMBER = 1e12

Id = Annotated[str, Field(min_length=1)]
Number = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
Size = Annotated[float, Field(ge=0, le=LARGEST_NUMBER)]
Count = Annotated[int, Field(ge=0, le=10**9)]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Record(BaseModel):
    """One object of a file: typed strictly, frozen, and with no unknown field."""

    model_config = ConfigDict(strict=True, frozen=True, extra="forbid", allow_inf_nan=False)


class Problem(Record):
    sense: ClassVar[Literal["max", "min"]]

    kind: str
    version: Literal[1]

    def faults(self) -> Iterator[str]:
        """What the field types cannot catch (unknown ids, duplicates, list lengths), each as `path: cause`."""
        yield from ()


class Plan(Record):
    """The header of a plan file. Methods fill in a kind's own fields, and `solve` fills in these."""

    kind: str
    version: Literal[1] = 1
    method: str | None = None
    seconds: float | None = None
    status: Status = "feasible"
    objective: float | None = None
    bound: float | None = None
    reason: str | None = None

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")


@dataclass(frozen=True)
class Verdict:
    """A checker's answer: the rules that a plan breaks, its objective, and any other figures of its kind."""

    objective: float
    broken: list[Message] = field(default_factory=list)
    figures: dict[str, float] = field(default_factory=dict)

    @property
    def valid(self) -> bool:
        return not self.broken


def slack(limit: float) -> float:
    """How far a limit may be passed and still hold."""
    return TOLERANCE * max(1.0, abs(limit))


def within(amount: float, limit: float) -> bool:
    return amount <= limit + slack(limit)


def gap(objective: float, bound: float) -> float:
    """The proved distance from the best possible, as a fraction of the larger of the two figures."""
    return abs(bound - objective) / max(abs(objective), abs(bound), 1e-9)
