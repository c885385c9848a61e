"""Wash heats that melt none of the plant's alloys."""

import pytest
from django.urls import reverse

from dss.kinds.cycle.releases.pour import Poured, record_pour
from dss.releases.closing import close_cycle
from dss.releases.conflicts import conflicts_of
from dss.releases.papers import papers_of
from dss.releases.releasing import withdraw
from dss.releases.report import Report
from orders.models import Alloy, Furnace
from tests.support.cycles import edit, last_alloy, released
from tests.support.plants import add_line, api_as, client_as

WASH = ("WASH", {})


@pytest.fixture
def carbon(plant):
    """A line that may not follow the stainless steel that is in the furnace."""
    edit(Furnace.objects.get(), last_alloy=Alloy.objects.get(code="CF8"))
    return add_line(plant, "A")


def test_a_wash_heat_is_released_printed_poured_and_paid_for(plant, carbon):
    release, planner = released(plant, WASH, ("WCB", {carbon: 1})), client_as("planner")
    assert (conflicts_of(release), last_alloy(plant)) == ([], "WCB")
    sheets = [dict(paper.facts) for paper in papers_of(release)[1:3]]
    assert [(each["Alloy"], each["Follows"]) for each in sheets] == [("Wash heat", "CF8"), ("WCB", "Wash heat")]
    heats = api_as("planner").get("/api/v1/plants/tiny/heats/").json()["results"]
    assert [(heat["alloy"], len(heat["lines"])) for heat in heats] == [("WASH", 0), ("WCB", 1)]
    assert "Wash heat" in planner.get(reverse("cycle-pour", args=[plant.code, release.pk])).text
    measures = Report(close_cycle(record_pour(release, None), None)).by_key
    assert (measures["heats"].actual, measures["melt_cost"].actual) == (2, 200)


def test_a_washed_furnace_has_no_last_alloy_until_the_wash_is_withdrawn(plant, carbon):
    release = released(plant, WASH)
    assert last_alloy(plant) is None
    assert client_as("planner").get(reverse("history", args=[plant.code])).status_code == 200
    withdraw(release, None, "Not needed")
    assert last_alloy(plant) == "CF8"


def test_a_wash_that_was_not_melted_is_a_conflict_for_the_next_cycle(plant, carbon):
    washing = released(plant, WASH)
    following = released(plant, ("WCB", {carbon: 1}))
    assert conflicts_of(following) == []
    record_pour(washing, None, [Poured(washing.heats.get().pk, melted=False)])
    following.refresh_from_db()
    assert ["last melted CF8. It needs a wash heat" in each.message for each in conflicts_of(following)] == [True]
