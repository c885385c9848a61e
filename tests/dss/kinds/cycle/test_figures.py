from datetime import timedelta

from dss.kinds.cycle.results.figures import figures
from tests.support.plants import add_line, planned


def test_the_figures_of_a_plan_worked_by_hand(plant):
    add_line(plant, "A", quantity=25)
    add_line(plant, "B", status="hold", due=plant.today() - timedelta(days=1))
    add_line(plant, "C", ready=plant.today() + timedelta(days=90), due=plant.today() - timedelta(days=1))
    found = figures(planned(plant))
    assert (found.moulds, found.late) == ({"A/1": 20}, ["C/1"])
    assert (found.revenue, found.margin, found.melt_cost, found.tonnes, found.fill) == (20_000, 8000, 200, 2, 1)
    assert [(load.used, load.full) for load in found.operations + found.reactors] == [(200, False), (2, True)]
