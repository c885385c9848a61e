"""Plans side by side, each against the first."""

from functools import cached_property
from typing import Any

from dss.models import Run
from dss.scenarios.lines import value_of
from dss.scenarios.viewing import Difference, KeyFigure, view_of

LINES_SHOWN = 300


class Comparison:
    def __init__(self, runs: list[Run]) -> None:
        self.plans = [view_of(run) for run in runs]

    def figures(self) -> list[tuple[KeyFigure, ...]]:
        """A row for each figure, and in it a cell for each plan."""
        return list(zip(*(plan.key_figures() for plan in self.plans), strict=True))

    def differences(self) -> list[Difference]:
        return [Difference.between(self.plans[0], plan) for plan in self.plans[1:]]

    @cached_property
    def differing(self) -> list[Any]:
        """The lines that the plans do not all take equally, most valuable first."""
        lines = {key: plan.lines[key] for plan in self.plans for key in plan.shares}
        differing = [line for key, line in lines.items() if len({plan.shares.get(key, 0) for plan in self.plans}) > 1]
        return sorted(differing, key=value_of, reverse=True)

    def rows(self) -> list[dict[str, Any]]:
        colours = {alloy: colour for plan in self.plans for alloy, colour in plan.colours.items()}
        return [
            {**line, "colour": colours.get(line["alloy"], ""), "amounts": self._amounts(line["key"])}
            for line in self.differing[:LINES_SHOWN]
        ]

    def _amounts(self, key: str) -> list[str]:
        return [plan.amount(plan.lines[key]) if key in plan.shares else "" for plan in self.plans]
