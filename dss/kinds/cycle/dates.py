"""The `dates` job of a jobbing foundry."""

from dss.kinds.cycle.forecast import forecaster
from dss.kinds.cycle.promises import promises_missed
from dss.kinds.cycle.quoting import quote

__all__ = ["forecaster", "promises_missed", "quote"]
