"""The `dates` job of a jobbing foundry."""

from dss.kinds.cycle.delivery.forecast import forecaster
from dss.kinds.cycle.delivery.promises import held_in_next_cycle, promises_missed
from dss.kinds.cycle.delivery.quoting import quote

__all__ = ["forecaster", "held_in_next_cycle", "promises_missed", "quote"]
