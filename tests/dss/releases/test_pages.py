import pytest
from django.urls import reverse

from dss.models import Release, Scrap
from tests.support.cycles import counts, edit, run_of
from tests.support.plants import client_as, make_plant


def url(name, release):
    return reverse(name, args=[release.plant.code, release.pk])


@pytest.fixture
def planner(db):
    return client_as("planner")


def test_with_no_release_the_pages_say_what_to_do(plant, planner):
    assert "No cycle is released yet" in planner.get(reverse("cycles", args=[plant.code])).text
    assert "nothing to report yet" in planner.get(reverse("reports", args=[plant.code])).text


def test_a_plan_is_confirmed_and_then_released(plant, book, planner):
    address = url("release-run", run_of(plant, ("WCB", {book[0]: 8})))
    assert "R$8,000" in planner.get(address).text
    assert not Release.objects.exists()
    assert planner.post(address).url == planner.post(address).url == url("cycle", Release.objects.get())


def test_a_stale_plan_gets_its_reason_and_no_button(plant, book, planner):
    address = url("release-run", run_of(plant, ("WCB", {book[0]: 8})))
    edit(book[0], quantity=3)
    page = planner.get(address).text
    assert "1 line has changed: A/1" in page
    assert "Release to the shop" not in page
    assert planner.post(address).status_code == 409


def test_a_cycle_is_poured_scrapped_and_closed_by_its_differences(plant, cycle, book, planner):
    first, second = cycle.heats.all()
    assert planner.get(url("cycle-close", cycle)).status_code == 409
    typed = {f"number-{first.pk}": "H1", f"filled-{first.loads.get().pk}": 7, f"melted-{second.pk}": "no"}
    planner.post(url("cycle-pour", cycle), typed)
    assert (counts(book[0]), counts(book[1])) == ((1, 7, 0), (2, 0, 0))
    planner.post(url("cycle-pour", cycle), {f"melted-{second.pk}": "yes"})
    assert (counts(book[1]), cycle.heats.first().number) == ((0, 2, 0), "H1")
    planner.post(url("cycle-scrap", cycle), {"stage": "finishing", f"line-{book[0].pk}": 2, f"line-{book[1].pk}": 1})
    planner.post(reverse("cycle-take-back", args=[plant.code, cycle.pk, Scrap.objects.last().pk]))
    page = planner.post(url("cycle-close", cycle), {f"line-{book[0].pk}": 4}, follow=True).text
    assert (counts(book[0]), counts(book[1])) == ((4, 0, 4), (0, 0, 2))
    assert "was closed, delivering 6 castings" in page
    assert planner.get(url("cycle-pour", cycle)).status_code == 409


@pytest.mark.parametrize(("moulds", "reason"), [("11", "holds only 1,000 kg"), ("x", "Enter a whole number")])
def test_a_refused_pour_keeps_what_was_typed(cycle, planner, moulds, reason):
    first, second = cycle.heats.all()
    answer = planner.post(
        url("cycle-pour", cycle), {f"number-{first.pk}": "H1", f"filled-{first.loads.get().pk}": moulds}
    )
    assert reason in answer.text
    form = answer.context["form"]
    assert (form[f"number-{first.pk}"].value(), form[f"filled-{second.loads.get().pk}"].value()) == ("H1", 2)
    assert Release.objects.get().state == "released"


def test_a_withdrawn_plan_shows_its_note_and_has_no_papers(cycle, planner):
    assert "This field is required" in planner.post(url("cycle-withdraw", cycle), {"note": ""}).text
    assert "No nickel" in planner.post(url("cycle-withdraw", cycle), {"note": "No nickel"}, follow=True).text
    for name in ("cycle-papers", "cycle-papers-xlsx", "report", "cycle-pour"):
        assert planner.get(url(name, cycle)).status_code == 409


def test_a_manager_reads_everything_and_changes_nothing(plant, cycle, book):
    manager = client_as("manager")
    edit(book[0], status="cancelled")
    assert "1 conflict" in manager.get(reverse("cycles", args=[plant.code])).text
    for name in ("cycle", "cycle-papers"):
        page = manager.get(url(name, cycle)).text
        assert "Valves &lt;b&gt;Ltd" in page
        assert "Record the pour" not in page
    for name in ("cycle-withdraw", "cycle-pour", "cycle-scrap", "cycle-close"):
        assert manager.post(url(name, cycle)).status_code == 403
    assert manager.post(url("release-run", cycle.run)).status_code == 403


def test_a_report_waits_for_its_findings_without_solving(plant, cycle, planner):
    assert "being worked out" in planner.get(reverse("reports", args=[plant.code])).text
    assert "once a worker is running" in planner.get(url("report-appraised", cycle)).text
    Release.objects.update(appraisal={"baseline": None, "worths": [{"name": "R1", "unit": "heats", "worth": 1234}]})
    assert planner.get(url("report-appraised", cycle)).headers["HX-Refresh"] == "true"
    assert "one more heat would add about <strong>R$1,234" in planner.get(url("report", cycle)).text


def test_a_cycle_is_not_found_under_another_plant(cycle, planner):
    other = make_plant("other")
    for name in ("cycle", "cycle-papers", "cycle-pour", "report", "report-xlsx"):
        assert planner.get(reverse(name, args=[other.code, cycle.pk])).status_code == 404
