"""Plans side by side, each against the first."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django.utils.translation import ngettext

from dss.models import Run
from dss.scenarios.bench import Bench
from dss.scenarios.difference import Difference
from dss.scenarios.lines import value_of
from dss.scenarios.viewing import KeyFigure, PlanView, view_of
from orders.formats import number

LINES_SHOWN = 300


class Comparison:
    def __init__(self, runs: list[Run]) -> None:
        self.plans = [view_of(run) for run in runs]

    def choices(self) -> list[str]:
        """For each plan, what its planner changed from the defaults."""
        return [", ".join(_chosen(plan.run)) for plan in self.plans]

    def figures(self) -> list[tuple[KeyFigure, ...]]:
        """A row for each figure, and in it a cell for each plan."""
        return list(zip(*(plan.key_figures() for plan in self.plans), strict=True))

    def differences(self) -> list[Difference]:
        return [Difference.between(self.plans[0], plan) for plan in self.plans[1:]]

    @cached_property
    def colours(self) -> dict[str, str]:
        return {alloy: colour for plan in self.plans for alloy, colour in plan.colours.items()}

    @cached_property
    def differing(self) -> list[dict[str, Any]]:
        """The lines that do not fare the same in all plans, most valuable first."""
        lines = {key: plan.lines[key] for plan in self.plans for key in plan.shares}
        return [
            {**line, "colour": self.colours.get(line["alloy"], ""), "outcomes": outcomes}
            for line in sorted(lines.values(), key=value_of, reverse=True)
            if len(set(outcomes := [_outcome(plan, line["key"]) for plan in self.plans])) > 1
        ]

    def rows(self) -> list[dict[str, Any]]:
        return self.differing[:LINES_SHOWN]


def _outcome(plan: PlanView, key: str) -> str:
    return plan.outcome(plan.lines[key]) if key in plan.shares else ""


def _chosen(run: Run) -> Iterator[str]:
    bench = Bench(run.plant, run=run)
    yield from (f"{term['label']} × {number(term['weight'], 1)}" for term in bench.terms if term["weight"] != 1)
    yield from (f"{trial['label']} {number(trial['amount'], 1)} {trial['unit']}".strip() for trial in bench.trials)
    if count := len(bench.choices.adjustments):
        yield ngettext("%(count)d premium", "%(count)d premiums", count) % {"count": count}
    if count := len(bench.choices.pins):
        yield ngettext("%(count)d pin", "%(count)d pins", count) % {"count": count}
    if count := len(bench.choices.locked):
        yield ngettext("%(count)s heat locked", "%(count)s heats locked", count) % {"count": count}
