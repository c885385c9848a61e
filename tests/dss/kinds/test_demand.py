from dss.kinds.cycle.planning.stock import jobbing_demand
from dss.kinds.demand import open_demand, ordered_after
from orders.models import Alloy, Operation, OrderLine, Part
from tests.support.plants import add_line


def test_a_second_reading_sees_changes_to_a_line_its_alloy_and_the_operations(plant):
    add_line(plant, "A", quantity=3)

    def read():
        (line,) = open_demand(plant, list(Operation.objects.filter(plant=plant)))
        return line.moulds, line.unit_price, set(line.minutes.values())

    read()
    OrderLine.objects.update(quantity=5)
    assert read()[0] == 5
    Alloy.objects.update(price_per_kg=7)
    assert read()[1] == 700
    Operation.objects.update(minutes_per_mould=11, minutes_per_kg=0)
    assert read()[2] == {11}


def test_later_orders_count_in_full_whatever_has_been_made_of_them(plant):
    first = add_line(plant, "A", quantity=9)
    for order in "BCDEFG":
        add_line(plant, order, quantity=9)
    for order, fields in {
        "B": {"delivered": 4},
        "C": {"delivered": 9},
        "E": {"status": "hold"},
        "F": {"status": "cancelled"},
    }.items():
        OrderLine.objects.filter(order=order).update(**fields)
    Part.objects.filter(code="P-D").update(stock=2)
    book = jobbing_demand(plant, [])
    assert [line.castings for line in book if line.key == "D/1"] == [7]
    later = ordered_after(plant, [], first.pk, book)
    assert [(line.key, line.moulds) for line in later] == [("B/1", 9), ("C/1", 9), ("D/1", 9), ("G/1", 9)]
