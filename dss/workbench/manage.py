"""A plant's scenarios: making, naming and deleting them."""

from itertools import count

from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from dss.core.choices import Choices
from dss.core.cycles import next_cycle
from dss.core.snapshot import PlanFile
from dss.models import Run, Scenario
from dss.runs.queue import cancel_run
from dss.workbench.editing import locked, request_plan
from orders.errors import ConflictError, Fault, InvalidDataError
from orders.models import Plant

LONGEST_NAME = 100


def main_scenario(plant: Plant) -> Scenario:
    first = Scenario.objects.filter(plant=plant).first()
    return first or Scenario.objects.get_or_create(plant=plant, name=_("Main plan"))[0]


@transaction.atomic
def create(
    plant: Plant,
    user: User | None,
    name: str,
    choices: Choices,
    source: Run | None = None,
    start: PlanFile | None = None,
) -> Scenario:
    """A new scenario. It shows the plan of `source` if the choices are the same, or re-plans from it or `start`."""
    main_scenario(plant)
    scenario = Scenario(plant=plant, choices=choices.stored(), cycle=next_cycle(plant), updated_by=user)
    _save_as(scenario, name)
    if source and source.has_plan and source.cycle == scenario.cycle:
        if source.finished and Choices.read(source.choices) == choices:
            scenario.run = source
        else:
            scenario.previous = source
    if scenario.run is None and (source or choices != Choices()):
        request_plan(scenario, user, start)
    scenario.save()
    return scenario


def spare_name(plant: Plant, wanted: str) -> str:
    taken = set(Scenario.objects.filter(plant=plant).values_list("name", flat=True))
    stem = wanted[: LONGEST_NAME - 8]
    return next(name for number in count(1) if (name := f"{stem} ({number})" if number > 1 else stem) not in taken)


def rename(scenario: Scenario, user: User | None, version: int | None, name: str) -> Scenario:
    with locked(scenario, user, version) as row:
        _save_as(row, name)
    return row


def delete(scenario: Scenario) -> None:
    """Delete a scenario. Its plans stay, as runs outside any scenario."""
    if scenario == main_scenario(scenario.plant):
        raise ConflictError(_("A plant keeps its first scenario."))
    for run in Run.objects.filter(scenario=scenario, status__in=Run.UNFINISHED):
        cancel_run(run)
    scenario.delete()


def _save_as(scenario: Scenario, name: str) -> None:
    scenario.name = name.strip()
    if not 0 < len(scenario.name) <= LONGEST_NAME or "\0" in name:
        raise InvalidDataError(Fault(_("Give the scenario a name of at most 100 characters."), "name"))
    try:
        with transaction.atomic():
            scenario.save()
    except IntegrityError:
        raise ConflictError(_("There is already a scenario named %(name)s.") % {"name": scenario.name}) from None
