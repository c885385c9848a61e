from datetime import date, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from orders.calendar import Calendar
from orders.models import Stage

STAGES = tuple(Stage(work=work) for work in ("orders", "moulding", "pouring", "finishing"))
START = date(2027, 1, 4)


def test_cycles_overlap_by_one_period():
    calendar = Calendar(START, 7, STAGES)
    assert calendar.work_starts(2) == calendar.first_day(1, 2) == date(2027, 1, 18)
    assert calendar.delivery(1) == date(2027, 1, 29)


@settings(derandomize=True, deadline=None)
@given(st.integers(1, 30), st.integers(-100, 400))
def test_a_day_maps_to_the_first_cycle_that_has_not_begun_before_it(period, offset):
    calendar, day = Calendar(START, period, STAGES), START + timedelta(offset)
    first = calendar.first_cycle_from(day)
    assert calendar.work_starts(first) >= day
    assert first == 1 or calendar.work_starts(first - 1) < day
