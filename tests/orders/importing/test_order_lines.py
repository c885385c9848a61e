import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple
from datetime import date

import pytest
from django.db import connection
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from orders.errors import ConflictError, InvalidDataError
from orders.importing.order_lines import apply, draft_lines, preview
from orders.models import Alloy, Customer, Furnace, OrderLine, Part, Plant
from orders.tables.order_book import ORDER_BOOK
from tests.support.plants import make_plant, user_with

BARE = {"order": "004100", "line": "1", "part": "P1", "quantity": 10, "due": "2027-01-25"}
ROW = BARE | {"alloy": "WCB", "poured_kg": 100, "unit_price": 900, "customer": "Bombas", "minutes": {"grinding": 5}}


def counts(plant, *rows, **options):
    return astuple(apply(plant, list(rows), None, **options))[:3]


def faults_of(plant, *rows):
    with pytest.raises(InvalidDataError) as caught:
        apply(plant, list(rows), None)
    return {(fault.row, fault.field): fault.message for fault in caught.value.faults}


def unnumbered(**values):
    return {key: value for key, value in (ROW | values).items() if key != "line"}


def test_a_new_line_brings_its_part_and_customer_and_history(plant):
    user = user_with("erp")
    apply(plant, [ROW | {"alloy": "wcb"}], user)
    apply(plant, [BARE | {"quantity": 12, "customer": "Usina"}], user)
    line = OrderLine.objects.get()
    assert (line.part.poured_kg, line.alloy.code, line.due) == (100, "WCB", date(2027, 1, 25))
    assert (line.customer.name, line.updated_at) == ("Usina", plant.updated_at)
    history = [(entry.history_type, entry.quantity, entry.history_user) for entry in line.history.all()]
    assert history == [("~", 12, user), ("+", 10, user)]
    assert line.history.first().history_date == line.updated_at
    assert line.part.history.get().minutes == {"grinding": 5}


def test_importing_twice_changes_nothing(plant):
    rows = [ROW | {"open_quantity": 4}, unnumbered(part="P2"), unnumbered(part="P2", unit_price=1)]
    assert counts(plant, *rows) == (3, 0, 0)
    before = (plant.revision, list(OrderLine.objects.values()), OrderLine.history.count())
    assert counts(plant, *rows) == (0, 0, 3)
    assert (plant.revision, list(OrderLine.objects.values()), OrderLine.history.count()) == before


def test_what_a_row_leaves_out_stays_as_stored(plant):
    counts(plant, ROW | {"status": "hold", "priority": 3, "partial": False})
    assert counts(plant, BARE, BARE | {"line": "2"}) == (1, 0, 1)
    assert counts(plant, BARE | {"poured_kg": None, "net_kg": 0, "customer": "", "minutes": {}}) == (0, 0, 1)
    new = OrderLine.objects.get(line="2")
    assert (new.poured_kg, new.unit_price, new.minutes, new.status) == (100, 900, {"grinding": 5}, "open")


def test_a_line_keeps_its_own_alloy_and_price_and_the_part_its_defaults(plant):
    counts(plant, ROW, ROW | {"line": "2", "alloy": "CF8", "unit_price": 2000, "customer": "BOMBAS"})
    assert [(line.alloy.code, line.unit_price) for line in OrderLine.objects.all()] == [("WCB", 900), ("CF8", 2000)]
    assert [(part.alloy.code, part.unit_price) for part in Part.objects.all()] == [("WCB", 900)]
    assert Customer.objects.count() == 1


def test_a_line_moved_to_another_part_takes_its_figures(plant):
    counts(plant, ROW, ROW | {"line": "2", "part": "P2", "poured_kg": 7})
    counts(plant, BARE | {"part": "P2"}, BARE | {"line": "2", "part": "P3"})
    assert [(line.part.code, line.poured_kg) for line in OrderLine.objects.all()] == [("P2", 7), ("P3", 7)]


def test_every_fault_is_raised_at_once_and_nothing_is_stored(plant):
    found = faults_of(
        plant,
        ROW,
        ROW | {"line": "2", "alloy": "WBC", "quantity": 1.5, "due": "25/01/2027"},
        BARE | {"line": "3", "part": "NEW"},
        BARE | {"line": "4", "part": "LIGHT", "alloy": "WCB"},
        ROW | {"quantty": 1},
        ROW | {"line": "6", "minutes": {"grindng": 1}, "open_quantity": 11},
        ROW | {"line": "7", "max_quantity": 9},
        {"order": "1"},
    )
    assert set(found) == {
        *[(2, "alloy"), (2, "quantity"), (2, "due"), (3, "alloy"), (4, "poured_kg"), (5, "quantty"), (5, "line")],
        *[(6, "minutes"), (6, "open_quantity"), (7, "max_quantity"), (8, "part"), (8, "quantity"), (8, "due")],
    }
    assert "did you mean “WCB”" in found[2, "alloy"]
    assert "rows 1 and 5" in found[5, "line"]
    assert (OrderLine.objects.count(), Part.objects.count(), Customer.objects.count()) == (0, 0, 0)


json_values = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=5)
    | st.sampled_from(["\ud800", 10**400]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["grinding", "\x00"]), inner),
    max_leaves=3,
)


@settings(max_examples=150, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))
@given(key=st.sampled_from([column.key for column in ORDER_BOOK.columns]), value=json_values)
def test_any_json_value_is_stored_validly_or_refused(plant, key, value):
    try:
        apply(plant, [ROW | {key: value}], None)
    except InvalidDataError as error:
        refusal = json.dumps([str(fault) for fault in error.faults], ensure_ascii=False).encode()
    else:
        refusal = None
        OrderLine.objects.latest("updated_at").clean_fields()
    assert refusal is None or b"row 1" in refusal


def test_a_delivery_known_to_both_sides_is_subtracted_once(plant):
    counts(plant, ROW | {"open_quantity": 10})
    OrderLine.objects.update(delivered=4)  # a cycle closes here
    left = []
    for balance in (10, 6, 6, 5):
        counts(plant, BARE | {"open_quantity": balance})
        left.append(OrderLine.objects.get().to_plan)
    assert left == [6, 6, 6, 5]


def test_rows_without_a_line_are_found_by_order_part_and_due(plant):
    first, second, third = unnumbered(), unnumbered(quantity=3), unnumbered(due="2027-02-25")
    counts(plant, first, second, third)
    assert counts(plant, third | {"quantity": 8}, second, unnumbered(part="P9")) == (1, 1, 1)
    assert list(OrderLine.objects.values_list("line", "quantity")) == [("1", 10), ("2", 3), ("3", 8), ("4", 10)]


def test_missing_lines_are_listed_and_cancelled_only_on_request(plant):
    counts(plant, ROW, ROW | {"line": "2"}, ROW | {"line": "3", "open_quantity": 0})
    assert [line.line for line in preview(plant, [ROW]).missing] == ["2"]
    assert apply(plant, [ROW], None).cancelled == 0
    assert apply(plant, [ROW], None, cancel_missing=True).cancelled == 1
    assert [line.state for line in OrderLine.objects.all()] == ["open", "cancelled", "delivered"]
    assert "stays so" in preview(plant, [ROW | {"line": "2"}]).warnings[0].message


def test_a_mould_that_no_furnace_can_fill_is_imported_and_flagged(plant):
    Furnace.objects.get().alloys.set(Alloy.objects.filter(code="WCB"))
    rows = [
        ROW | {"poured_kg": 1000, "pieces_per_mould": 1},
        ROW | {"line": "2", "poured_kg": 600, "pieces_per_mould": 2},
        BARE | {"line": "3", "part": "P2", "alloy": "WCB", "net_kg": 600},
        ROW | {"line": "4", "alloy": "CF8"},
    ]
    result = apply(plant, rows, None)
    assert (result.created, [warning.row for warning in result.warnings]) == (4, [2, 3, 4])


def test_an_order_that_lost_its_zeros_is_flagged(plant):
    counts(plant, ROW)
    assert "004100 exists" in preview(plant, [ROW | {"order": "4100"}]).warnings[0].message


def test_a_stale_preview_is_refused(plant):
    seen = preview(plant, [ROW]).fingerprint
    assert not OrderLine.objects.exists()
    counts(plant, ROW | {"quantity": 3})
    with pytest.raises(ConflictError):
        counts(plant, ROW, fingerprint=seen)
    assert counts(plant, ROW, fingerprint=preview(plant, [ROW]).fingerprint) == (0, 1, 0)


def test_drafts_take_the_parts_figures_and_store_nothing(plant):
    counts(plant, ROW)
    known, new = draft_lines(
        plant, [{"part": "P1", "quantity": 2}, {"part": "N", "quantity": 1, "alloy": "CF8", "net_kg": 5}]
    )
    assert (known.pk, known.order, known.due, known.poured_kg, known.alloy.code) == (None, "", None, 100, "WCB")
    assert (new.part.code, Part.objects.count()) == ("N", 1)


def test_two_clients_at_once_create_each_line_once(transactional_db):
    code = make_plant().code
    rows = [ROW | {"line": str(line)} for line in range(50)]

    def push(_client):
        try:
            return counts(Plant.objects.get(code=code), *rows)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(push, range(2))) == [(0, 0, 50), (50, 0, 0)]


def test_rows_may_use_a_spreadsheets_words(plant):
    apply(plant, [ROW | {"status": "Em espera", "partial": "NÃO", "scrap_pct": "5 %"}], None)
    assert OrderLine.objects.values_list("status", "partial", "scrap_pct").get() == ("hold", False, 5)


@pytest.mark.parametrize(("open_quantity", "fields"), [(10, ["open_quantity"]), (12, []), (7, [])])
def test_a_quantity_raised_without_its_balance_is_flagged(plant, open_quantity, fields):
    apply(plant, [ROW], None)
    raised = preview(plant, [ROW | {"quantity": 12, "open_quantity": open_quantity}])
    assert [warning.field for warning in raised.warnings] == fields
