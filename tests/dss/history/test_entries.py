from django.urls import reverse

from dss.history.entries import History
from dss.releases.releasing import withdraw
from orders.importing import order_lines
from orders.models import Alloy, AlloyPair, Furnace, OrderLine
from orders.services.writing import changing
from tests.support.cycles import edit, released
from tests.support.plants import add_line, api_as, client_as, make_plant, user_with


def rows(count, **fields):
    usual = {"line": "1", "part": "P", "alloy": "WCB", "poured_kg": 10, "quantity": 5, "due": "2100-01-01"}
    return [{"order": f"O{number}"} | usual | fields for number in range(count)]


def test_an_import_is_one_entry(plant):
    order_lines.apply(plant, rows(40), user_with("erp"))
    order_lines.apply(plant, rows(5, quantity=7), user_with("erp"))
    second, first = History(plant, "orders")[:10]
    assert (first.user, first.summary) == ("erp", "Order lines: 40 rows added. Parts: 1 row added.")
    assert (second.details[0], second.more) == ("O0/1: quantity from 5 to 7", 2)
    assert [entry.details for entry in History(plant, order="O4")[:10]] == [["O4/1: quantity from 5 to 7"], ["O4/1"]]


def test_an_edit_says_what_changed_even_after_a_deletion(plant):
    edit(Furnace.objects.get(), user_with("planner"), heat_cost=1250.5, last_alloy=Alloy.objects.get(code="CF8"))
    with changing(plant, user_with("planner")) as change:
        change.delete(AlloyPair.objects.get())
        change.delete(Alloy.objects.get(code="CF8"))
    deletion, change = History(plant, user="planner")[:10]
    assert deletion.summary == "Alloys: 1 row deleted. Alloy pairs: 1 row deleted."
    assert change.details == ["F1: cost per heat from 100 to 1,250.5; last alloy from – to CF8"]


def test_a_release_is_one_entry_with_the_rows_that_it_changed(plant):
    line = add_line(plant, "A", quantity=4)
    add_line(plant, "B")
    before = len(History(plant))
    release = withdraw(released(plant, ("WCB", {line: 3}), user=user_with("planner")), user_with("planner"), "No sand")
    assert len(History(plant)) == before + 2
    assert [(entry.user, entry.summary, entry.details) for entry in History(plant, "cycles")[:10]] == [
        ("planner", f"Cycle {release.cycle} was withdrawn, returning 3 castings to the book.", ["No sand"]),
        ("planner", f"Cycle {release.cycle} was released, taking 3 castings from the book.", []),
    ]
    assert [len(History(plant, order=order)) for order in "AB"] == [3, 1]


def test_the_page_and_the_api_show_only_this_plant(plant):
    add_line(make_plant("other"), "Elsewhere")
    edit(add_line(plant, "<i>A</i>"), status=OrderLine.Status.HOLD)
    page = client_as("manager").get(reverse("history", args=[plant.code])).text
    assert "&lt;i&gt;A&lt;/i&gt;/1: status from Open to On hold" in page
    assert "Elsewhere" not in page
    assert "Nothing matches" in client_as("manager").get(reverse("history", args=[plant.code]), {"user": "x"}).text
    answer = api_as("erp").get("/api/v1/plants/tiny/history/", {"subject": "orders", "page_size": 1}).json()
    assert (answer["count"], answer["results"][0]["summary"]) == (
        len(History(plant, "orders")),
        "Order lines: 1 row changed.",
    )
    assert api_as("erp").get("/api/v1/plants/tiny/history/", {"subject": "x"}).status_code == 400
