from datetime import UTC, datetime
from importlib import import_module

import pytest

from dss.releases.releasing import release_run
from orders import clock
from tests.support.plants import planned


@pytest.mark.parametrize(
    ("code", "method"), [("small", "greedy"), ("auto", "priority-backlog"), ("diecast", "constructive")]
)
def test_shop_practice_plans_a_demo_plant_in_midweek(db, code, method):
    with clock.set_to(datetime(2030, 1, 9, 15, tzinfo=UTC)):
        plant = import_module(f"dss.demo.{code}").create()
        run = planned(plant, method, time_limit=60)
        assert release_run(run, None).commitments.count() >= 5
