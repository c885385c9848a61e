"""Scenarios planned in this process."""

from dss.models import Run, Scenario
from dss.runs.solving import solve_here
from dss.workbench import editing
from dss.workbench.manage import main_scenario
from dss.workbench.page import Workbench


def work_off():
    for run in Run.objects.filter(status="queued").order_by("pk"):
        solve_here(run)


def workbench_of(scenario):
    scenario = Scenario.objects.get(pk=scenario.pk)
    return Workbench(scenario.plant, scenario)


def planned_scenario(plant):
    scenario = editing.plan(main_scenario(plant), None, None)
    work_off()
    return scenario


def heats_of(scenario):
    return [(heat.alloy, heat.moulds, heat.locked) for heat in workbench_of(scenario).plan.figures.heats]
