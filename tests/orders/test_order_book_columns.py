"""The order book's one description, held against the model and the manual."""

from pathlib import Path

from orders.importing.book_rows import check_rows
from orders.importing.single_line import EMPTY
from orders.models import OrderLine, Plant
from orders.tables.order_book import ORDER_BOOK


def test_every_field_that_a_user_may_set_has_a_column():
    editable = {field.name for field in OrderLine._meta.fields if field.editable and not field.primary_key}
    assert set(ORDER_BOOK.keys) == editable | {"open_quantity"}


def test_the_manual_lists_every_column():
    manual = (Path(__file__).parents[2] / "docs/spreadsheets.md").read_text(encoding="utf-8")
    assert [column.key for column in ORDER_BOOK.columns if f"`{column.prefix or column.key}" not in manual] == []


def test_only_optional_columns_can_be_emptied():
    assert (EMPTY["description"], EMPTY["customer"], EMPTY["ready"]) == ("", None, None)
    assert EMPTY.keys().isdisjoint({"order", "line", "alloy", "quantity", "priority", "partial", "status"})


def test_zero_is_an_empty_cell_only_where_it_is_no_value(db):
    row = dict.fromkeys(["poured_kg", "net_kg", "max_quantity", "unit_price", "priority"], 0)
    [checked] = check_rows(Plant.objects.create(code="p", name="P"), [row], [1], [], [])
    assert (checked.values, checked.is_valid) == ({"unit_price": 0, "priority": 0}, True)
