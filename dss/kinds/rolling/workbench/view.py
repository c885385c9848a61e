"""A horizon's plan on the shared workbench."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import ClassVar

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from dss.core.charts import Figure
from dss.core.choices import Choices
from dss.core.loads import load_amounts
from dss.core.plan_view import Capacity, Cause, KeyFigure, LoadBar, PlanView, Shortfall, delivery_notes
from dss.core.sentences import say
from dss.core.snapshot import Label, LineFacts
from dss.kinds.demand import open_demand
from dss.kinds.rolling.base.causes import WAITS
from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.base.periods import WorkPeriod
from dss.kinds.rolling.base.schedule import UNITS, PlannedLot, Utilisation
from dss.kinds.rolling.planning.costs import CastingCosts
from dss.kinds.rolling.workbench.changes import changes
from dss.kinds.rolling.workbench.shortfalls import describe, shortfalls_in
from dss.kinds.rolling.workbench.stock_chart import stock_chart
from dss.kinds.stock import StockKey
from dss.models import Run
from orders.formats import day, number, short_day, tonnes
from orders.models import Plant


class RollingPlanView(PlanView):
    """Its figures and shares are those of the whole horizon. A subclass sets `kind`."""

    kind: ClassVar[RollingKind]
    plan_template = "dss/kinds/rolling/plan.html"
    line_template = "dss/kinds/rolling/line.html"
    prices_lines = False
    advice: ClassVar[Label] = gettext_lazy(
        "Parts that may not be late fall short. "
        "Add capacity, move a due date, or let the part be late under Part costs."
    )

    @classmethod
    def shortfalls(cls, run: Run) -> list[Shortfall]:
        return shortfalls_in(cls.kind.schedule_of(run)) if run.has_plan and "as_ordered" in run.input.facts else []

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.schedule = self.kind.schedule_of(run)
        self.totals = self.schedule.whole
        self.shares = {key: min(1.0, count / self.lines[key]["castings"]) for key, count in self.totals.shipped.items()}
        self.late = set(self.schedule.late)
        self.margin = self.totals.net_margin
        self.last_day = date.fromisoformat(self.schedule.facts["last_day"])

    def key_figures(self) -> list[KeyFigure]:
        totals, words = self.totals, self.schedule
        sales = {"revenue": self.money(round(totals.revenue))}
        setups = {"label": words.SETUPS, "count": number(totals.setups)}
        left = self.schedule.totals(self.schedule.released).stock
        due = len(self.schedule.owed)
        return [
            KeyFigure(_("Margin after costs"), self.money(round(self.margin)), _("on sales of %(revenue)s") % sales),
            KeyFigure(str(words.SETUP_COST), self.money(round(totals.setup_cost)), _("%(label)s: %(count)s") % setups),
            KeyFigure(
                _("Stock cost"),
                self.money(round(totals.holding_cost)),
                ngettext("%(count)s casting after this cycle", "%(count)s castings after this cycle", left)
                % {"count": number(left)},
            ),
            KeyFigure(_("Poured"), tonnes(totals.tonnes), _("by %(day)s") % {"day": short_day(self.last_day)}),
            KeyFigure(_("Late lines"), number(len(self.late)), _("of %(count)s due by then") % {"count": number(due)}),
        ]

    def loads(self) -> list[LoadBar]:
        limits = [_bar(load, load.full) for load in self.schedule.utilisation(len(self.schedule.periods))]
        return limits + [_bar(load, False) for load in self.schedule.fills()]

    def loads_note(self) -> str:
        return _("by %(day)s") % {"day": short_day(self.last_day)}

    def gantt(self) -> Figure:
        return self.kind.gantt.draw(self.schedule, self.colours)

    def stock(self) -> Figure:
        return stock_chart(self.schedule, self.colours)

    def amount(self, line: LineFacts) -> str:
        if (extra := self.totals.shipped[line["key"]] - line["castings"]) > 0:
            words = ngettext("%(ordered)s + %(extra)s extra casting", "%(ordered)s + %(extra)s extra castings", extra)
            return words % {"ordered": number(line["castings"]), "extra": number(extra)}
        words = ngettext(
            "%(planned)s of %(castings)s casting", "%(planned)s of %(castings)s castings", line["castings"]
        )
        return words % {"planned": number(self.totals.shipped[line["key"]]), "castings": number(line["castings"])}

    def places(self, line: LineFacts) -> str:
        delivery = self.schedule.delivery(line["key"])
        return _("Ships on %(day)s") % {"day": short_day(delivery)} if delivery else ""

    def notes(self, line: LineFacts) -> list[str]:
        return delivery_notes(line, self.schedule.ready_on(line["key"]), self.schedule.shared.get(line["key"]))

    def outcome(self, line: LineFacts) -> str:
        return " · ".join(filter(None, (self.amount(line), self.places(line))))

    def changes_since(self, before: "RollingPlanView") -> list[str]:
        return list(changes(before.schedule, self.schedule))

    def cause(self, line: LineFacts) -> Cause | None:
        if waits := line["waits"]:
            return Cause(waits, str(WAITS[waits][0]), say(WAITS[waits][1]))
        if line["key"] in self.schedule.finished:
            return None
        names = {"day": day(self.last_day)}
        if (
            line.get("finish_by", line["due"]) > self.schedule.due_by
            and (line["part"], line["alloy"]) in self.made_ahead
        ):
            sentence = _(
                "It falls due after %(day)s, where this plan ends. The cycles after that have too little room, "
                "so this plan makes castings of its part ahead, and they wait in stock."
            )
            return Cause("later", _("Made ahead"), sentence % names)
        if line.get("finish_by", line["due"]) > self.schedule.due_by:
            return Cause("later", _("Due later"), _("It falls due after %(day)s, where this plan ends.") % names)
        if short := next((each for each in self.short if line["key"] in each.lines), None):
            return Cause("capacity", _("Falls short"), describe(self.schedule, short))
        sentence = _(
            "Finishing it by %(day)s would take another setup, or room from other lines, and cost more than it saves. "
            "Raise Lateness, or pin it in."
        )
        return Cause("capacity", _("Costs more to finish"), sentence % names)

    @cached_property
    def short(self) -> list[Shortfall]:
        return shortfalls_in(self.schedule)

    @property
    def shortfall_sentences(self) -> list[str]:
        return [describe(self.schedule, each) for each in self.short]

    @cached_property
    def quality(self) -> str:
        """The bound of a closest plan holds only for the demand that it meets."""
        return _("The closest plan found") if self.short else super().quality

    @cached_property
    def made_ahead(self) -> set[StockKey]:
        return {(row["part"], row["alloy"]) for row in self.schedule.facts["items"] if row.get("ahead")}

    @cached_property
    def alloys_melted(self) -> list[tuple[str, str]]:
        used = {lot.melted for lot in self.schedule.lots} | {item.alloy for item in self.schedule.items.values()}
        return [(alloy, self.colours[alloy]) for alloy in sorted(used)]

    @property
    def lot_rows(self) -> list[tuple[WorkPeriod, PlannedLot, str]]:
        periods = self.schedule.periods
        return [(periods[lot.period], lot, self.colours[lot.melted]) for lot in self.schedule.lots if lot.moulds]


def _bar(load: Utilisation, full: bool) -> LoadBar:
    label, unit, _one_more = UNITS[load.unit]
    amounts = load_amounts(load.used, load.capacity, load.unit, unit)
    return LoadBar(str(label) % {"name": load.name}, load.share, _("%(used)s of %(capacity)s %(unit)s") % amounts, full)


@dataclass(frozen=True)
class RollingWorkbench:
    kind: RollingKind

    def capacities(self, plant: Plant, cycle: int) -> list[Capacity]:
        return self.kind.equipment(plant).capacities()

    def values(
        self, plant: Plant, cycle: int, choices: Choices, ids: Iterable[int] | None
    ) -> dict[int, dict[str, float]]:
        costs = CastingCosts(self.kind.equipment(plant), cycle, choices)
        return {line.id: costs.terms(line) for line in open_demand(plant, [], ids)}
