"""Generated plants with every limit, judged by their own records and not by the problem files."""

from collections import Counter, defaultdict
from datetime import timedelta
from random import Random

import pytest

from dss.delivery.quotes import accept_quote, give_quote
from dss.kinds.cycle.results.lookahead import lookahead_of
from dss.models import Commitment
from dss.releases.releasing import release_run
from orders.calendar import Calendar
from orders.importing.order_lines import apply
from orders.models import Alloy, Flask, Furnace, OrderLine, Part, Reactor, SpecialDay
from orders.services.writing import changing
from tests.support.cycles import edit
from tests.support.plants import due_in, make_plant, planned

MOST_CYCLES = 25


def generated_plant(random, objective):
    plant = make_plant(objective=objective)
    edit(Reactor.objects.get(plant=plant), max_heats=5, heats_per_day=1)
    edit(Furnace.objects.get(plant=plant), reserve_kg=random.choice([30, 250]), min_kg=random.choice([200, 600]))
    with changing(plant, None) as change:
        flasks = [Flask(plant=plant, code=code, moulds_per_cycle=random.randint(8, 14)) for code in "SL"]
        change.create_all(flasks)
        for number in range(5):
            limits = {"flask": random.choice([*flasks, None]), "moulds_per_cycle": random.choice([None, 4, 6])}
            figures = {"poured_kg": random.randint(60, 240), "extra_days": random.choice([None, None, 2, 9])}
            alloy = Alloy.objects.get(plant=plant, code="WCB")
            change.save(Part(plant=plant, code=f"P{number}", alloy=alloy, **limits, **figures))
        for days in random.sample(range(7, 50), 5):
            change.save(SpecialDay(plant=plant, day=plant.today() + timedelta(days=days)))
    dues = [due_in(plant, 0) + timedelta(days=random.randint(0, 25)) for _ in range(9)]
    apply(plant, [generated_row(random, f"O{n // 3}", n) | {"due": due} for n, due in enumerate(dues)], None)
    return plant


def generated_row(random, order, line):
    names = {"order": order, "line": str(line), "part": f"P{random.randrange(5)}", "quantity": random.randint(1, 8)}
    return names | {"alloy": random.choice(["WCB", "WCB", "CF8"]), "ship_together": random.random() < 0.5}


def assert_within_limits(plant, cycle, heats):
    lines = {str(line): line for line in OrderLine.objects.filter(plant=plant).select_related("part__flask")}
    furnace, calendar, made = Furnace.objects.get(plant=plant), Calendar.of(plant), Counter()
    for heat in heats:
        assert sum(lines[key].poured_kg * count for key, count in heat.items()) + furnace.reserve_kg <= 1000
        for key, count in heat.items():
            made.update({lines[key].part: count, lines[key].part.flask: count})
    assert all(count <= tool.moulds_per_cycle for tool, count in made.items() if tool and tool.moulds_per_cycle)
    assert len(heats) <= sum(map(calendar.week.works, calendar.days(cycle, calendar.pouring_index)))


def assert_delivered_by_the_rules(plant, finish, delivery):
    """`finish` is each line's last cycle, and `delivery` the day that it is given."""
    calendar, together = Calendar.of(plant), defaultdict(dict)
    for line, cycle in finish.items():
        day = calendar.delivery(cycle) + timedelta(days=line.extra_days or 0)
        while not calendar.week.works(day):
            day += timedelta(days=1)
        together[line.order if line.ship_together else line][line] = day
    assert delivery == {line: max(days.values()) for days in together.values() for line in days}


@pytest.mark.parametrize(
    ("seed", "objective"), [(1, "dates"), (2, "dates"), (3, "dates"), (4, "margin"), (5, "margin")]
)
def test_every_plan_look_ahead_and_quote_holds_every_limit(db, seed, objective):
    random = Random(seed)
    plant = generated_plant(random, objective)
    rows = [generated_row(random, "QUOTED", number) for number in range(3)]
    quote = accept_quote(give_quote(plant, None, rows), None)
    promises = list(zip(rows, quote.lines.all(), strict=True))
    assert len({line.delivery for row, line in promises if row["ship_together"]}) <= 1
    apply(plant, [row | {"quote": str(quote), "due": line.delivery} for row, line in promises], None)
    book = OrderLine.objects.filter(plant=plant)
    assert book.exclude(promised=None).count() == 3

    for _ in range(MOST_CYCLES):
        if not (left := list(book.to_plan())):
            break
        run = planned(plant, random.choice(["auto", "auto", "greedy"]), time_limit=0.15)
        assert_within_limits(plant, run.cycle, [heat["items"] for heat in run.plan["heats"]])
        if ahead := lookahead_of(run):
            for cycle in ahead.cycles:
                assert_within_limits(plant, cycle.number, [heat.items for heat in cycle.heats])
            days = {line: ahead.delivery(str(line)) for line in left}
            assert ahead.late == {str(line) for line in left if days[line] > (line.promised or line.due)}
            if len(left) == book.count():
                assert_delivered_by_the_rules(plant, {line: ahead.finish[str(line)] for line in left}, days)
        for heat in release_run(run, None).heats.all():
            assert heat.charge_kg == pytest.approx(max(heat.min_kg, heat.planned_kg + heat.reserve_kg))

    assert not left
    last = {each.line: each for each in Commitment.objects.order_by("release__cycle")}
    days = {line: each.delivery for line, each in last.items()}
    assert_delivered_by_the_rules(plant, {line: each.release.cycle for line, each in last.items()}, days)
    assert all(day <= line.promised for line, day in days.items() if line.promised)
