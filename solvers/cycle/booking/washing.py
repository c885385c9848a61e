"""The fewest wash heats that take a furnace from one alloy to another."""

from collections import deque

from solvers.cycle.problem import Problem

Washes = tuple[str, ...]


class Washing:
    def __init__(self, problem: Problem) -> None:
        self.forbidden = {(before, after) for before, after in problem.forbidden}
        self.melts = {
            furnace.id: problem.alloys if furnace.alloys is None else furnace.alloys for furnace in problem.furnaces
        }
        self._routes: dict[tuple[str, str], dict[str, Washes]] = {}

    def between(self, furnace: str, before: str | None, after: str | None) -> Washes | None:
        """None if no number of wash heats will do."""
        if before is None or after is None or (before, after) not in self.forbidden:
            return ()
        return self._routes_from(furnace, before).get(after)

    def most_after(self, furnace: str, before: str | None) -> int:
        """The most washes that any alloy needs after this one. One that cannot follow counts as a wash of each."""
        if before is None:
            return 0
        routes, alloys = self._routes_from(furnace, before), self.melts[furnace]
        return max(map(len, routes.values()), default=0) if len(routes) == len(set(alloys)) else len(alloys)

    def most_before(self, furnace: str, after: str) -> int | None:
        """The most washes that this alloy can need, whatever was melted last; None if it can be shut out for good."""
        routes = [self.between(furnace, before, after) for before in self.melts[furnace]]
        return None if None in routes else max((len(route or ()) for route in routes), default=0)

    def _routes_from(self, furnace: str, start: str) -> dict[str, Washes]:
        if (furnace, start) not in self._routes:
            routes: dict[str, Washes] = {}
            queue: deque[tuple[str, Washes]] = deque([(start, ())])
            while queue:
                before, washes = queue.popleft()
                for alloy in self.melts[furnace]:
                    if alloy not in routes and (before, alloy) not in self.forbidden:
                        routes[alloy] = washes
                        queue.append((alloy, (*washes, alloy)))
            self._routes[furnace, start] = routes
        return self._routes[furnace, start]
