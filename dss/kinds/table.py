"""The kinds of plant, by the value of `Plant.kind`. To add a kind, add a row here."""

from dss.core.kind import Kind
from dss.kinds.cycle.kind import CYCLE

KINDS: dict[str, Kind] = {"cycle": CYCLE}
