from datetime import timedelta

from dss.core.choices import Choices
from dss.runs.inputs import view_of
from tests.support.plants import add_line, planned


def test_each_line_left_out_has_its_cause(plant):
    add_line(plant, "in", quantity=20, unit_price=5000, minutes={"grinding": 25})
    add_line(plant, "hold", status="hold")
    add_line(plant, "pattern", ready=plant.today() + timedelta(days=90))
    add_line(plant, "too_heavy", poured_kg=1001)
    add_line(plant, "pinned_out")
    add_line(plant, "no_value", unit_price=0)
    add_line(plant, "alloy_not_melted", alloy="CF8")
    add_line(plant, "operation_full", minutes={"grinding": 200})
    add_line(plant, "worth_less")
    plan = view_of(planned(plant, choices=Choices(pins={"pinned_out/1": "out"})))
    causes = {key.removesuffix("/1"): plan.cause(line) for key, line in plan.lines.items()}
    assert causes.pop("in") is None
    assert [cause.code for cause in causes.values()] == list(causes)
    assert "needs at least 200 min, and 100 min are free" in causes["operation_full"].sentence
