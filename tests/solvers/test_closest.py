"""The closest plan of seeded random problems, many of whose hard demand cannot be met."""

from itertools import accumulate

import pytest

import solvers
from solvers import read_problem
from solvers.closest.diecast import ease
from solvers.closest.solving import solve_closest
from solvers.core.stop import Stop
from tests.solvers.daily import problems as daily
from tests.solvers.diecast.plants import random_plant, route, two_parts
from tests.solvers.shift import problems as shift

PROBLEMS = {
    "daily": lambda seed: daily.generated(seed, firm=0.8),
    "shift": lambda seed: shift.generated(seed, firm=0.8),
    "diecast": lambda seed: random_plant(seed, parts=3, machines=1, periods=3, hours=8, load=1.2),
}


def hard_demand(problem):
    if problem.kind == "diecast":
        return {part.id: part.demand_min for part in problem.parts}
    return {item.id: item.demand for item in problem.items if item.backlog_cost is None}


@pytest.mark.parametrize("kind", PROBLEMS)
def test_only_an_infeasible_problem_is_eased_and_its_plan_passes_the_eased_one(kind):
    eased_count = 0
    for seed in range(20):
        problems = [problem := PROBLEMS[kind](seed)]
        urgency = {name: [1.0] * len(demand) for name, demand in hard_demand(problem).items()}
        plan = solve_closest(problem, urgency, time_limit=60, on_eased=problems.append).plan
        stored = solvers.read_problem(problems[-1].model_dump())
        assert (plan.found, solvers.check(stored, plan).valid) == (True, True), seed
        assert (len(problems) > 1) == (solvers.solve(problem, time_limit=60).plan.status == "infeasible"), seed
        for name, asked in hard_demand(problem).items():
            totals = zip(accumulate(hard_demand(stored)[name]), accumulate(asked), strict=True)
            assert all(met <= due + 1e-6 for met, due in totals), seed
        eased_count += len(problems) > 1
    assert eased_count >= 3


def test_a_die_casting_plant_is_not_left_idle_when_its_time_has_passed():
    part = {"id": "A", "demand_min": [12, 0], "machines": {"M1": route(setup_hours=0)}}
    eased, plan = ease(read_problem(two_parts(parts=[part])), {"A": [1.0, 1.0]}, Stop(0), None, 0)
    assert (eased.parts[0].demand_min[0], plan.deliveries["A"][0]) == (10, 10)
