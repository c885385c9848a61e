import pytest

from solvers.cycle.arrays import NONE, equipment_arrays, item_arrays
from tests.solvers.cycle.tiny import problem_of


def test_locked_pieces_are_set_aside():
    operations = [
        {"id": name, "stage": "moulding", "capacity_min": 20, "exchange_min": 5} for name in ("hand", "cores")
    ]
    items = [{"quantity": 3, "all_or_none": True, "minutes": {"hand": 4, "cores": 1}}, {"pin": "out"}, {"pin": "in"}]
    locked = [{"furnace": "F1", "alloy": "A", "items": {"I1": 2}}]
    arrays = item_arrays(problem_of(items, operations=operations, locked=locked))
    assert (arrays.quantity.tolist(), arrays.required.tolist()) == ([1, 0, 1], [True, False, True])
    assert arrays.minutes.dense()[0].tolist() == [4, 1, 5]
    assert arrays.limit_min == pytest.approx([17, 23, 30], abs=1e-4)
    assert arrays.locked_value == 20


def test_a_furnace_is_held_to_its_reactor_and_its_alloys():
    equipment = equipment_arrays(
        problem_of([], [{"max_heats": 9, "alloys": ["B"]}, {"max_heats": 1, "last_alloy": "C"}])
    )
    assert (equipment.max_heats.tolist(), equipment.last_alloy.tolist()) == ([2, 1], [NONE, 2])
    assert equipment.melts.tolist() == [[False, True, False], [True, True, True]]
