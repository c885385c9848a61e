"""A cycle's plan on the shared workbench."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from dss.charts.base import Figure
from dss.charts.heats import heats_gantt
from dss.charts.overlap import overlap_gantt
from dss.choices import Capacities, Choices
from dss.kinds import LineFacts
from dss.kinds.cycle.causes import Causes
from dss.kinds.cycle.figures import Heat, figures
from dss.kinds.cycle.shop import Shop
from dss.kinds.cycle.values import TERMS, Valuer
from dss.kinds.demand import open_demand
from dss.models import Run
from dss.scenarios.viewing import Capacity, Cause, KeyFigure, LoadBar, PlanView
from orders.calendar import Calendar
from orders.formats import number, percent
from orders.models import Operation, Plant

LINE_TERMS = TERMS


class Plan(PlanView):
    board_template = "dss/cycle/board.html"
    line_template = "dss/cycle/line.html"

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.figures = figures(run)
        self.shares = {key: count / self.lines[key]["moulds"] for key, count in self.figures.moulds.items()}
        self.late = set(self.figures.late)
        self.margin = self.figures.margin
        self.causes = Causes(run.input.problem, self.figures)

    def key_figures(self) -> list[KeyFigure]:
        found = self.figures
        heats = ngettext("%(count)d heat, %(fill)s full", "%(count)d heats, %(fill)s full", len(found.heats))
        of_all = _("of %(count)s open") % {"count": number(len(self.lines))}
        left_out = sum(self.shares.get(key, 0) < 1 for key in self.late)
        return [
            KeyFigure(
                _("Margin"),
                self.money(round(found.margin)),
                _("on sales of %(revenue)s") % {"revenue": self.money(round(found.revenue))},
            ),
            KeyFigure(
                _("Melt cost"),
                self.money(round(found.melt_cost)),
                ngettext("%(count)d wash heat", "%(count)d wash heats", found.wash_heats) % {"count": found.wash_heats},
            ),
            KeyFigure(
                _("Poured"),
                f"{number(found.tonnes, 1)} t",
                heats % {"count": len(found.heats), "fill": percent(found.fill)},
            ),
            KeyFigure(_("Lines in"), number(len(self.shares)), of_all),
            KeyFigure(
                _("Late lines"), number(len(self.late)), _("%(count)s of them left out") % {"count": number(left_out)}
            ),
        ]

    def loads(self) -> list[LoadBar]:
        hours, heats = _("%(used)s of %(capacity)s h"), _("%(used)s of %(capacity)s heats")
        sections = (
            (self.figures.operations, "%(name)s", hours, 60),
            (self.figures.reactors, _("Reactor %(name)s"), heats, 1),
        )
        return [
            LoadBar(
                name % {"name": load.name},
                load.share,
                words % {"used": number(load.used / scale, 1), "capacity": number(load.capacity / scale, 1)},
                load.full,
            )
            for loads, name, words, scale in sections
            for load in loads
        ]

    def loads_note(self) -> str:
        borrowing = any(load.share > 1.0001 for load in self.figures.operations)
        return _("Extra hours are borrowed within the stage.") if borrowing else ""

    def gantt(self) -> Figure:
        return heats_gantt(self.run.input.problem, self.figures.heats, self.lines, self.colours)

    def calendar(self) -> Figure | None:
        stages = self.run.input.facts["stages"]
        return overlap_gantt(self.run.cycle, stages) if stages else None

    def amount(self, line: LineFacts) -> str:
        planned, moulds = self.figures.moulds.get(line["key"], 0), line["moulds"]
        words = ngettext("%(planned)s of %(moulds)s mould", "%(planned)s of %(moulds)s moulds", moulds)
        return words % {"planned": number(planned), "moulds": number(moulds)}

    def places(self, line: LineFacts) -> str:
        return ", ".join(heat.name for heat in self.heats_by_line.get(line["key"], ()))

    def cause(self, line: LineFacts) -> Cause | None:
        return self.causes.of(line)

    @cached_property
    def heats_by_line(self) -> dict[str, list[Heat]]:
        heats = defaultdict(list)
        for heat in self.figures.heats:
            for key in heat.moulds:
                heats[key].append(heat)
        return dict(heats)

    @property
    def alloys_melted(self) -> dict[str, str]:
        """With their colours. A wash heat counts only if it melts one of the plant's alloys."""
        melted = {heat.alloy for heat in self.figures.heats} & self.colours.keys()
        return {alloy: self.colours[alloy] for alloy in self.run.input.problem["alloys"] if alloy in melted}


def capacities(plant: Plant, cycle: int) -> list[Capacity]:
    shop = Shop.of(plant)
    own, rows = shop.capacities(cycle, Capacities()), []
    for code, heats in own.reactors.items():
        label, one_more = _("Reactor %(name)s") % {"name": code}, _("One more heat on %(name)s") % {"name": code}
        rows.append(Capacity("reactors", code, label, _("heats"), heats, one_more=one_more))
    for furnace in shop.furnaces:
        label = _("Furnace %(name)s") % {"name": furnace.code}
        rows.append(Capacity("furnaces", furnace.code, label, _("heats"), own.furnaces.get(furnace.code)))
    for step in shop.operations:
        label = step.name or step.code
        one_more = _("One more hour of %(name)s") % {"name": label}
        rows.append(Capacity("operations", step.code, label, "h", own.operations[step.code], 60, one_more))
    return rows


def values(plant: Plant, cycle: int, choices: Choices, ids: Iterable[int] | None) -> dict[int, dict[str, float]]:
    valuer = Valuer(plant, Calendar.of(plant), cycle, choices)
    return {
        line.id: valuer.terms(line) for line in open_demand(plant, list(Operation.objects.filter(plant=plant)), ids)
    }


def pinned_in(problem: dict[str, Any], key: str) -> dict[str, Any]:
    return problem | {"items": [item | {"pin": "in"} if item["id"] == key else item for item in problem["items"]]}
