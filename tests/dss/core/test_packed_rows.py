from datetime import date
from random import Random

from dss.core.packed_rows import PackedRows
from dss.kinds.demand import COLUMNS
from orders.models import OrderLine
from tests.support.plants import add_line

TEXTS = ['Corpo "A",\nválvula \\ 炉', "[1, 2]", "NULL", "\u2028\r\x1e", ""]


def test_rows_are_read_exactly_as_values_reads_them(plant):
    chance, rows = Random(0), PackedRows(OrderLine, COLUMNS)
    assert rows.read(OrderLine.objects.all()) == {}
    for number in range(30):
        line = add_line(plant, f"O{number}", due=date(2030, 1, 30 - number), customer="Buyer" if number % 2 else None)
        OrderLine.objects.filter(pk=line.pk).update(
            description=TEXTS[number % len(TEXTS)],
            unit_price=chance.choice([None, 0.1 + 0.2, 5.0, chance.random() * 10 ** chance.randint(-9, 8)]),
            unit_cost=chance.random(),
            minutes=chance.choice([{}, {"grind\ning": chance.random()}]),
            partial=number % 3 == 0,
            ready=chance.choice([None, date(2029, 12, 31)]),
        )
    lines = OrderLine.objects.filter(plant=plant).exclude(order="O3")
    found, expected = rows.read(lines), list(lines.order_by("pk").values(*COLUMNS))
    assert list(found) == [row["id"] for row in expected]
    assert repr([rows.unpack(text) for text in found.values()]) == repr(expected)
