"""What a planner decides beyond the plant's data: weights, premiums, pins, locked heats and trial capacities."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from dss.core.validation import validated

Weight = Annotated[float, Field(ge=0, le=100)]
Heats = Annotated[int, Field(ge=0, le=1000)]
Amount = Annotated[float, Field(ge=0, le=1e6)]
Minutes = Annotated[float, Field(ge=0, le=1e9)]
IsoDay = Annotated[str, AfterValidator(lambda text: date.fromisoformat(text).isoformat())]


class FrozenModel(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Adjustment(FrozenModel):
    """A premium or, if negative, a penalty on each line that it names: money, a share of the price, or both."""

    target: Literal["line", "customer", "alloy"]
    key: str
    amount: float = Field(default=0, ge=-1e9, le=1e9)
    percent: float = Field(default=0, ge=-1000, le=1000)
    note: str = Field(default="", max_length=200)


class LockedHeat(FrozenModel):
    furnace: str
    alloy: str
    items: dict[str, Annotated[int, Field(ge=0, le=10**9)]] = {}
    # The second furnace of a joint heat, which melts the same alloy and taps into the same ladle.
    partner: str | None = None
    # The day on which the planner wants it melted.
    day: IsoDay | None = None


class Capacities(FrozenModel):
    """Capacities by equipment code, in place of the cycle's own capacities."""

    reactors: dict[str, Heats] = {}
    furnaces: dict[str, Heats] = {}
    operations: dict[str, Minutes] = {}
    machines: dict[str, Amount] = {}
    # What a plant has only one of, such as `day_hours`.
    plant: dict[str, Amount] = {}


class Choices(FrozenModel):
    """Lines are named by `orders.models.book.line_key`, as they are in problem files."""

    weights: dict[str, Weight] = {}
    adjustments: list[Adjustment] = []
    pins: dict[str, Literal["in", "out"]] = {}
    locked: list[LockedHeat] = []
    # By furnace, the days on which its heats stood when the planner last moved one. The timetable stays near them.
    heat_days: dict[str, list[IsoDay]] = {}
    capacities: Capacities = Capacities()
    # For the cycles after the next, by cycle number. It is text, as every key in JSON is.
    later_capacities: dict[Annotated[str, Field(pattern=r"^[1-9][0-9]{0,8}$")], Capacities] = {}

    @classmethod
    def read(cls, data: Any) -> "Choices":
        return validated(cls, data)

    def stored(self) -> dict[str, Any]:
        return self.model_dump(exclude_defaults=True)

    def but(self, **parts: Any) -> "Choices":
        return self.read(self.model_dump() | parts)

    def lasting(self) -> "Choices":
        """What still holds in a later cycle. Pins, locks and capacities were made for one cycle alone."""
        return Choices(weights=self.weights, adjustments=self.adjustments)

    def trial_for(self, cycle: int, next_cycle: int) -> Capacities:
        return self.capacities if cycle == next_cycle else self.later_capacities.get(str(cycle), Capacities())

    def weight(self, term: str) -> float:
        return self.weights.get(term, 1.0)
