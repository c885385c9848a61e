"""The timetable by itself, on random weeks and heats."""

import random
from collections import Counter
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import combinations, pairwise

import pytest

from dss.kinds.cycle.days.capacity import WorkingCapacity
from dss.kinds.cycle.days.timetable import Melt, Timetabler
from dss.kinds.cycle.results.figures import PlannedHeat
from dss.kinds.cycle.timetable.moving import plan_move
from dss.kinds.cycle.timetable.planned import PlanTimetable
from orders.calendar import Calendar
from orders.errors import ConflictError
from orders.models import Furnace, Reactor, Stage
from orders.working_week import WeekShift, WorkingWeek

MONDAY = date(2030, 1, 7)
WEEK = [MONDAY + timedelta(days=offset) for offset in range(7)]
SEEDS = range(250)
# By code: the start in minutes after midnight, and the most hours.
SHIFTS = {"early": (360, 8), "late": (840, 8), "night": (1320, 8)}


def random_week(draw):
    weekdays = tuple(range(draw.choice([4, 5, 6, 7])))
    codes = draw.sample(list(SHIFTS), draw.randint(0, 3))
    shifts = [WeekShift(code, SHIFTS[code][0], draw.choice([5, 7.5, 8]), weekdays) for code in SHIFTS if code in codes]
    special = {(day, ""): draw.choice([0, 0, 4]) for day in draw.sample(WEEK, draw.randint(0, 2))}
    return WorkingWeek(tuple(shifts), special)


def random_shop(seed, *, joint=False):
    """As many heats as the cycle's capacity allows, or a few less."""
    draw = random.Random(seed)
    week = random_week(draw)
    reactors = [
        Reactor(pk=pk, code=f"R{pk}", max_heats=draw.randint(1, 30), heats_per_day=draw.choice([None, 1, 3, 4]))
        for pk in range(1, draw.randint(1, 2) + 1)
    ]
    furnaces = [
        Furnace(code=f"{reactor.code}F{number}", reactor=reactor, heat_minutes=draw.choice([30, 60, 90, 110]))
        for reactor in reactors
        for number in range(draw.randint(1, 2))
    ]
    if not week.is_set:  # No hours then limit the cycle's heats, so these are as many as a day can hold.
        for reactor in reactors:
            reactor.max_heats = min(reactor.max_heats, 20)
    limits = WorkingCapacity(Calendar(MONDAY, 7, (Stage(work="pouring"),), week), reactors, furnaces, []).of(1)
    melts = []
    for reactor in reactors:
        own = [furnace for furnace in furnaces if furnace.reactor is reactor]
        for furnace in draw.choices(own, k=max(0, limits.reactors[reactor.code] - draw.choice([0, 0, 1, 3]))):
            melts.append(Melt(str(len(melts)), furnace.code, reactor.code, furnace.heat_minutes))
    pairs = [pair for pair in combinations(range(len(melts)), 2) if melts[pair[0]].furnace != melts[pair[1]].furnace]
    if joint and pairs:
        one, other = draw.choice(pairs)
        melts[one], melts[other] = replace(melts[one], partner=str(other)), replace(melts[other], partner=str(one))
    per_day = {reactor.code: reactor.heats_per_day for reactor in reactors if reactor.heats_per_day}
    return Timetabler(week, WEEK, per_day), sorted(melts, key=lambda melt: melt.furnace)


def worked_minutes(week, day):
    """Worked out from the shifts alone, in minutes after the day's midnight."""
    usual = {shift.code: shift.hours * (day.weekday() in shift.weekdays) for shift in week.shifts}
    hours = {code: week.special.get((day, ""), own) for code, own in usual.items()}
    return {SHIFTS[code][0] + minute for code, own in hours.items() for minute in range(int(60 * own))}


def assert_physical(melts, slots):
    assert slots.keys() == {melt.name for melt in melts}
    for melt in melts:
        assert slots[melt.name].end - slots[melt.name].start == timedelta(minutes=melt.minutes)
    for key in {melt.furnace for melt in melts}:
        own = [slots[melt.name] for melt in melts if melt.furnace == key]
        assert all(one.end <= other.start and one.day <= other.day for one, other in pairwise(own))
    for key in {melt.reactor for melt in melts}:
        own = sorted((slots[melt.name] for melt in melts if melt.reactor == key), key=lambda slot: slot.start)
        assert all(one.end <= other.start for one, other in pairwise(own))


def assert_within_the_days(timetabler, melts, slots):
    """For all heats that are not marked as overtime."""
    week, usual = timetabler.week, [melt for melt in melts if not slots[melt.name].overtime]
    for melt in usual:
        slot = slots[melt.name]
        assert slot.day in WEEK
        assert week.special.get((slot.day, "")) != 0
        first = (slot.start - datetime.combine(slot.day, time())) // timedelta(minutes=1)
        if week.shifts:
            assert set(range(first, first + melt.minutes)) <= worked_minutes(week, slot.day)
        else:
            assert slot.day.weekday() < 5 or (slot.day, "") in week.special
    for (reactor, _day), heats in Counter((melt.reactor, slots[melt.name].day) for melt in usual).items():
        assert heats <= timetabler.heats_per_day.get(reactor, heats)


def test_whatever_the_cycles_capacity_allows_fits_its_days_with_no_overtime():
    heats = 0
    for seed in SEEDS:
        timetabler, melts = random_shop(seed)
        slots = timetabler.slots(melts)
        assert_physical(melts, slots)
        assert_within_the_days(timetabler, melts, slots)
        assert [name for name, slot in slots.items() if slot.overtime] == [], seed
        heats += len(melts)
    assert heats > 2500


def test_joint_heats_tap_together_and_set_days_break_no_rule():
    kept = 0
    for seed in SEEDS:
        (timetabler, melts), draw = random_shop(seed, joint=True), random.Random(seed)
        held = {melt.name: draw.choice(timetabler.days) for melt in draw.sample(melts, min(1, len(melts)))}
        melts = [replace(melt, fixed=held.get(melt.name) or held.get(melt.partner)) for melt in melts]
        slots = timetabler.slots(melts)
        assert_physical(melts, slots)
        assert_within_the_days(timetabler, melts, slots)
        by_name = {melt.name: melt for melt in melts}
        for melt in (melt for melt in melts if melt.partner):
            own, other = slots[melt.name], slots[melt.partner]
            assert own.day == other.day, seed
            if melt.reactor == by_name[melt.partner].reactor:
                assert own.end == other.start or other.end == own.start, seed
            else:
                assert own.end == other.end, seed
        kept += any(slots[name].day == day for name, day in held.items())
    assert kept > len(SEEDS) / 4


def test_a_move_puts_the_heat_on_its_day_with_no_overtime_and_is_seldom_refused():
    moved = refused = 0
    for seed in SEEDS[:60]:
        (timetabler, melts), draw, turns = random_shop(seed), random.Random(seed), Counter()
        heats = []
        for melt in melts:
            turns[melt.furnace] += 1
            heats.append(PlannedHeat(turns[melt.furnace], melt.furnace, melt.reactor, "A", None, {}, 0, 1, 1, False))
        melts = [replace(melt, name=heat.name) for melt, heat in zip(melts, heats, strict=True)]
        if not heats:
            continue
        heat, day = draw.choice(heats), draw.choice(timetabler.days)
        try:
            move = plan_move(PlanTimetable(heats, melts, WEEK, timetabler), heat, day, ())
        except ConflictError:
            refused += 1
            continue
        # A furnace's heats are alike here, so the new order is the old one with another heat held.
        days = [date.fromisoformat(move.days[each.furnace][each.number - 1]) for each in heats]
        held = f"{heat.furnace}·{move.numbers[heat.furnace]}"
        melts = [
            replace(melt, wanted=wanted, fixed=day if melt.name == held else None)
            for melt, wanted in zip(melts, days, strict=True)
        ]
        slots = timetabler.slots(melts)
        assert_physical(melts, slots)
        assert (slots[held].day, any(slot.overtime for slot in slots.values())) == (day, False), seed
        assert [slots[melt.name].day for melt in melts] == days, seed
        moved += 1
    assert moved > 50
    assert refused < 5


@pytest.mark.parametrize(("heats", "overtime"), [(20, 0), (22, 2), (150, 150)])
def test_heats_beyond_the_days_are_timed_and_marked_as_overtime(heats, overtime):
    week = WorkingWeek((WeekShift("early", 360, 8, (0, 1, 2, 3, 4)),))
    melts = [Melt(str(number), "F", "R", 60) for number in range(heats)]
    timetabler = Timetabler(week, WEEK, {"R": 4})
    slots = timetabler.slots(melts)
    assert_physical(melts, slots)
    assert sum(slot.overtime for slot in slots.values()) == overtime
