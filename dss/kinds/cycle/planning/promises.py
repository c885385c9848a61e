"""Makes the plan of a plant that plans for the most value keep the dates that were promised."""

from collections.abc import Sequence
from dataclasses import replace

from dss.core.snapshot import ProblemFile, Snapshot
from dss.kinds.cycle.planning.booking import BookingInput
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.demand import Demand
from solvers.core.errors import BadInputError
from solvers.cycle.booking.reserving import reserve
from solvers.cycle.check import check
from solvers.cycle.problem import Problem
from solvers.files.reading import build


def keep_promises(
    snapshot: Snapshot, equipment: JobbingEquipment, cycle: int, demand: list[Demand], held: Sequence[Demand]
) -> Snapshot:
    """Pin in what cannot wait, and list the pieces that accepted quotes need now as the fact `held_items`.

    This is done only if there is a checked plan that pours both beside the planner's own pins and locks, so it never
    makes a problem infeasible. That plan goes along as the `fallback`, for the problem with the held items added.
    """
    promised = [line for line in demand if line.promised]
    if not (promised or held):
        return snapshot
    booking = BookingInput(equipment, cycle)
    pinned_out = {item["id"] for item in snapshot.problem["items"] if item["pin"] == "out"}
    jobs = [
        replace(job, ready=max(1, job.ready)) if job.item.id in pinned_out else job for job in booking.jobs(promised)
    ]
    holds = booking.held_jobs(held)
    try:
        found = reserve(_required_part(snapshot.problem), booking.empty_problem, jobs, holds, booking.margin)
    except BadInputError:
        return snapshot  # The run reports it.
    problem = _pinned(snapshot.problem, found.pieces)
    problem["locked"] = [*problem["locked"], *(wash.model_dump() for wash in found.washes)]
    held_items = [
        job.item.model_dump() | {"pin": "in", "quantity": found.held_pieces[job.item.id]}
        for job in holds
        if job.item.id in found.held_pieces
    ]
    if not check(_required_part(problem | {"items": problem["items"] + held_items}), found.plan).valid:
        return snapshot
    for line in snapshot.lines:
        if line["key"] in found.pieces:
            line["promised_moulds"] = found.pieces[line["key"]]
    facts = {"fallback": found.plan.model_dump(), "held_items": held_items, "held_for": sorted(found.held_pieces)}
    return replace(snapshot, problem=problem, facts={**snapshot.facts, **facts})


def _required_part(problem: ProblemFile) -> Problem:
    """The problem with only its pinned and locked items, which is much quicker to book and check."""
    in_locks = {name for heat in problem["locked"] for name in heat["items"]}
    items = [item for item in problem["items"] if item["pin"] == "in" or item["id"] in in_locks]
    return build(Problem, problem | {"items": items})


def _pinned(problem: ProblemFile, pieces: dict[str, int]) -> ProblemFile:
    items = [
        item | {"pin": "in", "quantity": pieces[item["id"]]} if item["id"] in pieces else item
        for item in problem["items"]
    ]
    return problem | {"items": items}
