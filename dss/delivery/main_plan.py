"""The plan that a plant's outlook is read from, where the plant plans its whole book."""

from copy import copy

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet

from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from dss.core.memo import read_once
from dss.models import Run, Scenario
from dss.runs.queue import start_run
from dss.runs.staleness import changes_under
from dss.workbench import editing
from dss.workbench.manage import main_scenario
from orders.models import OrderLine, Plant

SECONDS_PER_LINE = 1e-3


def is_outlook(plant: Plant) -> bool:
    return kind_of(plant).view.plans_whole_book(plant)


def runs(plant: Plant) -> QuerySet[Run]:
    """The plan runs of the first scenario and of none, newest first. The other scenarios are only trials."""
    first = Scenario.objects.filter(plant=plant).values("pk")[:1]
    return Run.objects.filter(Q(scenario=None) | Q(scenario__in=first), plant=plant, purpose="plan")


@read_once
def current(plant: Plant) -> Run | None:
    """The first scenario's finished plan if it is up to date, or else the newest one made outside any scenario."""
    finished = Run.objects.filter(plant=plant, purpose="plan", cycle=next_cycle(plant), objective__isnull=False)
    finished = finished.filter(lookahead__isnull=False).exclude(status__in=Run.UNFINISHED).select_related("plant")
    shown = Scenario.objects.filter(plant=plant).values_list("run", "previous").first() or ()
    own = next(filter(None, (finished.filter(pk=pk).first() for pk in shown)), None)
    if own and not changes_under(own):
        return own
    # A deleted scenario leaves its plans outside any, and those may have tried capacities that the plant lacks.
    other = finished.filter(scenario=None).exclude(choices__has_any_keys=["capacities", "later_capacities"]).first()
    return other if other and not changes_under(other) else None


def request(plant: Plant, user: User | None, most_seconds: float) -> Run:
    """The current plan, a run that is at work on one, or else a new run with the first scenario's choices.

    The new run becomes that scenario's plan. It changes no choice, so it is no edit and refuses nobody's next one.
    """
    kind_of(plant).planning.require_plannable(plant, next_cycle(plant))
    if run := current(plant):
        return run
    lines = OrderLine.objects.filter(plant=plant).to_plan().count()
    seconds = min(most_seconds, editing.PLAN_SECONDS + SECONDS_PER_LINE * lines)
    with transaction.atomic():
        row, cycle = Scenario.objects.select_for_update().get(pk=main_scenario(plant).pk), next_cycle(plant)
        at_work = runs(plant).filter(status__in=Run.UNFINISHED, cancel_requested=False, time_limit__lte=most_seconds)
        if run := at_work.filter(revision=plant.revision, cycle=cycle).first():
            return run
        choices = editing.choices_of(row, cycle)
        infeasible = row.run and row.run.cycle == cycle and (row.run.plan or {}).get("status") == "infeasible"
        if infeasible or (row.run and not row.run.finished):  # A planner's run is never stopped for the outlook.
            return start_run(plant, user, time_limit=seconds, choices=choices.lasting())
        planned = copy(row)
        planned.choices, planned.cycle = choices.stored(), cycle
        editing.request_plan(planned, user, time_limit=seconds)
        planned.save(update_fields=["run", "previous"])
        return Run.objects.get(pk=planned.run_id or 0)
