"""What every `daily` and `shift` method must do, in one body each."""

from importlib import import_module
from pathlib import Path

import pytest

from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.registry import METHODS, check, read_problem
from solvers.solving import solve
from tests.solvers.daily import problems as daily
from tests.solvers.shift import problems as shift

KINDS = {"daily": daily, "shift": shift}
PROBLEMS = Path(__file__).parents[2] / "benchmarks" / "problems"
EXACT = ("auto", "mip")
every_kind = pytest.mark.parametrize("kind", KINDS)
every_method = pytest.mark.parametrize(("kind", "method"), [(kind, name) for kind in KINDS for name in METHODS[kind]])


def least_cost(problem):
    best = KINDS[problem.kind].enumerated(problem)
    return best[0] if isinstance(best, tuple) else best


def large(kind):
    return read_problem(
        (PROBLEMS / {"daily": "daily/book-111.json", "shift": "shift/n45-t12-b10.json"}[kind]).read_text()
    )


@every_kind
@pytest.mark.parametrize("seed", range(20))
def test_tiny_problems_against_enumeration(kind, seed):
    problem = KINDS[kind].generated(seed)
    optimum = least_cost(problem)
    for method in METHODS[kind]:
        plan = solve(problem, method, time_limit=60, threads=1 + seed % 2).plan
        if optimum is None:
            assert (plan.status, "is short by" in plan.reason) == ("infeasible", True), method
            continue
        assert optimum <= plan.objective + 1e-4, method
        assert plan.bound is None if method == "greedy" else plan.bound <= optimum + 1e-4, method
        if method in EXACT:
            assert (plan.status, plan.objective) == ("optimal", pytest.approx(optimum, rel=1e-4, abs=1e-6)), method


@every_method
@pytest.mark.parametrize("seed", range(3))
def test_random_problems_get_valid_plans(kind, method, seed):
    problem, seen = KINDS[kind].generated(seed, periods=5, items=14, alloys=4, firm=0), []
    plan = solve(problem, method, time_limit=60, iterations=2, threads=2, progress=seen.append).plan
    for each in [plan, *(each for each in seen if each.found)]:
        verdict = check(problem, each)
        assert (verdict.valid, verdict.objective) == (True, each.objective)
    bounds = [each.bound for each in [*seen, plan] if each.bound is not None]
    assert (plan.bound is None) == (method == "greedy")
    assert bounds == sorted(bounds) or plan.status == "optimal"
    assert max(bounds, default=0) <= plan.objective + 1e-6


@every_method
def test_a_shortage_is_told_by_item_period_and_amount(kind, method):
    data = KINDS[kind].edit_heats()
    data["items"][0]["demand"] = [7, 0] if kind == "daily" else [42, 0]
    result = solve(read_problem(data), method, time_limit=60)
    assert (result.plan.status, result.plan.objective, result.plan.bound) == ("infeasible", None, None)
    period = data["periods"][0]["id"]
    assert [reason.fields for reason in result.reasons[1:]] == [
        {"item": data["items"][0]["id"], "period": period, "amount": 2}
    ]


@every_method
@pytest.mark.parametrize("emptied", ["items", "periods", "equipment"])
def test_empty_problems(kind, method, emptied):
    data = KINDS[kind].edit_heats()
    if emptied == "equipment":
        data["furnaces" if kind == "daily" else "machines"] = []
        data["items"] = [data["items"][1] | ({} if kind == "daily" else {"rates": {}})]
    else:
        data["items"] = data[emptied] = []
    plan = solve(read_problem(data), method, time_limit=60).plan
    assert plan.objective == (0 if emptied != "equipment" else 153 if kind == "daily" else 765)


@every_kind
def test_the_baseline_model_solves_the_problem_worked_by_hand(kind):
    problem = read_problem(KINDS[kind].edit_heats())
    search = Search(problem, check, Stop(60))
    import_module(f"solvers.{kind}.methods.baseline").BASELINES["plain-highs"](problem, search)
    assert (search.proved, search.objective) == (True, pytest.approx(least_cost(problem)))


@every_kind
def test_a_warm_start_is_never_lost(kind):
    good = solve(large(kind), time_limit=60, iterations=2, threads=1).plan
    assert solve(large(kind), time_limit=0, warm_start=good).plan.objective <= good.objective + 1e-6


@every_kind
@pytest.mark.parametrize("seed", range(4))
def test_a_warm_start_for_other_data_is_repaired(kind, seed):
    stale = solve(KINDS[kind].generated(seed + 50, periods=4, items=5, firm=0), time_limit=60, iterations=1).plan
    problem = KINDS[kind].generated(seed, firm=0)
    plan = solve(problem, time_limit=60, warm_start=stale).plan
    assert plan.objective == pytest.approx(least_cost(problem), rel=1e-4, abs=1e-6)


@every_kind
@pytest.mark.parametrize("method", EXACT)
def test_cancelling_keeps_the_best_plan_so_far(kind, method):
    seen = []
    plan = solve(
        large(kind), method, time_limit=3600, progress=seen.append, cancelled=lambda: sum(one.found for one in seen) > 0
    ).plan
    assert plan.status == "feasible"
    assert plan.objective == min(one.objective for one in seen if one.found)


@every_kind
def test_a_seed_and_a_count_of_iterations_repeat_a_run(kind):
    first, second = (solve(large(kind), time_limit=600, iterations=1, seed=3, threads=1).plan for _ in range(2))
    assert first.model_dump(exclude={"seconds", "bound"}) == second.model_dump(exclude={"seconds", "bound"})
