"""Makes a cycle's plan keep the dates that were promised, and finds those that it cannot."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dss.delivery.answers import Missed
from dss.kinds import Snapshot
from dss.kinds.cycle.horizon import Horizon
from dss.kinds.cycle.shop import Shop
from dss.kinds.demand import Demand, castings_covered, held_demand, open_demand
from dss.models import Run
from orders.models import OrderLine
from solvers.cycle.booking.commitments import book_in_turn, book_promises
from solvers.cycle.booking.diary import Diary
from solvers.cycle.booking.plans import verify
from solvers.cycle.booking.reserving import Reserve, reserve
from solvers.cycle.check import check
from solvers.cycle.problem import Problem
from solvers.errors import BadInputError
from solvers.reading import build


def keep_promises(snapshot: Snapshot, shop: Shop, cycle: int, demand: list[Demand], held: Sequence[Demand]) -> Snapshot:
    """Pin in what cannot wait, and leave out the capacity that accepted quotes need now.

    This is done only with a checked plan in hand that does both beside the planner's own pins and locks, so it never
    makes a problem infeasible. That plan goes along as the `fallback`.
    """
    promised = [line for line in demand if line.promised]
    if not (promised or held):
        return snapshot
    horizon = Horizon(shop, cycle)
    pinned_out = {item["id"] for item in snapshot.problem["items"] if item["pin"] == "out"}
    jobs = [
        replace(job, ready=max(1, job.ready)) if job.item.id in pinned_out else job for job in horizon.jobs(promised)
    ]
    try:
        found = reserve(_firm(snapshot.problem), horizon.equipment, jobs, horizon.held_jobs(held), horizon.margin)
    except BadInputError:
        return snapshot  # The run reports it.
    problem = _pinned(snapshot.problem, found.pieces) | _capacity_left(snapshot.problem, found, held)
    if not check(_firm(problem), found.plan).valid:
        return snapshot
    for line in snapshot.lines:
        if line["key"] in found.pieces:
            line["promised_moulds"] = found.pieces[line["key"]]
    facts = snapshot.facts | {"fallback": found.plan.model_dump(), "held_for": sorted(found.held_pieces)}
    return Snapshot(problem, snapshot.lines, facts)


def promises_missed(run: Run) -> list[Missed]:
    """The promises that cannot be kept once this plan is poured, by a booking of the cycles after it."""
    shop = Shop.of(run.plant)
    ids = OrderLine.objects.filter(plant=run.plant, promised__isnull=False).values_list("pk", flat=True)
    promised = open_demand(run.plant, shop.operations, ids)
    heats = (run.plan or {}).get("heats", [])
    held = [
        line for line in held_demand(run.plant, shop.operations) if line.key not in run.input.facts.get("held_for", ())
    ]
    rest = left_after(promised, heats) + held
    horizon = Horizon(shop.after(heats), run.cycle + 1)
    diary, broken = book_promises(lambda: Diary(horizon.equipment), jobs := horizon.jobs(rest))
    book_in_turn(diary, broken)
    verify(diary)
    expected = {line.key: horizon.delivery(-1) for line in promised} | dict.fromkeys(line.key for line in rest)
    expected |= {job.item.id: horizon.delivery(diary.finish(job)) for job in jobs if diary.booked[job]}
    return [
        Missed(line.key, line.promised, day)
        for line in promised + held
        if line.promised and ((day := expected[line.key]) is None or day > line.promised)
    ]


def left_after(demand: list[Demand], heats: list[dict[str, Any]]) -> list[Demand]:
    """What is still to be planned once these heats are released."""
    moulds: Counter[str] = Counter()
    for heat in heats:
        moulds.update(heat["items"])
    left = []
    for line in demand:
        if not moulds[line.key]:
            left.append(line)
        elif moulds[line.key] < line.moulds:
            covered = castings_covered(moulds[line.key], line.castings, line.scrap_pct, line.pieces_per_mould)
            left += [replace(line, castings=line.castings - covered)] if covered < line.castings else []
    return left


def _firm(problem: dict[str, Any]) -> Problem:
    """Without the items that a plan is free to leave out, which are most of them."""
    in_locks = {name for heat in problem["locked"] for name in heat["items"]}
    items = [item for item in problem["items"] if item["pin"] == "in" or item["id"] in in_locks]
    return build(Problem, problem | {"items": items})


def _pinned(problem: dict[str, Any], pieces: dict[str, int]) -> dict[str, Any]:
    items = [
        item | {"pin": "in", "quantity": pieces[item["id"]]} if item["id"] in pieces else item
        for item in problem["items"]
    ]
    return problem | {"items": items}


def _capacity_left(problem: dict[str, Any], found: Reserve, held: Sequence[Demand]) -> dict[str, Any]:
    minutes: dict[str, float] = defaultdict(float)
    for line in held:
        for code, each in line.minutes.items():
            minutes[code] += each * found.held_pieces.get(line.key, 0)
    return {
        "reactors": [_fewer_heats(reactor, found.held_reactor_heats) for reactor in problem["reactors"]],
        "furnaces": [_fewer_heats(furnace, found.held_furnace_heats) for furnace in problem["furnaces"]],
        "operations": [
            operation | {"capacity_min": max(0.0, round(operation["capacity_min"] - minutes[operation["id"]], 4))}
            for operation in problem["operations"]
        ],
    }


def _fewer_heats(unit: dict[str, Any], held: dict[str, int]) -> dict[str, Any]:
    if unit["max_heats"] is None:
        return unit
    return unit | {"max_heats": max(0, unit["max_heats"] - held.get(unit["id"], 0))}
