"""A cycle's plan on the shared workbench."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from dss.core.answers import Forecast
from dss.core.charts import Figure
from dss.core.choices import Capacities, Choices
from dss.core.mould_limits import MouldLimit
from dss.core.plan_view import Capacity, Cause, KeyFigure, LoadBar, PlanView, delivery_notes
from dss.core.snapshot import LineFacts, ProblemFile, Snapshot
from dss.kinds.cycle.delivery.lookahead_forecast import forecast_of
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.joint_heats import pairs_for
from dss.kinds.cycle.planning.problem import line_values
from dss.kinds.cycle.results.causes import Causes
from dss.kinds.cycle.results.figures import Figures, MouldLoad, PlannedHeat, Utilisation, figures
from dss.kinds.cycle.results.lookahead import PlannedCycle, lookahead_of
from dss.kinds.cycle.results.lookahead_causes import cause_of, is_late_in_any_plan
from dss.kinds.cycle.results.stored import facts_of, problem_of
from dss.kinds.cycle.timetable.planned import PlanTimetable, timetable_of
from dss.kinds.cycle.workbench.charts.ahead import Block, heat_blocks
from dss.kinds.cycle.workbench.charts.heats import heats_gantt
from dss.kinds.cycle.workbench.charts.overlap import overlap_gantt
from dss.kinds.cycle.workbench.key_figures import book_figures, cycle_figures
from dss.models import Run
from orders.formats import day, number, percent
from orders.models import Plant

ABOUT_WEIGHTS = {
    "due_date": gettext_lazy("What a late line costs"),
    "customer": gettext_lazy("More for priority customers"),
    "stock": gettext_lazy("Castings finished early"),
    "melting": gettext_lazy("Heats and wash heats"),
    "whole_lines": gettext_lazy("Splitting a line over heats"),
    "margin": gettext_lazy("If some must be late, rich lines first"),
    "waiting": gettext_lazy("If some must be late, old lines first"),
    "adjustment": gettext_lazy("Your premiums and penalties"),
}
COLUMNS_SHOWN = 12


class JobbingPlanView(PlanView):
    plan_template = "dss/kinds/cycle/plan.html"
    line_template = "dss/kinds/cycle/line.html"

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.figures = figures(run)
        self.shares = {key: count / self.lines[key]["moulds"] for key, count in self.figures.moulds.items()}
        self.late = set(self.figures.late)
        self.margin = self.figures.margin
        self.problem, item_of = problem_of(run)
        self.causes = Causes(item_of, self.figures)
        self.ahead = lookahead_of(run)
        if ahead := self.ahead:
            self.late, self.book_cost, self.maximises = ahead.late, ahead.cost, False
            self.objective, self.gap = ahead.plan.objective, ahead.gap

    @staticmethod
    def plans_whole_book(plant: Plant) -> bool:
        return plant.objective == Plant.Objective.DATES

    @staticmethod
    def about_weights(plant: Plant) -> dict[str, Any]:
        return ABOUT_WEIGHTS if JobbingPlanView.plans_whole_book(plant) else {}

    def key_figures(self) -> list[KeyFigure]:
        if self.ahead:
            return book_figures(self, self.figures, self.ahead)
        return cycle_figures(self, self.figures)

    @cached_property
    def quality(self) -> str:
        # Rounded up, since it is a promise.
        gap = {"gap": percent((self.gap or 0) + 0.0005, 1)}
        optimal = ((self.run.lookahead if self.ahead else self.run.plan) or {}).get("status") == "optimal"
        if not self.ahead:
            if self.gap is None:
                return _("This cycle's value is not proved near the highest")
            if optimal:
                return _("Proved: the highest value for this cycle")
            return _("Proved: this cycle's value is within %(gap)s of the highest") % gap
        if self.gap is None or self.gap > 0.999:
            return _("The whole book's weighted cost is not proved near the lowest")
        if optimal:
            return _("Proved: the lowest weighted cost for the whole book")
        return _("Proved: the whole book's weighted cost is within %(gap)s of the lowest") % gap

    def search_label(self) -> str:
        return super().search_label() if self.run.method == "auto" else _("Value of the plan")

    def loads(self) -> list[LoadBar]:
        return load_bars(self.figures)

    def loads_note(self) -> str:
        borrowing = any(load.share > 1.0001 for load in self.figures.operations)
        return _("Extra hours are borrowed within the stage.") if borrowing else ""

    @cached_property
    def timetable(self) -> PlanTimetable:
        return timetable_of(self.run, self.figures.heats)

    def gantt(self) -> Figure:
        return heats_gantt(self.problem, self.timetable, self.lines, self.colours)

    def calendar(self) -> Figure | None:
        stages = facts_of(self.run)["stages"]
        return overlap_gantt(self.run.cycle, stages) if stages else None

    def amount(self, line: LineFacts) -> str:
        if line["waits"] == "stock":
            count = line.get("from_stock", 0)
            return ngettext("%(count)s casting", "%(count)s castings", count) % {"count": number(count)}
        planned, moulds = self.figures.moulds.get(line["key"], 0), line["moulds"]
        words = ngettext("%(planned)s of %(moulds)s mould", "%(planned)s of %(moulds)s moulds", moulds)
        return words % {"planned": number(planned), "moulds": number(moulds)}

    def places(self, line: LineFacts) -> str:
        heats = self.heats_by_line.get(line["key"], ())
        return ", ".join(f"{heat.name} + {heat.partner}" if heat.partner else heat.name for heat in heats)

    def cause(self, line: LineFacts) -> Cause | None:
        return cause_of(self.ahead, line) if self.ahead else self.causes.of(line)

    def expected(self, line: LineFacts) -> tuple[int, date | None] | None:
        if self.ahead is None or (cycle := self.ahead.finish.get(line["key"])) is None:
            return None
        return cycle, self.ahead.delivery(line["key"])

    def notes(self, line: LineFacts) -> list[str]:
        if self.ahead is None:
            return delivery_notes(line, None, None)
        return delivery_notes(line, self.ahead.ready_on(line["key"]), self.ahead.shared.get(line["key"]))

    def joint_pairs(self, line: LineFacts) -> list[tuple[str, str]]:
        """The pairs of furnaces on which more of a line that is too heavy for one could be booked."""
        if line["waits"] != "too_heavy" and line.get("joint_moulds", line["moulds"]) == line["moulds"]:
            return []
        if booked := self.heats_by_line.get(line["key"]):
            second = next(each for each in self.figures.heats if each.name == booked[0].partner)
            return [(booked[0].furnace, second.furnace)]
        furnaces = [each for each in self.problem.furnaces if each.alloys is None or line["alloy"] in each.alloys]
        pairs = pairs_for(line["mould_kg"], {each.id: each.capacity_kg for each in furnaces})
        # On one reactor, the first furnace must hold its metal while the second melts.
        reactors = {each.id: each.reactor for each in furnaces}
        return sorted(pairs, key=lambda pair: reactors[pair[0]] == reactors[pair[1]])

    def outcome(self, line: LineFacts) -> str:
        if (expected := self.expected(line)) is None:
            return self.amount(line) if line["key"] in self.shares else ""
        words = _("cycle %(cycle)d, late") if line["key"] in self.late else _("cycle %(cycle)d")
        return words % {"cycle": expected[0]}

    def forecast(self) -> Forecast | None:
        return forecast_of(self.ahead) if self.ahead else None

    def why_no_heats(self) -> str:
        if self.ahead is None or (first := next((each for each in self.ahead.cycles if each.heats), None)) is None:
            return _("Nothing is melted in this cycle.")
        fields = {"cycle": first.number, "day": day(first.delivery)}
        if any(self.lines[key]["slack"] < first.number - self.run.cycle for key in self.late & self.ahead.items.keys()):
            sentence = _("Nothing is melted in this cycle. Work starts in cycle %(cycle)d, which delivers on %(day)s.")
            return sentence % fields
        return _("Nothing is due yet. Work starts in cycle %(cycle)d, which delivers on %(day)s.") % fields

    def columns(self) -> list[tuple[PlannedCycle, list[Block]]]:
        """The first cycles ahead, drawn to one scale."""
        shown = self.ahead.cycles[:COLUMNS_SHOWN] if self.ahead else []
        scale = max([1, *(cycle.most_heats for cycle in shown)])
        return [(cycle, heat_blocks(cycle, self.colours, scale)) for cycle in shown]

    def beyond_columns(self) -> dict[str, int]:
        rest = self.ahead.cycles[COLUMNS_SHOWN:] if self.ahead else []
        return {"cycles": len(rest), "late": sum(len(cycle.late) for cycle in rest)}

    @property
    def could_save_lines(self) -> bool:
        """Some late line would be on time if there were capacity enough."""
        return self.ahead is not None and not all(is_late_in_any_plan(self.ahead, key) for key in self.late)

    @property
    def has_wash_heats(self) -> bool:
        return any(each.wash_heats for each in (self.figures, *(cycle.figures for cycle, _blocks in self.columns())))

    @property
    def legend(self) -> dict[str, str]:
        """The colours of the alloys in the Gantt and in the cycles ahead under it."""
        shown = {*self.alloys_melted, *(alloy for cycle, _blocks in self.columns() for alloy in cycle.heats_by_alloy)}
        return {alloy: self.colours[alloy] for alloy in self.problem.alloys if alloy in shown}

    @cached_property
    def heats_by_line(self) -> dict[str, list[PlannedHeat]]:
        heats = defaultdict(list)
        for heat in self.figures.heats:
            for key in heat.moulds:
                heats[key].append(heat)
        return dict(heats)

    @property
    def alloys_melted(self) -> set[str]:
        """A wash heat counts only if it melts one of the plant's alloys."""
        return {heat.alloy for heat in self.figures.heats} & self.colours.keys()


def load_bars(found: Figures) -> list[LoadBar]:
    hours, heats = _("%(used)s of %(capacity)s h"), _("%(used)s of %(capacity)s heats")
    sections: list[tuple[Sequence[Utilisation | MouldLoad], str, str, int]] = [
        (found.operations, "%(name)s", hours, 60),
        (found.reactors, _("Reactor %(name)s"), heats, 1),
        (found.shown_mould_loads, "%(name)s", _("%(used)s of %(capacity)s moulds"), 1),
    ]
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


def capacities(plant: Plant, cycle: int) -> list[Capacity]:
    equipment = JobbingEquipment.of(plant)
    own, rows = equipment.capacities(cycle, Capacities()), []
    for code, heats in own.reactors.items():
        label, one_more = _("Reactor %(name)s") % {"name": code}, _("One more heat on %(name)s") % {"name": code}
        rows.append(Capacity("reactors", code, label, _("heats"), heats, one_more=one_more))
    for furnace in equipment.furnaces:
        label = _("Furnace %(name)s") % {"name": furnace.code}
        rows.append(Capacity("furnaces", furnace.code, label, _("heats"), own.furnaces.get(furnace.code)))
    for step in equipment.operations:
        label = step.name or step.code
        one_more = _("One more hour of %(name)s") % {"name": label}
        rows.append(Capacity("operations", step.code, label, "h", own.operations[step.code], 60, one_more))
    for code, moulds in sorted(equipment.every_mould_limit.items()):
        if limit := MouldLimit.of(code):
            row = Capacity("operations", code, limit.name, _("moulds"), moulds, one_more=limit.one_more)
            rows.append(replace(row, listed=not limit.is_pattern))
    return rows


def values(plant: Plant, cycle: int, choices: Choices, ids: Iterable[int] | None) -> dict[int, dict[str, float]]:
    return line_values(plant, cycle, choices, ids)


def pinned_in(snapshot: Snapshot, key: str) -> Snapshot:
    def pinned(problem: ProblemFile) -> ProblemFile:
        return problem | {"items": [item | {"pin": "in"} if item["id"] == key else item for item in problem["items"]]}

    return replace(
        snapshot, problem=pinned(snapshot.problem), lookahead=snapshot.lookahead and pinned(snapshot.lookahead)
    )
