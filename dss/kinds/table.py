"""The kinds of plant, by the value of `Plant.kind`. To add a kind, add a row here."""

from dss.core.kind import Kind
from dss.kinds.cycle.kind import CYCLE
from dss.kinds.daily.kind import DAILY
from dss.kinds.diecast.kind import DIECAST
from dss.kinds.shift.kind import SHIFT

KINDS: dict[str, Kind] = {"cycle": CYCLE, "daily": DAILY, "shift": SHIFT, "diecast": DIECAST}
