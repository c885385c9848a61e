"""The `dates` job of a plant with a rolling horizon."""

from datetime import date

from dss.core.answers import Missed
from dss.kinds.rolling.base.schedule import schedule_of
from dss.kinds.rolling.delivery.forecast import forecaster
from dss.kinds.rolling.delivery.quoting import quote
from dss.models import Run

__all__ = ["forecaster", "promises_missed", "quote"]


def promises_missed(run: Run) -> list[Missed]:
    """Of those that fall due within the plan's horizon."""
    schedule = schedule_of(run)
    ships = {key: period.day for key, period in schedule.finished.items()}
    promised = {key: date.fromisoformat(day) for key, day in sorted(schedule.facts["promised"].items())}
    return [Missed(key, day, ships.get(key)) for key, day in promised.items() if ships.get(key, date.max) > day]
