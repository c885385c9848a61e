"""Cycles whose heats a test dictates, so that no solver has a say in them."""

from dss.core.choices import Choices
from dss.models import Run
from dss.releases.releasing import release_run
from dss.runs.queue import start_run
from orders.models import Furnace
from orders.services.writing import changing
from solvers import check, read_plan, read_problem


def run_of(plant, *heats, choices=None, **columns):
    """A finished run. Each heat is `(alloy, {line: moulds})` in F1, or has its furnace as a third entry."""
    run = start_run(plant, None, method="greedy", choices=choices or Choices())
    plan = {"kind": "cycle", "heats": [_heat(*heat) for heat in heats]}
    objective = check(read_problem(run.input.problem), read_plan(plan)).objective
    Run.objects.filter(pk=run.pk).update(**{"status": "done", "plan": plan, "objective": objective} | columns)
    return Run.objects.get(pk=run.pk)


def released(plant, *heats, user=None):
    return release_run(run_of(plant, *heats), user)


def edit(record, user=None, **fields):
    with changing(record.plant, user) as change:
        record.refresh_from_db()
        for name, value in fields.items():
            setattr(record, name, value)
        change.save(record)


def counts(line):
    """To plan, in progress, delivered."""
    line.refresh_from_db()
    return line.to_plan, line.in_progress, line.delivered


def last_alloy(plant, furnace="F1"):
    return Furnace.objects.filter(plant=plant, code=furnace).values_list("last_alloy__code", flat=True).get()


def _heat(alloy, moulds, furnace="F1"):
    return {"furnace": furnace, "alloy": alloy, "items": {str(line): count for line, count in moulds.items()}}
