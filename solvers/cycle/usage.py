"""What a cycle's heats use of its capacities, and what they leave free. The checker shares none of this."""

from collections import Counter
from collections.abc import Iterable, Mapping

from solvers.cycle.plan import Heat
from solvers.cycle.problem import Furnace, Problem


def pieces_in(heats: Iterable[Heat]) -> Counter[str]:
    """The pieces that the heats pour, by item id."""
    pieces: Counter[str] = Counter()
    for heat in heats:
        pieces.update(heat.items)
    return +pieces


def minutes_free(problem: Problem, used: Mapping[str, float]) -> dict[str, float]:
    """The minutes that each operation could still work beyond those `used`, under the tightest of its limits."""
    free: dict[str, float] = {}
    for limit in problem.minute_limits():
        left = limit.minutes - sum(used[name] for name in limit.operations)
        free |= {name: min(left, free.get(name, left)) for name in limit.operations}
    return free


def heats_free(
    furnaces: Iterable[Furnace], reactor_heats: Mapping[str, int], melted: Mapping[str, int] | None = None
) -> list[tuple[Furnace, int]]:
    """The further heats of each furnace, if the largest take the `reactor_heats` first. `melted` is by furnace id."""
    left, found = dict(reactor_heats), []
    for furnace in sorted(furnaces, key=lambda furnace: -furnace.capacity_kg):
        heats = left[furnace.reactor]
        if furnace.max_heats is not None:
            heats = min(heats, furnace.max_heats - (melted or {}).get(furnace.id, 0))
        left[furnace.reactor] -= heats
        found.append((furnace, heats))
    return found
