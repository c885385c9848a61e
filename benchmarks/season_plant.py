"""A season's foundry as a plant, lived cycle by cycle through the real services. Import it after `start_install`."""

from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any

import solvers
from dss.core.cycles import next_cycle
from dss.models import Run
from dss.releases.releasing import release_run
from dss.runs.queue import start_run
from dss.runs.solving import solve_here
from orders.calendar import Calendar
from orders.importing import order_lines
from orders.models import Alloy, AlloyPair, CapacityOverride, Furnace, Operation, OrderLine, Plant, Reactor, Stage
from orders.services.plants import create_plant
from orders.services.writing import changing
from solvers.cycle.plan import Plan
from solvers.solving import plan_file

Season = dict[str, Any]
Heats = list[dict[str, Any]]


def new_plant(code: str, season: Season) -> Plant:
    """With a new plant's default settings, and no history."""
    plant = create_plant(Plant(code=code, name=code), None)
    first, stages = next_cycle(plant), {stage.code: stage for stage in Stage.objects.filter(plant=plant)}
    alloys = {name: Alloy(plant=plant, code=name) for name in season["alloys"]}
    reactors = {
        each["id"]: Reactor(plant=plant, code=each["id"], max_heats=each["max_heats"]) for each in season["reactors"]
    }
    with changing(plant, None) as change:
        for record in (*alloys.values(), *reactors.values()):
            change.save(record)
        for rule in AlloyPair.Rule.values:
            for before, after in season[rule]:
                change.save(AlloyPair(plant=plant, before=alloys[before], after=alloys[after], rule=rule))
        for each in season["furnaces"]:
            figures = {
                name: each[name] for name in ("capacity_kg", "heat_cost", "economy", "max_heats") if name in each
            }
            links = {"reactor": reactors[each["reactor"]], "last_alloy": alloys.get(each.get("last_alloy"))}
            change.save(furnace := Furnace(plant=plant, code=each["id"], **figures, **links))
            furnace.alloys.set(alloys[name] for name in each.get("alloys") or ())
        for each in season["operations"]:
            minutes = {"capacity_min": each["capacity_min"], "exchange_min": each.get("exchange_min", 0)}
            change.save(Operation(plant=plant, code=each["id"], stage=stages[each["stage"]], **minutes))
        for closed in season["closed"]:
            for reactor in reactors.values():
                change.save(CapacityOverride(plant=plant, cycle=first + closed, reactor=reactor, max_heats=0))
    return plant


def add_lines(plant: Plant, lines: list[dict[str, Any]], first: int) -> None:
    calendar = Calendar.of(plant)
    rows = [
        {
            "order": line["id"],
            "line": "1",
            "part": line["id"],
            "poured_kg": line["weight_kg"],
            "due": calendar.delivery(first + line["due"]).isoformat(),
            "ready": (calendar.work_starts(first + line["arrives"]) - timedelta(days=3)).isoformat(),
        }
        | {name: line[name] for name in ("alloy", "quantity", "unit_price", "unit_cost", "minutes")}
        for line in lines
    ]
    order_lines.apply(plant, rows, None)


def live(code: str, season: Season, plan: Callable[[Plant], Run]) -> Iterator[Heats]:
    """Before each cycle add the lines that arrive; then plan, release, and yield the heats."""
    plant = new_plant(code, season)
    first, last_arrival = next_cycle(plant), max(line["arrives"] for line in season["lines"])
    for cycle in range(season["cycles"]):
        if arriving := [line for line in season["lines"] if line["arrives"] == cycle]:
            add_lines(plant, arriving, first)
        if not OrderLine.objects.filter(plant=plant).to_plan().exists():
            if cycle >= last_arrival:
                return
            # An empty book cannot be planned, so a line on hold stands in while the cycle goes by.
            waiting = {"order": "none", "part": "none", "alloy": season["alloys"][0], "poured_kg": 1, "quantity": 1}
            order_lines.apply(plant, [waiting | {"due": plant.today().isoformat(), "status": "hold"}], None)
        run = plan(plant)
        release_run(run, None)
        yield (run.plan or {})["heats"]


def by_default(plant: Plant, seconds: float) -> Run:
    return solve_here(start_run(plant, None, time_limit=seconds))


def by_due_date(plant: Plant) -> Run:
    """A run whose plan is the first cycle of the due-date rule."""
    run = start_run(plant, None)
    book = solvers.solve(solvers.read_problem(run.input.lookahead), "due-date").plan.model_dump()
    heats = next((cycle["heats"] for cycle in book["cycles"] if cycle["id"] == str(run.cycle)), [])
    plan = plan_file(solvers.read_problem(run.input.problem), Plan.model_validate({"heats": heats}), "due-date")
    run.status, run.plan, run.objective = Run.Status.DONE, plan.model_dump(), plan.objective
    run.save()
    return run
