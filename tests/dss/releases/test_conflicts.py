from datetime import timedelta

import pytest

from dss.kinds.cycle.releases.pour import Poured, record_pour
from dss.releases.conflicts import conflicts_of
from dss.releases.papers import papers_of
from orders.models import Part
from tests.support.cycles import edit, released


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (lambda line: {"priority": 3}, []),
        (lambda line: {"status": "cancelled"}, ["was cancelled"]),
        (lambda line: {"status": "hold"}, ["on hold"]),
        (lambda line: {"quantity": 5}, ["from 8 to 5", "no longer needs 3"]),
        (lambda line: {"due": line.entered}, ["before this cycle delivers"]),
        (lambda line: {"due": line.due + timedelta(days=1)}, ["still delivers in time"]),
        (lambda line: {"poured_kg": 120}, ["weight"]),
        (lambda line: {"part": Part.objects.get(code="P-C")}, ["asks for P-C in WCB, but P-A in WCB was released"]),
    ],
)
def test_a_changed_order_is_a_conflict_and_the_papers_stay(cycle, book, fields, words):
    before = papers_of(cycle)
    edit(book[0], **fields(book[0]))
    found = conflicts_of(cycle)
    assert [conflict.line for conflict in found] == [book[0]] * len(words)
    assert all(word in conflict.message for word, conflict in zip(words, found, strict=True))
    assert papers_of(cycle) == before


def test_a_corrected_pour_can_leave_a_later_cycle_needing_a_wash_heat(plant, book):
    first = released(plant, ("CF8", {book[1]: 2}))
    washing = released(plant, ("CF8", {}))
    assert conflicts_of(washing) == []
    record_pour(first, None, [Poured(first.heats.get().pk, melted=False)])
    record_pour(washing, None, [Poured(washing.heats.get().pk, melted=False)])
    carbon = released(plant, ("WCB", {book[0]: 8}))
    assert conflicts_of(carbon) == []
    record_pour(first, None, [Poured(first.heats.get().pk, melted=True)])
    carbon.refresh_from_db()
    assert [conflict.message for conflict in conflicts_of(carbon)] == [
        "Heat F1-1 melts WCB, but its furnace last melted CF8. It needs a wash heat."
    ]
