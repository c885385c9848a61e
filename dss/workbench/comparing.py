"""Plans side by side, each against the first."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from dss.core.plan_view import KeyFigure, PlanView
from dss.models import Run
from dss.runs.inputs import view_of
from dss.workbench.difference import Difference
from dss.workbench.lines import value_of
from dss.workbench.page import Workbench
from orders.formats import MISSING, number

LINES_SHOWN = 300


class Comparison:
    def __init__(self, runs: list[Run]) -> None:
        self.plans = [view_of(run) for run in runs]

    def choices(self) -> list[str]:
        """For each plan, what its planner changed from the defaults."""
        return [", ".join(_chosen(plan.run)) for plan in self.plans]

    def figures(self) -> list[tuple[KeyFigure, ...]]:
        """A row for each figure, and in it a cell for each plan. Plans for different objectives lack each other's."""
        own = [{each.label: each for each in [*plan.key_figures(), _objective(plan)]} for plan in self.plans]
        labels = dict.fromkeys(label for figures in own for label in figures)
        return [tuple(figures.get(label, KeyFigure(label, MISSING)) for figures in own) for label in labels]

    def differences(self) -> list[Difference]:
        return [Difference.between(self.plans[0], plan) for plan in self.plans[1:]]

    @cached_property
    def colours(self) -> dict[str, str]:
        return {alloy: colour for plan in self.plans for alloy, colour in plan.colours.items()}

    @cached_property
    def differing(self) -> list[dict[str, Any]]:
        """The lines that do not fare the same in all plans, most valuable first."""
        lines = {key: plan.lines[key] for plan in self.plans for key in _listed(plan)}
        return [
            {**line, "colour": self.colours.get(line["alloy"], ""), "outcomes": outcomes}
            for line in sorted(lines.values(), key=lambda line: (-value_of(line), line["key"]))
            if len(set(outcomes := [_outcome(plan, line["key"]) for plan in self.plans])) > 1
        ]

    def rows(self) -> list[dict[str, Any]]:
        return self.differing[:LINES_SHOWN]


def _objective(plan: PlanView) -> KeyFigure:
    label = _("Weighted value") if plan.maximises else _("Weighted cost")
    return KeyFigure(label, plan.money(plan.objective or 0), plan.quality)


def _outcome(plan: PlanView, key: str) -> str:
    listed = key in plan.shares or (plan.book_cost is not None and key in plan.lines)
    return plan.outcome(plan.lines[key]) if listed else ""


def _listed(plan: PlanView) -> set[str]:
    """The lines that are in the next cycle and, over the whole book, those that are late."""
    return plan.shares.keys() | (set() if plan.book_cost is None else plan.late)


def _chosen(run: Run) -> Iterator[str]:
    workbench = Workbench(run.plant, run=run)
    yield from (f"{term.label} × {number(term.weight, 1)}" for term in workbench.terms if term.weight != 1)
    yield from (f"{trial.name} {number(trial.amount, 1)} {trial.unit}".strip() for trial in workbench.trials)
    if count := len(workbench.choices.adjustments):
        yield ngettext("%(count)d premium", "%(count)d premiums", count) % {"count": count}
    if count := len(workbench.choices.pins):
        yield ngettext("%(count)d pin", "%(count)d pins", count) % {"count": count}
    if count := len(workbench.choices.locked):
        yield ngettext("%(count)s heat locked", "%(count)s heats locked", count) % {"count": count}
