"""One body of tests for every die-casting method."""

import random
import threading
from pathlib import Path

import pytest

from benchmarks import lot_sizing
from benchmarks.plants import Diecast
from solvers.core.base import gap
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.diecast.arrays import arrays_of
from solvers.diecast.methods.baseline import BASELINES
from solvers.diecast.methods.flows import Flows
from solvers.diecast.plan import Run
from solvers.registry import METHODS, check, read_problem
from solvers.solving import solve
from tests.solvers.diecast.plants import enumerate_best, random_plant, route, two_parts

PROBLEMS = Path(__file__).parents[3] / "benchmarks" / "problems" / "diecast"
every_method = pytest.mark.parametrize("method", METHODS["diecast"])
exact_methods = pytest.mark.parametrize("method", ["auto", "mip"])


def plan_for(problem, method="auto", **options):
    return solve(problem, method, **{"time_limit": 300, "threads": 1} | options).plan


def benchmark(name):
    return read_problem((PROBLEMS / f"{name}.json").read_text())


@every_method
def test_the_worked_example(method):
    plan = plan_for(read_problem(two_parts()), method)
    assert plan.objective == 55
    assert [(run.period, run.part, run.quantity) for run in plan.runs] == [
        ("W1", "A", 6),
        ("W1", "B", 2),
        ("W2", "B", 10),
    ]


@pytest.mark.parametrize("seed", range(30))
def test_tiny_problems_against_enumeration(seed):
    parts, machines, periods = [(2, 2, 2), (3, 1, 3), (2, 1, 4)][seed % 3]
    problem = random_plant(seed, parts, machines, periods, hours=3, load=0.7)
    best = enumerate_best(problem)
    baseline = Search(problem, check, Stop(300))
    BASELINES["plain-highs"](problem, baseline)
    assert baseline.objective == pytest.approx(best)
    for method in ("auto", "mip"):
        plan = plan_for(problem, method)
        assert (plan.status, plan.objective) == ("infeasible" if best is None else "optimal", pytest.approx(best))
    quick = plan_for(problem, "constructive")
    if best is None:
        assert "short by" in quick.reason
    else:
        assert quick.status == "unknown" or quick.objective <= best + 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_larger_problems_get_valid_plans_under_the_bound(seed):
    problem = random_plant(seed, parts=12, machines=5, periods=8, hours=160, load=0.2)
    plan, quick = plan_for(problem, iterations=30, threads=1 + seed % 2), plan_for(problem, "constructive")
    assert check(problem, plan).valid
    assert plan.objective <= plan.bound
    assert quick.objective is None or quick.objective <= plan.objective


@every_method
@pytest.mark.parametrize("changes", [{}, {"parts": [], "machines": []}, {"periods": []}])
def test_a_plant_with_nothing_to_do(method, changes):
    part = {"id": "A", "demand_min": [] if "periods" in changes else [0, 0], "machines": {}}
    plan = plan_for(read_problem(two_parts(machines=[], parts=[part]) | changes), method)
    assert (plan.objective, plan.runs) == (0, [])


@every_method
def test_pieces_that_take_no_time_and_demand_with_no_limit(method):
    data = two_parts()
    data["parts"][0] |= {"machines": {"M1": route(0)}, "demand_max": [1000, 0]}
    data["parts"][1] |= {"demand_max": [10**9, 10**9]}
    assert plan_for(read_problem(data), method).objective == 1000 * 4 + 18 * 3 - 5


@every_method
def test_a_part_that_no_plan_could_supply_is_named(method):
    data = two_parts()
    data["parts"][1] |= {"demand_min": [2, 25], "demand_max": None}
    plan = plan_for(read_problem(data), method)
    assert plan.status == "infeasible"
    assert "B is short by at least 9 by the end of W2" in plan.reason


@exact_methods
def test_a_shortfall_that_only_the_crew_causes_is_named(method):
    parts = [{"id": name, "demand_min": [count], "machines": {"M1": route()}} for name, count in (("A", 3), ("B", 1))]
    data = two_parts(periods=[{"id": "W1", "crew_hours": 3}], machines=[{"id": "M1", "hours": 10}], parts=parts)
    plan = plan_for(read_problem(data), method)
    assert plan.status == "infeasible"
    assert plan.reason == "Minimum demand cannot be met. The closest plan found leaves B short by 1 for W1."


@exact_methods
def test_a_tool_is_mounted_early_and_kept_through_a_shutdown(method):
    part = {"id": "A", "demand_min": [0, 0, 10], "holding_cost": 1, "machines": {"M1": route()}}
    data = two_parts(
        periods=[{"id": name} for name in "XYZ"], machines=[{"id": "M1", "hours": [2, 0, 10]}], parts=[part]
    )
    assert [run.quantity for run in plan_for(read_problem(data), method).runs] == [0, 0, 10]


def test_constructive_plans_every_benchmark():
    assert {plan_for(benchmark(path.stem), "constructive").status for path in PROBLEMS.glob("*.json")} == {"feasible"}


def test_auto_repeats_itself_and_comes_close_on_lot_sizing():
    problem = lot_sizing.generate(1)
    first, second = (plan_for(problem, iterations=60, seed=3) for _ in range(2))
    assert first.runs == second.runs
    assert gap(first.objective, first.bound) < 0.02


def test_a_plant_of_many_parts_is_planned_close_to_its_bound():
    problem = read_problem(Diecast(60, 20, 8, load=0.5, fit_share=0.2).generate(random.Random(1)))
    plan = plan_for(problem, iterations=30)
    assert 0 <= plan.bound - plan.objective < 0.015 * plan.objective


def test_a_warm_start_is_kept_and_repaired_when_the_plant_changes():
    problem = benchmark("p16-m16-t9")
    warm = plan_for(problem, iterations=60)
    assert plan_for(problem, iterations=5, warm_start=warm).objective >= warm.objective

    slower = [machine.model_copy(update={"hours": [h - 2 for h in machine.hours]}) for machine in problem.machines]
    changed = problem.model_copy(update={"machines": slower})
    stale = warm.model_copy(update={"runs": [*warm.runs, Run(machine="gone", period="W1", part="P01", quantity=1)]})
    repaired = plan_for(changed, iterations=5, warm_start=stale)
    assert repaired.objective > max(0.98 * warm.objective, plan_for(changed, iterations=5).objective)


@exact_methods
def test_cancel_returns_the_best_plan_so_far(method):
    problem, seen = benchmark("p22-m20-t9"), threading.Event()

    def cancel_once_bounded(plan):
        if plan.found and plan.bound is not None and timer.ident is None:
            timer.start()

    timer = threading.Timer(0.3, seen.set)
    plan = plan_for(problem, method, time_limit=10**5, threads=2, cancelled=seen.is_set, progress=cancel_once_bounded)
    assert plan.status == "feasible"
    assert check(problem, plan).valid


def test_the_lot_sizing_benchmark_tabulates_and_keeps_its_problems(tmp_path, capsys):
    lot_sizing.main(["--problems", "1", "--parts", "4", "--periods", "3", "--threads", "1", "--write", str(tmp_path)])
    assert "| 1 | optimal |" in capsys.readouterr().out
    assert read_problem((tmp_path / "lot-sizing-1.json").read_text()) == lot_sizing.generate(1, 4, 3)


def test_an_overloaded_plant_is_told_cuts_that_cover_its_overload():
    data = benchmark("p13-m7-t7").model_dump()
    for part in data["parts"]:
        part["demand_min"][0] = part["demand_max"][0] = 2 * part["demand_min"][0]
    result = solve(read_problem(data), time_limit=300, iterations=10, threads=1)
    assert result.plan.status == "infeasible"
    parts, periods = {part["id"]: part for part in data["parts"]}, [period["id"] for period in data["periods"]]
    for cut in (reason.fields for reason in result.reasons if reason.template.startswith("The closest")):
        parts[cut["part"]]["demand_min"][periods.index(cut["period"])] -= cut["amount"]
    relaxed = Flows(arrays_of(read_problem(data))).relax(Stop(300))
    assert relaxed.pieces_short < 0.01


def test_a_small_plant_gets_the_very_best_whole_pieces():
    """The baseline model proves this optimum. Rounding one run at a time loses about 20."""
    assert plan_for(benchmark("p4-m3-t4")).objective == pytest.approx(688774.403, abs=0.01)
