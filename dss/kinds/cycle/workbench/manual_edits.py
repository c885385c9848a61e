"""A planner's own changes to the heats. Each passes the checker, and locks what it changed."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any, cast

from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import gettext as _

import solvers
from dss.core.choices import Choices
from dss.core.sentences import say
from dss.core.snapshot import PlanFile, ProblemFile, Snapshot
from dss.kinds.cycle.planning.problem import build
from dss.kinds.cycle.results.figures import figures
from dss.kinds.cycle.results.stored import problem_of
from dss.kinds.cycle.timetable.moving import plan_move
from dss.kinds.cycle.timetable.planned import fixed_days, timetable_of
from dss.models import Run, RunInput, Scenario
from dss.runs.staleness import changes_under
from dss.workbench.editing import show, step
from orders.errors import ConflictError, Fault, InvalidDataError
from orders.models import Plant
from solvers.cycle.plan import Plan
from solvers.lookahead.methods.due_date import planned_around
from solvers.lookahead.plan import Plan as LookaheadPlan
from solvers.lookahead.problem import Problem as LookaheadProblem
from solvers.registry import problem_from
from solvers.solving import plan_file

MANUAL_METHOD = "hand"
RULES_SHOWN = 3

# A furnace, and the number of a heat in its order, from 1.
Place = tuple[str, int]


@dataclass(eq=False)
class EditableHeat:
    furnace: str
    alloy: str
    items: dict[str, int]
    locked: bool
    # The other heat of a joint heat. The second of the two lists no moulds.
    partner: "EditableHeat | None" = None
    is_second: bool = False
    # The ISO day to which the planner has moved it.
    day: str | None = None

    def as_json(self) -> dict[str, Any]:
        return {"furnace": self.furnace, "alloy": self.alloy, "items": {k: n for k, n in self.items.items() if n}}

    def as_lock(self) -> dict[str, Any]:
        return self.as_json() | {"partner": self.partner and self.partner.furnace, "day": self.day}


class HeatEditor:
    """A run's heats, open to change."""

    def __init__(self, run: Run) -> None:
        self.run = run
        planned = figures(run).heats
        named = {heat.name: EditableHeat(heat.furnace, heat.alloy, dict(heat.moulds), heat.locked) for heat in planned}
        for heat in planned:
            named[heat.name].partner, named[heat.name].is_second = named.get(heat.partner or ""), heat.is_second
        for name, day in fixed_days(run, planned).items():
            named[name].day = day
        self.heats = list(named.values())
        self.heat_days: dict[str, list[str]] = run.choices.get("heat_days", {})
        self._joint_lines = {line["key"] for line in run.input.lines if "joint_moulds" in line}

    def locks(self) -> list[dict[str, Any]]:
        """One list that keeps each furnace's order, with a joint heat once, where it is next in both furnaces."""
        waiting, locks = [each for each in self.heats if each.locked], []
        while waiting:
            firsts = list({each.furnace: each for each in reversed(waiting)}.values())
            ready = (each for each in waiting if each in firsts and (each.partner or each) in firsts)
            if (heat := next((each for each in ready if not each.is_second), None)) is None:
                raise ConflictError(_("Joint heats must come in the same order in both of their furnaces."))
            locks.append(heat.as_lock())
            waiting = [each for each in waiting if each not in (heat, heat.partner)]
        return locks

    def _heat(self, furnace: str, number: int) -> EditableHeat:
        own = self._of(furnace)
        if not 1 <= number <= len(own):
            sentence = _("This plan has no heat %(number)d of %(furnace)s.")
            raise InvalidDataError(Fault(sentence % {"number": number, "furnace": furnace}))
        return own[number - 1]

    def lock(self, place: Place, locked: bool) -> None:
        heat = self._heat(*place)
        if heat.partner and not locked:
            raise ConflictError(_("A joint heat stays locked. To free it, cancel it on its order line."))
        heat.locked = locked

    def reorder(self, place: Place, number: int) -> None:
        """The heats that it passes are locked too, since only locked heats keep their order in a re-plan."""
        heat = self._heat(*place)
        own, start = self._of(heat.furnace), self.heats.index(self._heat(heat.furnace, number))
        first, last = sorted((own.index(heat), number - 1))
        for passed in own[first : last + 1]:
            passed.locked = True
        self.heats.remove(heat)
        self.heats.insert(start, heat)
        heat.day = None

    def move_to_day(self, place: Place, day: date) -> None:
        """It also changes places with the heats that it passes, so that they can keep their days."""
        heat, timetable = self._heat(*place), timetable_of(self.run, figures(self.run).heats)
        planned = next(each for each in timetable.heats if (each.furnace, each.number) == place)
        move = plan_move(timetable, planned, day, {tuple(pair) for pair in self.run.input.problem.get("forbidden", ())})
        for each in filter(None, (heat, heat.partner)):
            self.reorder((each.furnace, self._of(each.furnace).index(each) + 1), move.numbers[each.furnace])
            each.day = day.isoformat()
        self.heat_days = move.days

    def pour(self, key: str, heat: Place, source: Place | None = None, moulds: int | None = None) -> None:
        """Moulds come from `source`, or else from those left out and then from the line's other heats."""
        quantity, target = self._quantity(key), self._heat(*heat)
        self._refuse_joint(key)
        if target.is_second:
            raise ConflictError(_("All the metal of this heat goes into the mould of its joint heat."))
        others = [self._heat(*source)] if source else [each for each in self.heats if each.items.get(key)]
        others = [each for each in others if each is not target]
        left_out = 0 if source else quantity - sum(each.items.get(key, 0) for each in self.heats)
        elsewhere = sum(each.items.get(key, 0) for each in others)
        moulds = moulds or left_out or elsewhere
        if not 0 < moulds <= left_out + elsewhere:
            sentence = _("The number of moulds of %(line)s that can be moved into this heat is %(count)d.")
            raise ConflictError(sentence % {"line": key, "count": left_out + elsewhere})
        wanted = max(0, moulds - left_out)
        for each in others:
            taken = min(wanted, each.items.get(key, 0))
            each.items[key], wanted = each.items.get(key, 0) - taken, wanted - taken
        target.items[key], target.locked = target.items.get(key, 0) + moulds, True

    def take_out(self, key: str, place: Place) -> None:
        heat = self._heat(*place)
        self._refuse_joint(key)
        if not heat.items.pop(key, 0):
            raise ConflictError(_("%(line)s is not in this heat.") % {"line": key})
        heat.locked = True

    def _refuse_joint(self, key: str) -> None:
        if key in self._joint_lines:
            sentence = _("%(line)s is poured from two furnaces. To move it, cancel its joint heats on its order line.")
            raise ConflictError(sentence % {"line": key})

    def _quantity(self, key: str) -> int:
        with suppress(KeyError):
            return problem_of(self.run)[1](key).quantity
        raise ConflictError(_("%(line)s cannot be poured in this cycle.") % {"line": key})

    def _of(self, furnace: str) -> list[EditableHeat]:
        return [each for each in self.heats if each.furnace == furnace]


def edit_heats(
    scenario: Scenario, user: User | None, version: int | None, change: Callable[[HeatEditor], None]
) -> Scenario:
    """Applies `change` to the scenario's heats and stores them as a new run, without solving anything."""
    with step(scenario, user, version) as row:
        base = row.run
        if row.plant.kind != Plant.Kind.CYCLE:
            raise ConflictError(_("In this kind of plant, a plan cannot be changed by hand."))
        if base is None or not (base.finished and base.has_plan and base.cycle == row.cycle):
            raise ConflictError(_("Heats can be changed by hand once the scenario has a finished plan for this cycle."))
        if changes_under(base):
            raise ConflictError(_("This plan is out of date. Re-plan, and then change it by hand."))
        editor = HeatEditor(base)
        change(editor)
        choices = Choices.read(row.choices).but(locked=editor.locks(), heat_days=editor.heat_days)
        row.choices = choices.stored()
        show(row, _store(row, user, base, choices, [each.as_json() for each in editor.heats]))
    return row


def _store(row: Scenario, user: User | None, base: Run, choices: Choices, heats: list[Any]) -> Run:
    frozen = build(row.plant, row.cycle, choices)
    plan = solvers.read_plan({"kind": "cycle", "heats": heats, "method": MANUAL_METHOD})
    verdict = solvers.check(solvers.read_problem(frozen.problem), plan)
    if verdict.broken:
        raise ConflictError(" ".join([_("That move breaks a rule."), *map(say, verdict.broken[:RULES_SHOWN])]))
    bound = base.bound if _only_adds_locks(base.input.problem, frozen.problem) else None
    header = {"objective": verdict.objective, "bound": bound}
    lookahead = frozen.lookahead and _planned_ahead(frozen, cast(Plan, plan), base)
    run = Run.objects.create(
        plant=row.plant,
        scenario=row,
        cycle=row.cycle,
        choices=row.choices,
        revision=row.plant.revision,
        method=MANUAL_METHOD,
        time_limit=base.time_limit,
        lane=Run.Lane.QUICK,
        status=Run.Status.DONE,
        plan=plan.model_dump() | header,
        lookahead=lookahead,
        created_by=user,
        finished_at=timezone.now(),
        **header,
    )
    RunInput.objects.create(
        run=run, problem=frozen.problem, lookahead=frozen.lookahead, lines=frozen.lines, facts=frozen.facts
    )
    return run


def _planned_ahead(frozen: Snapshot, plan: Plan, base: Run) -> PlanFile:
    """The later cycles stay as they were, as far as they can. What the move displaced goes by the due-date rule."""
    problem = cast(LookaheadProblem, problem_from(frozen.lookahead or {}))
    before = LookaheadPlan.model_validate(base.lookahead) if base.lookahead else LookaheadPlan()
    quotes = {key for heat in before.heats_of(problem.cycles[0].id) for key in heat.items} & set(frozen.facts["held"])
    whole = planned_around(problem, plan.heats, before, quotes)
    if base.input.lookahead and frozen.lookahead and _only_adds_locks(base.input.lookahead, frozen.lookahead):
        whole = whole.model_copy(update={"fewest_late": before.fewest_late})
        return plan_file(problem, whole, MANUAL_METHOD, before.bound).model_dump()
    return plan_file(problem, whole, MANUAL_METHOD).model_dump()


def _only_adds_locks(before: ProblemFile, after: ProblemFile) -> bool:
    """More locks only take plans away, so a bound stands as long as the old locks do, in their order."""
    remaining = iter(after["locked"])
    return before | {"locked": []} == after | {"locked": []} and all(lock in remaining for lock in before["locked"])
