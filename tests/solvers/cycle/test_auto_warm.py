"""Re-planning from an earlier plan."""

from collections import Counter

import pytest

from benchmarks.warm import revalued, share_unmoved
from solvers import check, solve
from solvers.core.stop import Stop
from solvers.cycle.methods.auto.stability import stabilised
from solvers.cycle.plan import Heat, Plan
from tests.solvers.cycle.test_auto import PATIENCE, benchmark, plan_for
from tests.solvers.cycle.tiny import problem_of, random_problem


@pytest.fixture(scope="module")
def problem():
    return benchmark("lines-120")


@pytest.fixture(scope="module")
def earlier(problem):
    return plan_for(problem, iterations=200)


def plan_of(*heats):
    return Plan(heats=[Heat(furnace=furnace, alloy=alloy, items=Counter(items)) for furnace, alloy, *items in heats])


def test_is_never_worse_than_a_valid_warm_start(problem, earlier):
    assert plan_for(problem, time_limit=0, warm_start=earlier).objective >= earlier.objective


def test_an_optimal_warm_start_comes_back_unchanged():
    problem = problem_of([{"weight_kg": 50}] * 4, [{}, {}])
    earlier = plan_of(("F2", "A", "I4", "I1"), ("F2", "A", "I2", "I3"))
    assert plan_for(problem, warm_start=earlier).heats == earlier.heats


def test_most_pieces_keep_their_heat_when_values_move(problem, earlier):
    changed = revalued(problem, seed=1)
    warm, cold = plan_for(changed, iterations=100, warm_start=earlier), plan_for(changed, iterations=100)
    assert warm.objective >= check(changed, earlier).objective
    assert share_unmoved(earlier, warm) > max(0.7, share_unmoved(earlier, cold))


def test_repairs_a_start_that_the_data_has_outdated(problem, earlier):
    poured = [item for heat in earlier.heats for item in heat.items]
    left_out = next(item.id for item in problem.items if item.id not in poured)
    pins = {poured[-2]: "out", left_out: "in"}
    lock = next(heat for heat in earlier.heats if heat.items and heat.furnace == "F2")
    changed = problem.model_copy(
        update={
            "items": [
                item.model_copy(update={"pin": pins.get(item.id)}) for item in problem.items if item.id != poured[-1]
            ],
            "furnaces": [*problem.furnaces[1:3], problem.furnaces[3].model_copy(update={"capacity_kg": 1200.0})],
            "reactors": [reactor.model_copy(update={"max_heats": 7}) for reactor in problem.reactors],
            "locked": [lock],
        }
    )
    assert not check(changed, earlier).valid
    warm = plan_for(changed, iterations=100, warm_start=earlier)
    assert warm.objective >= 0.98 * plan_for(changed, iterations=100).objective


def test_a_plan_for_another_problem_does_no_harm():
    problems = [random_problem(seed, items=15, heats=6, most_pieces=4) for seed in range(9)]
    plans = [plan_for(problem, iterations=10) for problem in problems]
    for problem, cold, stranger in zip(problems[1:], plans[1:], plans, strict=False):
        assert solve(problem, iterations=10, threads=1, warm_start=stranger).plan.found == cold.found


def test_heats_and_pieces_go_back_to_their_places():
    problem = problem_of([{}, {}, {}, {"alloy": "B"}, {}], [{}, {}], heats=3)
    earlier = plan_of(("F1", "B", "I4"), ("F1", "A", "I1"), ("F2", "A", "I2", "I3"))
    shuffled = plan_of(("F1", "A", "I3"), ("F2", "A", "I1", "I2", "I5"), ("F2", "B", "I4"))
    expected = plan_of(("F1", "B", "I4"), ("F1", "A", "I1"), ("F2", "A", "I2", "I3", "I5"))
    assert stabilised(problem, shuffled, earlier, Stop(PATIENCE)).heats == expected.heats


def test_nothing_goes_back_at_a_cost():
    items = [{"weight_kg": 60}, {"weight_kg": 60}, {"alloy": "B"}]
    problem = problem_of(items, [{"economy": 5}], heats=3, economic=[["A", "B"]])
    earlier = plan_of(("F1", "B", "I3"), ("F1", "A", "I1", "I2"), ("F1", "A"))
    better = plan_of(("F1", "A", "I1"), ("F1", "A", "I2"), ("F1", "B", "I3"))
    assert stabilised(problem, better, earlier, Stop(PATIENCE)).heats == better.heats
