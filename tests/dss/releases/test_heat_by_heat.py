"""Recording a pour one heat at a time, and looking up what a heat poured."""

import pytest
from django.urls import reverse

from dss.core.choices import Choices, LockedHeat
from dss.core.kind import kind_of
from dss.kinds.cycle.releases.pour import Poured, record_pour
from dss.models import Release
from dss.releases.closing import close_cycle
from dss.releases.releasing import release_run
from dss.releases.report import Report
from dss.releases.scrap import Scrapped, record_scrap
from dss.releases.tracing import look_up
from orders.models import Furnace, Reactor
from tests.support import rolling
from tests.support.cycles import counts, last_alloy, released
from tests.support.plants import add_line, api_as, client_as, make_plant, planned


def heat_url(heat):
    return f"/api/v1/releases/{heat.release_id}/heats/{heat.pk}/pour/"


def state(release):
    return Release.objects.get(pk=release.pk).state


def test_one_heat_is_recorded_and_the_others_stay_as_they_were(plant, cycle, book):
    api, (first, second) = api_as("planner"), cycle.heats.all()
    sent = api.post(
        heat_url(first), {"number": "H1", "lines": [{"order_line": book[0].pk, "filled": 7}]}, "json"
    ).json()
    assert (sent["state"], [line["made"] for line in sent["lines"]]) == ("released", [7, None])
    assert (counts(book[0]), counts(book[1])) == ((1, 7, 0), (0, 2, 0))
    assert [heat["melted"] for heat in api.get("/api/v1/plants/tiny/heats/").json()["results"]] == [True, None]
    assert api.post(f"/api/v1/releases/{cycle.pk}/close/").status_code == 409
    assert api.post(f"/api/v1/releases/{cycle.pk}/withdraw/", {"note": "No"}, "json").status_code == 409
    assert api.post(heat_url(second), {"number": "H1"}, "json").status_code == 400
    assert api.post(heat_url(second), {"melted": False}, "json").json()["state"] == "poured"
    assert (counts(book[1]), last_alloy(plant)) == ((2, 0, 0), "WCB")
    assert [api.delete(heat_url(second)).status_code for _twice in range(2)] == [204, 409]
    assert (state(cycle), counts(book[1]), last_alloy(plant)) == ("released", (0, 2, 0), "CF8")


def test_the_whole_pour_takes_the_rest_as_planned_and_keeps_what_was_recorded(cycle, book):
    api, first = api_as("planner"), cycle.heats.first()
    api.post(heat_url(first), {"number": "H1", "lines": [{"order_line": book[0].pk, "filled": 7}]}, "json")
    sent = api.post(f"/api/v1/releases/{cycle.pk}/pour/").json()
    assert (sent["state"], [line["made"] for line in sent["lines"]], cycle.heats.first().number) == (
        "poured",
        [7, 2],
        "H1",
    )


def test_a_line_in_two_heats_loses_only_what_the_recorded_one_missed(plant):
    line = add_line(plant, "A", quantity=16)
    release = released(plant, ("WCB", {line: 10}), ("WCB", {line: 6}))
    first, second = release.heats.all()
    record_pour(release, None, [Poured(first.pk, filled={line.pk: 9})], partial=True)
    record_scrap(release, None, [Scrapped(line.pk, "finishing", 2)])
    assert counts(line) == (3, 13, 0)
    close_cycle(record_pour(release, None, [Poured(second.pk)], partial=True), None)
    assert counts(line) == (3, 0, 13)


def test_typing_some_heat_numbers_pours_only_those_heats(cycle):
    planner, address = client_as("planner"), reverse("cycle-pour", args=["tiny", cycle.pk])
    assert "at least one heat" in planner.post(address, {"only": "changed"}).text
    page = planner.post(address, {"only": "changed", f"number-{cycle.heats.first().pk}": "H1"}, follow=True).text
    assert ("1 of 2 recorded" in page, [each.made for each in cycle.commitments.all()]) == (True, [8, None])


def test_a_joint_heat_is_one_screen_and_two_heats_in_the_report(plant):
    rolling.add(plant, Furnace(code="F2", reactor=Reactor.objects.get(), capacity_kg=600, heat_cost=80))
    line = add_line(plant, "Big", poured_kg=1500)
    joint = LockedHeat(furnace="F1", partner="F2", alloy="WCB", items={"Big/1": 1})
    release, planner = release_run(planned(plant, choices=Choices(locked=[joint])), None), client_as("planner")
    address = reverse("cycle-pour-batch", args=["tiny", release.pk, release.heats.get().pk])
    assert "Heat F1-1 + F2-1" in planner.get(address).text
    planner.post(address, {f"number-{release.heats.get().pk}": "H1"})
    measures = Report(Release.objects.get()).by_key
    assert [measures[key].actual for key in ("heats", "melt_cost", "tonnes")] == [2, 180, 1.5]
    assert measures["fill"].actual == measures["fill"].planned
    assert [(each.commitment.line, each.castings) for each in look_up(plant, "H1")] == [(line, 1)]
    planner.post(address, {f"melted-{release.heats.get().pk}": "no"})
    assert (counts(line), last_alloy(plant, "F2")) == ((1, 0, 0), None)


def test_a_heat_of_another_release_is_not_found(plant, cycle):
    other = make_plant("other")
    heat = released(other, ("WCB", {add_line(other, "A"): 1})).heats.get()
    assert api_as("planner").post(f"/api/v1/releases/{cycle.pk}/heats/{heat.pk}/pour/").status_code == 404
    assert client_as("planner").get(reverse("cycle-pour-batch", args=["tiny", cycle.pk, heat.pk])).status_code == 404


def test_a_heat_number_gives_its_castings_and_a_line_gives_its_heats(plant):
    big, small = (
        add_line(plant, "A", quantity=12, customer="Ação <b>"),
        add_line(plant, "B", quantity=3, customer="Bee"),
    )
    release = released(plant, ("WCB", {big: 10}), ("WCB", {big: 2, small: 3}))
    record_pour(release, None, [Poured(release.heats.last().pk, "Nº 7/É", filled={small.pk: 1})], partial=True)

    def found(**asked):
        rows = api_as("manager").get("/api/v1/plants/tiny/trace/", asked).json()["castings"]
        return [(row["heat"], row["customer"], row["castings"], row["recorded"]) for row in rows]

    assert found(number="nº 7/é") == [("F1-2", "Ação <b>", 2, True), ("F1-2", "Bee", 1, True)]
    of_big = [("F1-1", "Ação <b>", 10, False), ("F1-2", "Ação <b>", 2, True)]
    assert found(order_line=big.pk) == found(order="a") == found(order="A/1") == of_big
    assert found(number="7") == found(order="A/2") == look_up(make_plant("other"), "Nº 7/É", line=big.pk) == []
    page = client_as("manager").get(reverse("trace", args=["tiny"]), {"q": "Nº 7/É"}).text
    assert "Customers: Ação &lt;b&gt;, Bee" in page


def test_lots_are_recorded_a_screen_at_a_time_and_traced_to_their_lines(shop):
    lines = [rolling.order(shop, "A", 30, 1, customer="Acme"), rolling.order(shop, "B", 20, 1, "Q", customer="Bee")]
    release, planner = rolling.released(shop), client_as("planner")
    first, second, *_rest = kind_of(shop).pour.batches(release)
    address = reverse("cycle-pour-batch", args=[shop.code, release.pk, first.id])
    assert "Record these lots" in planner.get(address).text
    assert planner.post(address, {"number": "H1"}).url == reverse(
        "cycle-pour-batch", args=[shop.code, release.pk, second.id]
    )
    assert (state(release), sum(lot.poured or 0 for lot in release.lots.all())) == ("released", first.planned)
    in_heat = look_up(shop, number="h1")
    assert sum(each.castings for each in in_heat) == first.planned
    assert {each.customer for each in in_heat} - {""} == {{"P": "Acme", "Q": "Bee"}[in_heat[0].part]}
    assert [sum(each.castings for each in look_up(shop, line=line.pk)) for line in lines] == [30, 20]
    api = api_as("planner")
    assert api.delete(f"/api/v1/releases/{release.pk}/lots/{first.id}/pour/").status_code == 204
    assert look_up(shop, number="H1") == []
    waiting = list(release.lots.filter(planned__gt=0))
    states = [api.post(f"/api/v1/releases/{release.pk}/lots/{lot.pk}/pour/").json()["state"] for lot in waiting]
    assert states == ["released"] * (len(waiting) - 1) + ["poured"]


@pytest.mark.parametrize("asked", [{}, {"number": "1", "order": "A"}, {"order_line": "x"}])
def test_a_look_up_takes_one_question(plant, asked):
    assert api_as("erp").get("/api/v1/plants/tiny/trace/", asked).status_code == 400
