"""Where a furnace needs a wash heat. One is always enough, as the equipment has an alloy that bridges every pair."""

from functools import cached_property

from solvers.core.errors import BadInputError
from solvers.cycle.problem import Problem


class Washing:
    def __init__(self, problem: Problem) -> None:
        self._alloys = problem.alloys
        self._forbidden = {(before, after) for before, after in problem.forbidden}
        self.melts = {
            furnace.id: set(problem.alloys if furnace.alloys is None else furnace.alloys)
            for furnace in problem.furnaces
        }
        # By furnace, the alloys that some alloy of its own may not follow.
        self.needs_wash_after = {
            furnace: {before for before, after in self._forbidden if after in alloys}
            for furnace, alloys in self.melts.items()
        }

    @cached_property
    def alloy(self) -> str:
        """The last alloy that every furnace melts and that is in no forbidden pair."""
        paired = {alloy for pair in self._forbidden for alloy in pair}
        for alloy in reversed(self._alloys):
            if alloy not in paired and all(alloy in alloys for alloys in self.melts.values()):
                return alloy
        raise BadInputError("alloys: a booking needs a wash alloy, which every furnace melts and no pair forbids")

    def is_needed(self, before: str | None, after: str | None) -> bool:
        return (before, after) in self._forbidden

    def may_be_needed(self, furnace: str, after: str) -> bool:
        """Whether the furnace melts this alloy, and also one that this may not follow."""
        alloys = self.melts[furnace]
        return after in alloys and any(self.is_needed(before, after) for before in alloys)
