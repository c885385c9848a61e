from types import SimpleNamespace

import pytest

from solvers.core.base import Record
from solvers.core.errors import BadInputError
from solvers.files.reading import build
from solvers.rolling.periods import PerPeriod, closing_stock, forbidden_backlog, stock_costs


class Costs(Record):
    cost: PerPeriod | None = None


@pytest.mark.parametrize("value", [None, 2, 0.5, [1, 2.5]])
def test_a_number_or_a_list_is_read_and_written_back(value):
    assert build(Costs, {"cost": value}).model_dump(mode="json", warnings="error") == {"cost": value}


@pytest.mark.parametrize(
    ("value", "path"),
    [(-1, "cost"), ("3", "cost"), (True, "cost"), (float("nan"), "cost"), ([1, -1], "cost[1]"), ([None], "cost[0]")],
)
def test_a_bad_value_is_one_fault_with_a_plain_path(value, path):
    with pytest.raises(BadInputError) as refusal:
        build(Costs, {"cost": value})
    assert [fault.split(":")[0] for fault in refusal.value.faults] == [path]


def test_stock_is_held_then_owed():
    item = SimpleNamespace(id="P", demand=[1, 5, 0], initial_stock=2, holding_cost=[3, 9, 9], backlog_cost=10)
    assert closing_stock(2, [1, 0, 3], item.demand) == [2, -3, 0]
    assert stock_costs(item, [1, 0, 3]) == (6, 30)
    assert not list(forbidden_backlog(item, [1, 0, 3], "ABC"))
    item.backlog_cost = None
    assert [said.fields for said in forbidden_backlog(item, [1, 0, 3], "ABC")] == [
        {"item": "P", "amount": 3, "period": "B"}
    ]
