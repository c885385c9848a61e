"""Makes a margin plant's plan keep the dates that were promised, and finds those that any plan cannot."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from dss.delivery.answers import Missed
from dss.kinds import Snapshot
from dss.kinds.cycle.book_plan import BookPlan, book_plan_of
from dss.kinds.cycle.horizon import Horizon
from dss.kinds.cycle.shop import Shop
from dss.kinds.cycle.stock import jobbing_demand
from dss.kinds.demand import Demand, castings_covered, held_demand
from dss.models import Run
from orders.models import OrderLine
from solvers.core.errors import BadInputError
from solvers.cycle.booking.commitments import book_in_turn, book_promises
from solvers.cycle.booking.diary import Diary
from solvers.cycle.booking.plans import verify
from solvers.cycle.booking.reserving import reserve
from solvers.cycle.check import check
from solvers.cycle.problem import Problem
from solvers.files.reading import build


def keep_promises(snapshot: Snapshot, shop: Shop, cycle: int, demand: list[Demand], held: Sequence[Demand]) -> Snapshot:
    """Pin in what cannot wait, and list the pieces that accepted quotes need now as the fact `held_items`.

    This is done only with a checked plan in hand that pours both beside the planner's own pins and locks, so it never
    makes a problem infeasible. That plan goes along as the `fallback`, for the problem with the held items added.
    """
    promised = [line for line in demand if line.promised]
    if not (promised or held):
        return snapshot
    horizon = Horizon(shop, cycle)
    pinned_out = {item["id"] for item in snapshot.problem["items"] if item["pin"] == "out"}
    jobs = [
        replace(job, ready=max(1, job.ready)) if job.item.id in pinned_out else job for job in horizon.jobs(promised)
    ]
    holds = horizon.held_jobs(held)
    try:
        found = reserve(_firm(snapshot.problem), horizon.equipment, jobs, holds, horizon.margin)
    except BadInputError:
        return snapshot  # The run reports it.
    problem = _pinned(snapshot.problem, found.pieces)
    problem["locked"] = [*problem["locked"], *(wash.model_dump() for wash in found.washes)]
    held_items = [
        job.item.model_dump() | {"pin": "in", "quantity": found.held_pieces[job.item.id]}
        for job in holds
        if job.item.id in found.held_pieces
    ]
    if not check(_firm(problem | {"items": problem["items"] + held_items}), found.plan).valid:
        return snapshot
    for line in snapshot.lines:
        if line["key"] in found.pieces:
            line["promised_moulds"] = found.pieces[line["key"]]
    facts = {"fallback": found.plan.model_dump(), "held_items": held_items, "held_for": sorted(found.held_pieces)}
    return replace(snapshot, problem=problem, facts=snapshot.facts | facts)


def promises_missed(run: Run) -> list[Missed]:
    """The promises that cannot be kept once this plan is poured: by its look-ahead, or else by a booking."""
    shop = Shop.of(run.plant)
    ids = OrderLine.objects.filter(plant=run.plant, promised__isnull=False).values_list("pk", flat=True)
    lines = jobbing_demand(run.plant, shop.operations, ids) + held_demand(run.plant, shop.operations)
    book = book_plan_of(run)
    expected = _booked_dates(run, shop, lines) if book is None else _planned_dates(book)
    return [
        Missed(line.key, line.promised, day)
        for line in lines
        if line.promised and line.key in expected and ((day := expected[line.key]) is None or day > line.promised)
    ]


def held_in_next_cycle(run: Run) -> list[str]:
    """The keys of the accepted quotes' lines that the plan leaves room for."""
    if (book := book_plan_of(run)) is None:
        return list(run.input.facts.get("held_for", ()))
    return [key for key in book.facts["held"] if book.first in book.moulds.get(key, ())]


def _planned_dates(book: BookPlan) -> dict[str, date | None]:
    """By key, of all that the run saw but the lines that are due too far ahead to be planned."""
    outside = {
        key: book.delivery_of(book.first) if line["waits"] == "stock" else None
        for key, line in book.lines.items()
        if line["waits"] in ("stock", "hold", "too_heavy") or line["slack"] < len(book.equipment.cycles)
    }
    return outside | {key: book.delivery(key) for key in book.items}


def _booked_dates(run: Run, shop: Shop, lines: list[Demand]) -> dict[str, date | None]:
    heats, held_now = (run.plan or {}).get("heats", []), run.input.facts.get("held_for", ())
    rest = left_after([line for line in lines if line.moulds and line.key not in held_now], heats)
    horizon = Horizon(shop.after(heats), run.cycle + 1)
    diary, broken = book_promises(lambda: Diary(horizon.equipment), jobs := horizon.jobs(rest))
    book_in_turn(diary, broken)
    verify(diary)
    expected = {line.key: horizon.delivery(-1) for line in lines} | dict.fromkeys(line.key for line in rest)
    return expected | {job.item.id: horizon.delivery(diary.finish(job)) for job in jobs if diary.booked[job]}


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
