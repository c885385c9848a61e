from hypothesis import given, settings
from hypothesis import strategies as st

from dss.kinds.rolling.base.allocation import Need, allocate

PERIODS = 4
counts = st.lists(st.integers(0, 30), min_size=PERIODS, max_size=PERIODS)
terms = st.tuples(st.integers(0, PERIODS - 1), st.integers(1, 25), st.integers(0, 10), st.booleans())


@settings(derandomize=True, deadline=None)
@given(st.integers(0, 30), counts, st.lists(terms, max_size=6), counts)
def test_every_casting_is_shipped_or_in_stock(opening, made, rows, beyond):
    needs = [Need(str(key), *row) for key, row in enumerate(sorted(rows))]
    found, without_extras = allocate(opening, made, needs, beyond), allocate(opening, made, needs, [0] * PERIODS)
    assert opening + sum(made) == found.stock[-1] + sum(each.castings for each in found.shipments)
    assert min(found.stock) >= 0
    assert found.owed == without_extras.owed
    for need in needs:
        own = [each for each in found.shipments if each.key == need.key]
        assert all(each.period >= need.period for each in own)
        assert sum(each.castings for each in own) <= need.castings + need.extra
        assert need.partial or not own or own[0].castings == need.castings
