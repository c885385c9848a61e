"""Changing a scenario. Each change is one step that can be undone, and asks for the plan that goes with it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypedDict

from django.contrib.auth.models import User
from django.db import transaction
from django.utils.translation import gettext as _

from dss.core.choices import Choices
from dss.core.cycles import next_cycle
from dss.core.snapshot import PlanFile
from dss.models import Run, Scenario
from dss.runs.queue import cancel_run, prepare_run, queue_run
from orders import clock, formats
from orders.errors import ConflictError
from orders.models import Plant

QUICK_SECONDS = 0.6
PLAN_SECONDS = 5.0
IMPROVE_SECONDS = 30.0
UNDO_STEPS = 30

# It may be called more than once, and so writes nothing.
Edit = Callable[[Choices], Choices]


class UndoStep(TypedDict):
    """An entry of `Scenario.undo` or `redo`: the stored choices, and the id of their run."""

    choices: dict[str, object]
    run: int | None


def choices_of(scenario: Scenario, cycle: int) -> Choices:
    """The choices that apply in this cycle. The stored ones stay, so pins and locks return after a withdrawal."""
    choices = Choices.read(scenario.choices)
    return choices if scenario.cycle == cycle else choices.lasting()


def main_choices(plant: Plant) -> Choices:
    """The choices of the plant's first scenario, which its workbench opens on."""
    scenario = Scenario.objects.filter(plant=plant).first()
    return choices_of(scenario, next_cycle(plant)) if scenario else Choices()


def latest_plan(scenario: Scenario) -> Run | None:
    return scenario.run if scenario.run and scenario.run.has_plan else scenario.previous


def revise(scenario: Scenario, user: User | None, version: int | None, edit: Edit) -> Scenario:
    """Change the choices, and re-plan quickly from the plan in hand."""
    return _replan(scenario, user, version, edit, {})


def plan(scenario: Scenario, user: User | None, version: int | None, **settings: Any) -> Scenario:
    """Plan with the choices as they are. `settings` are the method, time limit, options and seed."""
    return _replan(scenario, user, version, lambda choices: choices, settings)


def _replan(
    scenario: Scenario, user: User | None, version: int | None, edit: Edit, settings: dict[str, Any]
) -> Scenario:
    """The problem is built before the scenario is locked, because on SQLite that lock holds up every writer."""
    seen, run = Scenario.objects.filter(pk=scenario.pk).first(), None
    if seen and version in (None, seen.version):
        run = _prepare(seen, user, edit(choices_of(seen, next_cycle(seen.plant))), settings)
    with step(scenario, user, version) as row:
        choices = edit(Choices.read(row.choices))
        row.choices = choices.stored()
        if run is None or (run.cycle, run.choices) != (row.cycle, row.choices):  # Someone else came in between.
            run = _prepare(row, user, choices, settings)
        _queue(row, run, None)
    return row


def undo(scenario: Scenario, user: User | None, version: int | None) -> Scenario:
    with locked(scenario, user, version) as row:
        if not row.undo:
            raise ConflictError(_("There is nothing to undo."))
        row.redo.append(_state(row))
        _restore(row, user, row.undo.pop())
    return row


def redo(scenario: Scenario, user: User | None, version: int | None) -> Scenario:
    with locked(scenario, user, version) as row:
        if not row.redo:
            raise ConflictError(_("There is nothing to redo."))
        row.undo.append(_state(row))
        _restore(row, user, row.redo.pop())
    return row


@contextmanager
def locked(scenario: Scenario, user: User | None, version: int | None) -> Iterator[Scenario]:
    """The scenario's row, locked and brought up to the next cycle. `version` is the one that the user last saw."""
    with transaction.atomic():
        row = Scenario.objects.select_for_update().filter(pk=scenario.pk).first()
        if row is None:
            raise ConflictError(_("This scenario has been deleted."))
        if version is not None and version != row.version:
            raise ConflictError(f"{last_edit(row)} {_('Your change was not made. Look at theirs, and try again.')}")
        if (cycle := next_cycle(row.plant)) != row.cycle:
            row.choices, row.cycle, row.undo, row.redo = choices_of(row, cycle).stored(), cycle, [], []
        yield row
        row.version, row.updated_at, row.updated_by = row.version + 1, clock.now(), user
        row.save()


@contextmanager
def step(scenario: Scenario, user: User | None, version: int | None) -> Iterator[Scenario]:
    """As `locked`, and the change can be undone."""
    with locked(scenario, user, version) as row:
        before = _state(row)
        planned = row.run is not None and row.run.cycle == row.cycle
        yield row
        if planned or row.choices != before["choices"]:
            row.undo, row.redo = [*row.undo, before][-UNDO_STEPS:], []


def last_edit(scenario: Scenario) -> str:
    return _("%(user)s changed this scenario on %(moment)s.") % {
        "user": scenario.updated_by or _("Someone"),
        "moment": formats.moment(scenario.updated_at),
    }


def request_plan(row: Scenario, user: User | None, start: PlanFile | None = None, **settings: Any) -> None:
    _queue(row, _prepare(row, user, Choices.read(row.choices), settings), start)


def _prepare(scenario: Scenario, user: User | None, choices: Choices, settings: dict[str, Any]) -> Run:
    settings = {"time_limit": QUICK_SECONDS, **settings}
    return prepare_run(scenario.plant, user, choices=choices, scenario=scenario, **settings)


def _queue(row: Scenario, run: Run, start: PlanFile | None) -> None:
    """Only `auto` starts from the scenario's last plan, so that other methods can be compared."""
    in_hand = latest_plan(row)
    if start is None and in_hand and in_hand.cycle == row.cycle and run.method == "auto":
        start = in_hand.lookahead or in_hand.plan
    run.input.warm_start = start
    show(row, queue_run(run))


def show(row: Scenario, run: Run) -> None:
    """Make a run the scenario's newest request, and stop the one that it overtakes."""
    in_hand = latest_plan(row)
    if row.run and not row.run.finished:
        cancel_run(row.run)
        if row.run.lane == Run.Lane.QUICK and row.previous:  # The planner never saw its plan.
            in_hand = row.previous
    row.previous, row.run = in_hand, run


def _state(row: Scenario) -> UndoStep:
    return {"choices": row.choices, "run": row.run_id}


def _restore(row: Scenario, user: User | None, state: UndoStep) -> None:
    row.choices = state["choices"]
    if run := Run.objects.filter(pk=state["run"] or 0, cycle=row.cycle, objective__isnull=False).first():
        show(row, run)
    else:
        request_plan(row, user)
