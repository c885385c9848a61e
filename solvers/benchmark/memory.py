"""Peak resident memory, in MB, as far as the system tells it."""

import re
import sys
from contextlib import suppress
from pathlib import Path


def own_peak_mb() -> float | None:
    if sys.platform == "win32":
        return None
    if sys.platform == "linux":
        # Unlike `ru_maxrss`, this starts afresh with each program, whatever its parent held.
        return _high_water_mb("self")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def children_peak_mb(pid: int) -> float:
    """Of a process's living children together, such as those that run HiGHS. Known on Linux only."""
    total = 0.0
    with suppress(OSError):  # Any of them may end while it is being read.
        own_command = Path(f"/proc/{pid}/cmdline").read_bytes()
        for listing in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in listing.read_text().split():
                # A child that has not yet started its own program still shows its parent's memory.
                if Path(f"/proc/{child}/cmdline").read_bytes() != own_command:
                    total += _high_water_mb(child)
    return total


def _high_water_mb(process: str) -> float:
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process}/status").read_text())
    return int(found[1]) / 1024 if found else 0.0
