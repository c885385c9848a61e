import threading
from datetime import timedelta

from django.utils import timezone

from dss.core.cycles import next_cycle
from dss.delivery.outlook import is_out_of_date, latest_outlook, request_outlook
from dss.models import Outlook, Run
from dss.runs.solving import attempt_at, claim, solve_here
from dss.runs.worker import recover_abandoned
from orders.models import Alloy, CapacityOverride, Furnace, Part, Reactor
from orders.services.editing import save_settings
from tests.support.cycles import edit, released
from tests.support.plants import add_line
from tests.support.quotes import accepted, days_later, delivery, promised


def worked_out(plant):
    assert solve_here(request_outlook(plant, None, seconds=2.5)).status == "done"
    return {line.line.order: line for line in latest_outlook(plant).lines.all()}


def test_cycles_are_planned_in_turn_each_with_its_own_capacity(plant):
    CapacityOverride.objects.create(
        plant=plant, cycle=next_cycle(plant) + 1, reactor=Reactor.objects.get(), max_heats=0
    )
    add_line(plant, "A", quantity=30, due=delivery(plant, 1))
    line = worked_out(plant)["A"]
    assert (line.delivery, line.days_late, line.basis) == (delivery(plant, 2), 7, "planned")
    heats = [(cycle["loads"][0]["used"], cycle["loads"][0]["capacity"]) for cycle in latest_outlook(plant).cycles]
    assert heats == [(2, 2), (0, 0), (1, 2)]


def test_a_furnace_starts_each_cycle_on_the_alloy_that_the_last_one_left(plant):
    add_line(plant, "STAINLESS", alloy="CF8", quantity=20, unit_price=10**5)
    add_line(plant, "CARBON", quantity=10)
    add_line(plant, "SHELF", due=delivery(plant, 3))
    Part.objects.filter(code="P-SHELF").update(stock=1)
    lines = worked_out(plant)
    assert (lines["CARBON"].delivery, lines["SHELF"].delivery) == (delivery(plant, 1), delivery(plant, 3))
    heats, metal_kg = (load["used"] for load in latest_outlook(plant).cycles[1]["loads"][:2])
    assert (heats, metal_kg) == (2, 1000), "a wash heat, and then the carbon steel"
    assert Furnace.objects.get().last_alloy is None


def test_every_open_line_has_a_date_or_the_reason_that_it_has_none(plant):
    save_settings(plant, None, {"waiting_cost": 0})
    Alloy.objects.create(plant=plant, code="RARE", price_per_kg=2, cost_per_kg=1)
    released(plant, ("WCB", {add_line(plant, "RELEASED"): 1}))
    add_line(plant, "HOLD", status="hold")
    add_line(plant, "HEAVY", poured_kg=2000)
    add_line(plant, "WHOLE", quantity=21, partial=False)
    add_line(plant, "LOSS", unit_price=0, unit_cost=50)
    add_line(plant, "RARE", alloy="RARE", poured_kg=1)
    add_line(plant, "PATTERN", quantity=5, ready=plant.today() + timedelta(days=150))
    add_line(plant, "CANCELLED", status="cancelled")
    lines = worked_out(plant)
    assert {order: line.basis or line.cause for order, line in lines.items()} == {
        "RELEASED": "released",
        "HOLD": "hold",
        "HEAVY": "too_heavy",
        "WHOLE": "heats",
        "LOSS": "unprofitable",
        "RARE": "unprofitable",
        "PATTERN": "rough",
    }
    assert lines["RELEASED"].delivery == delivery(plant, -1)
    assert all(bool(line.delivery) != bool(line.reasons) for line in lines.values())


def test_promises_and_accepted_quotes_come_before_richer_work(plant):
    add_line(plant, "RICH", quantity=20, unit_price=10**5, due=delivery(plant, 9))
    line = promised(plant, "A", 18, unit_price=0)
    accepted(plant, 18)
    lines = worked_out(plant)
    assert (lines["A"].delivery, lines["RICH"].delivery) == (line.promised, delivery(plant, 2))


def test_it_goes_out_of_date_with_the_book_and_with_time(plant):
    line = add_line(plant, "A")
    worked_out(plant)
    assert not is_out_of_date(latest_outlook(plant))
    with days_later(14):
        assert is_out_of_date(latest_outlook(plant))
    edit(line, quantity=2)
    assert is_out_of_date(latest_outlook(plant))
    assert worked_out(plant)["A"].castings == 2
    assert Outlook.objects.count() == 1


def test_all_who_ask_share_one_run_in_the_long_lane(plant):
    run = request_outlook(plant, None)
    assert (request_outlook(plant, None), run.lane) == (run, "long")


def test_it_survives_a_dead_worker_and_the_dead_worker_stores_nothing(plant):
    add_line(plant, "A")
    run = request_outlook(plant, None)
    lost = claim(Run.objects.all(), "dead")
    Run.objects.update(heartbeat_at=timezone.now() - timedelta(minutes=5))
    recover_abandoned()
    attempt_at(lost).carry_out()
    assert latest_outlook(plant) is None
    assert (solve_here(run).attempts, latest_outlook(plant).lines.get().delivery) == (2, delivery(plant, 0))


def test_a_worker_that_shuts_down_keeps_no_half_outlook(plant):
    add_line(plant, "A")
    request_outlook(plant, None)
    shutdown = threading.Event()
    shutdown.set()
    attempt_at(claim(Run.objects.all(), "worker"), shutdown).carry_out()
    assert (Run.objects.get().status, latest_outlook(plant)) == ("queued", None)
