import random
from itertools import islice, product
from pathlib import Path

import numpy as np
import pytest

from benchmarks.plants import Shift
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.registry import check, read_problem
from solvers.shift.arrays import ShiftArrays
from solvers.shift.methods.ascent import ascend, bound_choices, new_ascent
from solvers.shift.methods.branching import Tree, branch_and_bound
from solvers.shift.methods.flow import ANY_ALLOY, Flow
from solvers.shift.methods.relaxation import new_relaxation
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
@pytest.mark.parametrize(("with_machines", "depth"), list(product([False, True], [1, 2])))
def test_the_tree_alone_reaches_the_optimum_from_a_poor_plan(seed, with_machines, depth):
    problem = generated(seed, items=5, firm=0)
    search = Search(problem, check, Stop(120))
    shared = SharedState(ShiftArrays(problem), search)
    shared.try_sequence(np.zeros(3, dtype=np.int64), search.stop)
    for _ in Tree(shared, search.stop, depth, with_machines=with_machines).grow():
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


def raised(problem, depth, target, steps=400, with_machines=False):
    """The bound after some steps from no prices, and the bound on each choice of alloy."""
    flow = Flow(ShiftArrays(problem))
    relaxation = new_relaxation(flow, depth, with_machines=with_machines)
    ascent, fixed_cost = new_ascent(flow, relaxation, 1.0), flow.arrays.orders.fixed_cost
    bound = ascend(relaxation, ascent, target, 0.5, 0.002, steps)
    return bound + fixed_cost, bound_choices(relaxation, ascent) + fixed_cost


@pytest.mark.parametrize("seed", range(8))
def test_no_prices_bound_a_choice_of_alloy_above_a_sequence_that_makes_it(seed):
    problem = generated(seed, periods=4, items=4, firm=0)
    costs = {
        sequence: sequence_cost(problem, [problem.alloys[alloy] for alloy in sequence])
        for sequence in product(range(3), repeat=4)
    }
    for depth, steps, with_machines in product([1, 2, 3], [5, 400], [False, True]):
        bound, through = raised(problem, depth, max(costs.values()) + 1, steps, with_machines)
        assert through.min(axis=1) == pytest.approx([bound] * 4)
        assert all(through[range(4), sequence].max() <= cost + 1e-6 for sequence, cost in costs.items())


def test_the_bound_pays_for_a_change():
    periods = [{"id": f"S{t}", "hours": 4, "melt_rate": 10} for t in range(4)]
    items = [
        {"id": alloy, "alloys": [alloy], "rates": {"M1": 10}, "demand": [0, 0, 0, 1]} for alloy in ("grey", "ductile")
    ]
    problem = read_problem(edit_heats(periods=periods, items=items))
    assert raised(problem, 1, 12.0)[0] == pytest.approx(enumerated(problem), rel=1e-2)


def test_longer_windows_prove_more():
    problem = read_problem(Shift(40, 16).generate(random.Random(0)))
    cost = solve(problem, "priority", time_limit=60).plan.objective
    bounds = [raised(problem, depth, cost)[0] for depth in (1, 2, 3)]
    assert bounds[0] < bounds[1] < bounds[2] < cost


def test_the_bound_with_machines_comes_close_where_they_are_the_limit():
    problem = read_problem(Shift(12, 4, furnace=1.4, machines=0.5, alloys=3).generate(random.Random(0)))
    optimum = enumerated(problem)
    without, with_machines = (raised(problem, 2, optimum, 700, each)[0] for each in (False, True))
    assert without < 0.9 * optimum
    assert 0.95 * optimum < with_machines <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("changes", [{"items": []}, {"alloys": [{"id": "grey", "setup_cost": 7}], "items": []}])
def test_a_plant_with_no_orders_pays_for_its_first_setup(changes):
    plan = solve(read_problem(edit_heats(initial_alloy=None, **changes)), time_limit=60).plan
    assert (plan.status, plan.objective) == ("optimal", 7)


@pytest.mark.parametrize("seed", range(6))
def test_on_a_long_horizon_no_bound_passes_a_plan(seed, caplog):
    problem = generated(seed, periods=14, items=4, firm=0.1 * (seed % 2))
    plan, other = (solve(problem, method, time_limit=1).plan for method in ("auto", "priority"))
    assert plan.found == other.found
    assert not plan.found or plan.bound <= min(plan.objective, other.objective) * (1 + 1e-6)
    assert "dropped" not in caplog.text


def test_the_dear_prices_of_a_poor_sequence_do_not_spoil_the_next_tree():
    """The demo's generated plant, in which work left at the end costs a thousand times a shift's stock."""
    problem = read_problem(Path(__file__).with_name("demo-plant.json").read_bytes())
    shared = SharedState(ShiftArrays(problem), search := Search(problem, check, stop := Stop(600, iterations=1)))
    shared.try_sequence(np.array([1, 1, 2, 2, 3, 3, 3, 3, 3, 0, 0, 1, 1, 2, 2, 2]), stop)
    shared.machines_bind, steps = False, branch_and_bound(shared, stop)
    next(steps)
    shared.flow.solve(np.array([1, 2, 3, *[0] * 13]), stop)
    shared.machines_bind = True
    list(islice(steps, 4000))
    assert (search.proved, round(search.objective)) == (True, 23085)
