"""Lines follow their parts, stock keeps its alloy, and a deletion takes nothing with it."""

import pytest

from dss.delivery.quotes import cancel_quote
from dss.models import Quote
from orders import models
from orders.errors import ConflictError
from orders.importing.order_lines import apply
from orders.importing.single_line import change_line
from orders.models import Alloy, Furnace, Operation, OrderLine, OtherStock, Part
from orders.services.editing import delete_row, save_row
from tests.support import rolling
from tests.support.cycles import edit, released
from tests.support.plants import add_line, api_as, client_as, planned
from tests.support.quotes import accepted

URL = "/api/v1/plants/tiny/"


def alloy(code):
    return Alloy.objects.get(code=code)


def row(order, **fields):
    return {"order": order, "line": "1", "part": "P", "quantity": 100, "due": "2000-01-01"} | fields


def book(name):
    return dict(OrderLine.objects.values_list("order", name))


def delete(record):
    delete_row(record.plant, None, type(record), record.pk)


@pytest.fixture
def part(plant):
    return save_row(plant, None, Part, None, {"code": "P", "alloy": alloy("WCB"), "poured_kg": 10, "unit_price": 900})


def test_a_corrected_weight_reaches_the_plan(plant, part):
    edit(Operation.objects.get(), minutes_per_mould=0)
    apply(plant, [row("A")], None)
    assert api_as("erp").post(URL + "parts/bulk/", [{"code": "P", "poured_kg": 15}]).status_code == 200
    assert apply(plant, [row("A")], None).unchanged == 1
    assert max(heat["items"]["A/1"] for heat in planned(plant).plan["heats"]) * 15 <= 1000


def test_a_line_follows_its_part_until_it_has_a_figure_of_its_own(plant, part):
    rows = [row("Bare"), row("Own", poured_kg=12), row("Same", poured_kg=10), row("Sent", open_quantity=0)]
    apply(plant, rows, None)
    for kg in (12, 15):
        edit(part, poured_kg=kg, unit_price=950)
    assert book("poured_kg") == {"Bare": 15, "Own": 12, "Same": 10, "Sent": 10}
    assert book("unit_price") == {"Bare": 950, "Own": 950, "Same": 950, "Sent": 900}
    own = OrderLine.objects.get(order="Own")
    assert "The part has: 15." in client_as("planner").get(f"/plants/tiny/book/{own.pk}/edit/").text
    change_line(own, None, {"poured_kg": 15})
    apply(plant, [row("Bare", poured_kg=14), row("Sent", quantity=120)], None)
    edit(part, poured_kg=16)
    assert book("poured_kg") == {"Bare": 14, "Own": 16, "Same": 10, "Sent": 16}


def test_the_row_that_brings_a_part_keeps_only_its_alloy_and_price(plant):
    apply(plant, [row("A", alloy="WCB", poured_kg=10, unit_price=900)], None)
    edit(Part.objects.get(), alloy=alloy("CF8"), poured_kg=15, unit_price=1)
    assert OrderLine.objects.values_list("alloy__code", "poured_kg", "unit_price").get() == ("WCB", 15, 900)


def test_minutes_follow_by_operation_and_a_line_is_never_left_without_a_weight(plant, part):
    save_row(plant, None, Operation, None, {"code": "saw", "stage": Operation.objects.get().stage, "capacity_min": 9})
    apply(plant, [row("A", minutes={"saw": 1})], None)
    edit(part, minutes={"saw": 2, "grinding": 3}, poured_kg=None)
    assert OrderLine.objects.values_list("minutes", "poured_kg").get() == ({"saw": 1, "grinding": 3}, 10)


def test_a_line_sent_back_as_read_still_follows_even_once_an_operation_is_deleted(plant, part):
    edit(part, minutes={"grinding": 3})
    apply(plant, [row("A")], None)
    delete(Operation.objects.get())
    erp = api_as("erp")
    for name in ("order-lines", "parts"):
        [read] = erp.get(f"{URL}{name}/").json()["results"]
        assert erp.put(f"{URL}{name}/{read['id']}/", read).status_code == 200
        assert erp.post(f"{URL}{name}/bulk/", [read]).json()["unchanged"] == 1
    edit(part, poured_kg=15)
    assert OrderLine.objects.values_list("poured_kg", "own_figures").get() == (15, [])


def test_stock_keeps_its_alloy_when_its_part_changes(plant, part):
    edit(part, stock=50)
    save_row(plant, None, OtherStock, None, {"part": part, "alloy": alloy("CF8"), "stock": 7})
    apply(plant, [row("A")], None)
    api_as("erp").post(URL + "parts/bulk/", [{"code": "P", "alloy": "CF8"}])
    assert (Part.objects.get().stock, list(OtherStock.objects.values_list("alloy__code", "stock"))) == (
        7,
        [("WCB", 50)],
    )
    assert book("alloy__code") == {"A": "CF8"}
    edit(part, alloy=alloy("WCB"))
    assert (Part.objects.get().stock, list(OtherStock.objects.values_list("alloy__code", "stock"))) == (
        50,
        [("CF8", 7)],
    )


def test_an_alloy_stays_while_a_quote_or_a_furnace_needs_it(plant):
    quote, furnace = accepted(plant, alloy="CF8"), Furnace.objects.get()
    with pytest.raises(ConflictError, match=f"still used by {quote}"):
        delete(alloy("CF8"))
    cancel_quote(quote, None)
    furnace.alloys.set([alloy("CF8")])
    with pytest.raises(ConflictError, match="F1 is kept for it"):
        delete(alloy("CF8"))
    furnace.alloys.add(alloy("WCB"))
    edit(furnace, last_alloy=alloy("CF8"))
    with pytest.raises(ConflictError, match="wash heat"):
        delete(alloy("CF8"))
    edit(furnace, last_alloy=None)
    delete(alloy("CF8"))
    assert (list(furnace.alloys.all()), Quote.objects.count()) == ([alloy("WCB")], 0)


def test_a_part_stays_while_it_has_stock_or_a_promise(plant, part):
    edit(part, stock=1)
    with pytest.raises(ConflictError, match="castings in stock"):
        delete(part)
    edit(part, stock=0)
    quote = accepted(plant, part="P")
    with pytest.raises(ConflictError, match=f"still used by {quote}"):
        delete(part)


@pytest.mark.parametrize("shop", ["shift"], indirect=True)
def test_deleting_a_machine_does_not_let_its_parts_run_everywhere(shop):
    machine = models.MouldingMachine.objects.get()
    rolling.add(shop, models.MouldingRate(part=rolling.part(shop), machine=machine, moulds_per_hour=5))
    with pytest.raises(ConflictError, match="only machine listed for P"):
        delete(machine)


def test_a_refusal_names_each_line_once(plant):
    line = add_line(plant, "A", quantity=2)
    released(plant, ("WCB", {line: 1}))
    with pytest.raises(ConflictError, match=r"still used by A/1\.$"):
        delete(line.part)
