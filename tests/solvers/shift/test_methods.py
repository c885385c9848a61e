import random
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from benchmarks.plants import Shift
from solvers.backends import mip
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.registry import check, read_problem
from solvers.shift.arrays import ShiftArrays
from solvers.shift.methods.annealing import costs_of
from solvers.shift.methods.ascent import new_ascent
from solvers.shift.methods.branching import Tree
from solvers.shift.methods.flow import ANY_ALLOY, Flow
from solvers.shift.methods.interior import InteriorPoint
from solvers.shift.methods.model import order_model
from solvers.shift.methods.pricing import ascend
from solvers.shift.methods.rules import by_backlog, by_priority
from solvers.shift.methods.shared_state import SharedState
from solvers.solving import solve
from tests.solvers.shift.problems import edit_heats, enumerated, generated, sequence_cost

EXAMPLES = Path(__file__).parents[3] / "benchmarks" / "problems" / "shift"


@pytest.mark.parametrize(("shifts", "cost"), [(3, 4825), (6, 8530), (12, 15940)])
def test_the_papers_examples_are_proved(shifts, cost):
    problem = read_problem((EXAMPLES / f"paper-t{shifts}.json").read_text())
    plan = solve(problem, time_limit=120).plan
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(cost))
    assert solve(problem, "transport", time_limit=120).plan.objective == pytest.approx(cost, rel=0.01)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("with_machines", "by_campaigns"), list(product([False, True], repeat=2)))
def test_the_tree_alone_reaches_the_optimum_from_a_poor_plan(seed, with_machines, by_campaigns):
    problem = generated(seed, items=5, firm=0)
    search = Search(problem, check, Stop(120))
    shared = SharedState(ShiftArrays(problem), search)
    shared.try_sequence(np.zeros(3, dtype=np.int64), search.stop)
    for _ in Tree(shared, search.stop, with_machines=with_machines, by_campaigns=by_campaigns).grow():
        pass
    assert (search.objective, search.bound) == pytest.approx((enumerated(problem),) * 2, rel=1e-4)


@pytest.mark.parametrize(("method", "hours"), [("auto", 2), ("priority", 2), ("mip", 2), ("transport", 3)])
def test_machines_are_balanced_except_where_the_paper_asks_for_least_time(method, hours):
    items = [{"id": "hub", "alloys": ["grey"], "rates": {"M1": 10, "M2": 5}, "demand": [30, 0]}]
    assert solve(read_problem(edit_heats(items=items)), method, time_limit=60).plan.busiest_machine_hours == hours


def test_of_equal_plans_the_one_that_spreads_work_over_the_shifts_wins():
    items = [{"id": "hub", "alloys": ["grey"], "rates": {"M1": 10}, "demand": [0, 30]}]
    assert solve(read_problem(edit_heats(items=items)), time_limit=60).plan.busiest_machine_hours == 1.5


def test_the_two_priority_rules_differ_as_in_the_paper():
    """Rule (18) favours many urgent items, and (18') a large quantity."""
    item = {"rates": {"M1": 100}, "backlog_cost": 1}
    items = [item | {"id": name, "alloys": ["grey"], "demand": [4, 0]} for name in "ab"]
    items.append(item | {"id": "c", "alloys": ["ductile"], "demand": [30, 0]})
    flow = Flow(ShiftArrays(read_problem(edit_heats(items=items))))
    flow.solve(np.full(2, ANY_ALLOY), Stop(60))
    no_shifts = np.zeros(0, dtype=np.int64)
    assert [score for score, _ in by_priority(flow, no_shifts)] == [8**2, 30 - 11]
    assert [score for score, _ in by_backlog(flow, no_shifts)] == [8, 30 - 11]


def test_an_item_that_no_machine_moulds_is_named():
    data = edit_heats()
    data["items"][0]["rates"] = {"M1": 0}
    assert "No machine can mould hub" in solve(read_problem(data)).plan.reason


def raised(flow, steps, target, **how):
    ascent = new_ascent(flow, **how)
    bound, _ = ascend(costs_of(flow), ascent, -np.inf, target, 0.3, steps, 40)
    return bound + flow.arrays.orders.fixed_cost, ascent


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("by_campaigns", [False, True])
def test_no_prices_bound_a_choice_of_alloy_above_a_sequence_that_makes_it(seed, by_campaigns):
    problem = generated(seed, periods=4, firm=0)
    flow = Flow(ShiftArrays(problem))
    costs = {
        sequence: sequence_cost(problem, [problem.alloys[alloy] for alloy in sequence])
        for sequence in product(range(3), repeat=4)
    }
    prices = np.random.default_rng(seed).normal(1, 1, (1 + len(problem.machines), 3, 4))
    for resource_prices in (None, prices):
        bound, ascent = raised(
            flow, 500, max(costs.values()), by_campaigns=by_campaigns, resource_prices=resource_prices
        )
        through = ascent.through + flow.arrays.orders.fixed_cost
        assert through.min(axis=1) == pytest.approx([bound] * 4)
        assert all(through[range(4), sequence].max() <= cost + 1e-6 for sequence, cost in costs.items())


def test_the_bound_by_campaigns_pays_for_a_change():
    periods = [{"id": f"S{t}", "hours": 4, "melt_rate": 10} for t in range(4)]
    items = [
        {"id": alloy, "alloys": [alloy], "rates": {"M1": 10}, "demand": [0, 0, 0, 1]} for alloy in ("grey", "ductile")
    ]
    problem = read_problem(edit_heats(periods=periods, items=items))
    flow = Flow(ShiftArrays(problem))
    assert raised(flow, 2000, 12.0, by_campaigns=False)[0] < 3
    assert raised(flow, 2000, 12.0, by_campaigns=True)[0] == pytest.approx(enumerated(problem), rel=1e-3)


@pytest.mark.parametrize("plant", [Shift(8, 16, alloys=3), Shift(8, 5, furnace=1.4, machines=0.6, alloys=3)])
def test_the_interior_points_prices_prove_about_as_much_as_the_linear_model(plant):
    arrays = ShiftArrays(read_problem(plant.generate(random.Random(0))))
    linear = mip.solve(order_model(arrays, with_machines=True)[0], Stop(60), relax=True).bound
    point, flow = InteriorPoint(Flow(arrays), linear, with_machines=plant.machines < 1), Flow(arrays)
    for _ in range(35):
        point.advance()
    ascent = new_ascent(flow, by_campaigns=False, resource_prices=point.price)
    ascent.worth[:] = point.worth
    assert ascend(costs_of(flow), ascent, -np.inf, np.inf, 0.0, 1, 1)[0] > 0.99 * linear


def test_the_bound_rises_alike_in_one_batch_of_steps_and_in_many():
    flow = Flow(ShiftArrays(read_problem((EXAMPLES / "n10-t6-b10.json").read_text())))
    costs, ascent, bound, step_size = costs_of(flow), new_ascent(flow, by_campaigns=False), -np.inf, 0.3
    for _ in range(100):
        bound, step_size = ascend(costs, ascent, bound, 1e5, step_size, 1, 6)
    assert (bound, step_size) == ascend(costs, new_ascent(flow, by_campaigns=False), -np.inf, 1e5, 0.3, 100, 6)


@pytest.mark.parametrize("seed", range(6))
def test_on_a_long_horizon_no_bound_passes_a_plan(seed, caplog):
    problem = generated(seed, periods=14, items=4, firm=0.1 * (seed % 2))
    plan, other = (solve(problem, method, time_limit=1).plan for method in ("auto", "priority"))
    assert plan.found == other.found
    assert not plan.found or plan.bound <= min(plan.objective, other.objective) * (1 + 1e-6)
    assert "dropped" not in caplog.text
