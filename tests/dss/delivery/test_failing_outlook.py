"""An outlook whose search fails says so, stores nothing, and can be asked for again."""

from unittest.mock import patch

import pytest

from dss.models import Outlook, Run
from orders.models import Furnace
from solvers.core.search import Search
from tests.support import rolling
from tests.support.plants import add_line, api_as, client_as, due_in, make_plant
from tests.support.scenarios import work_off

FAILED = "The method failed, and the server's log has the cause."


def asked_for(plant):
    """The outlook's summary, once the worker has been at it."""
    api, route = api_as("planner"), f"/api/v1/plants/{plant.code}/outlook/"
    assert api.post(route).status_code == 202
    Run.objects.filter(status="queued").update(time_limit=0.5)
    work_off()
    return api.get(route).json()


def crashed(plant):
    with patch.object(Search, "__init__", side_effect=RuntimeError("secret detail")):
        return asked_for(plant)


def page_of(plant):
    return client_as("planner").get(f"/plants/{plant.code}/outlook/")


def assert_fails_and_recovers(plant, add_another_line, caplog):
    first = crashed(plant)
    assert (first["run"]["status"], first["made_at"], Outlook.objects.count()) == ("failed", None, 0)
    assert FAILED in first["run"]["reason"]
    assert "secret detail" in caplog.text

    good = asked_for(plant)
    assert (good["run"]["status"], good["counts"]["all"], page_of(plant).context["failure"]) == ("done", 1, "")

    add_another_line()
    kept, page = crashed(plant), page_of(plant)
    assert (kept["made_at"], kept["counts"], kept["out_of_date"]) == (good["made_at"], good["counts"], True)
    assert ('role="alert">The method failed' in page.text, "secret detail" in page.text) == (True, False)
    assert "A/1" in page.text


@pytest.mark.parametrize("objective", ["margin", "dates"])
def test_a_jobbing_plant_keeps_its_last_outlook_when_the_next_one_fails(db, objective, caplog):
    plant = make_plant(objective=objective)
    add_line(plant, "A", quantity=5, due=due_in(plant, 0))
    assert_fails_and_recovers(plant, lambda: add_line(plant, "B"), caplog)


def test_a_rolling_plant_keeps_its_last_outlook_when_the_next_one_fails(shop, caplog):
    rolling.order(shop, "A", 40, week=1)
    assert_fails_and_recovers(shop, lambda: rolling.order(shop, "B", 5, week=2), caplog)


@pytest.mark.parametrize("objective", ["margin", "dates"])
def test_with_no_furnace_the_outlook_gives_no_date_and_says_why(db, objective):
    plant = make_plant(objective=objective)
    add_line(plant, "A")
    Furnace.objects.all().delete()
    assert asked_for(plant)["counts"]["undated"] == 1
    assert "No furnace melts WCB." in page_of(plant).text
