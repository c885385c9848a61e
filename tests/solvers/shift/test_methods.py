from pathlib import Path

import numpy as np
import pytest

from solvers.backends import mip
from solvers.core.search import Search
from solvers.core.stop import Stop
from solvers.registry import check, read_problem
from solvers.shift.arrays import ShiftArrays
from solvers.shift.methods.annealing import costs_of
from solvers.shift.methods.branching import branch_and_bound
from solvers.shift.methods.flow import ANY_ALLOY, Flow
from solvers.shift.methods.model import order_model
from solvers.shift.methods.pricing import ascend, new_ascent
from solvers.shift.methods.rules import by_backlog, by_priority
from solvers.shift.methods.shared_state import SharedState
from solvers.solving import solve
from tests.solvers.shift.problems import edit_heats, enumerated, generated

EXAMPLES = Path(__file__).parents[3] / "benchmarks" / "problems" / "shift"


@pytest.mark.parametrize(("shifts", "cost"), [(3, 4825), (6, 8530), (12, 15940)])
def test_the_papers_examples_are_proved(shifts, cost):
    problem = read_problem((EXAMPLES / f"paper-t{shifts}.json").read_text())
    plan = solve(problem, time_limit=120).plan
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(cost))
    assert solve(problem, "transport", time_limit=120).plan.objective == pytest.approx(cost, rel=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_the_tree_alone_reaches_the_optimum_from_a_poor_plan(seed):
    problem = generated(seed, items=5, firm=0)
    search = Search(problem, check, Stop(120))
    shared = SharedState(ShiftArrays(problem), search)
    shared.try_sequence(np.zeros(3, dtype=np.int64), search.stop)
    for _ in branch_and_bound(shared, search.stop):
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


def span_bound(problem, longest_span):
    model, _ = order_model(ShiftArrays(problem), with_machines=False, longest_span=longest_span)
    return mip.solve(model, Stop(60), relax=True).bound


@pytest.mark.parametrize("seed", range(12))
def test_the_rule_on_spans_of_shifts_cuts_off_no_plan(seed):
    problem = generated(seed, periods=4, firm=0)
    assert span_bound(problem, 1) - 1e-6 <= span_bound(problem, 4) <= enumerated(problem) + 1e-6


def test_the_rule_on_spans_of_shifts_makes_the_bound_pay_for_a_change():
    periods = [{"id": f"S{t}", "hours": 4, "melt_rate": 10} for t in range(4)]
    items = [
        {"id": alloy, "alloys": [alloy], "rates": {"M1": 10}, "demand": [0, 0, 0, 1]} for alloy in ("grey", "ductile")
    ]
    problem = read_problem(edit_heats(periods=periods, items=items))
    assert span_bound(problem, 1) < 3
    assert span_bound(problem, 4) == pytest.approx(enumerated(problem)) == 11


def test_the_bound_rises_alike_in_one_batch_of_steps_and_in_many():
    costs = costs_of(Flow(ShiftArrays(read_problem((EXAMPLES / "n10-t6-b10.json").read_text()))))
    ascent, bound, step_size = new_ascent(costs), -np.inf, 0.3
    for _ in range(100):
        bound, step_size = ascend(costs, ascent, bound, 1e5, step_size, 1)
    assert (bound, step_size) == ascend(costs, new_ascent(costs), -np.inf, 1e5, 0.3, 100)
