import re

import pytest

from solvers.core.errors import BadInputError
from solvers.diecast.check import timed_runs
from solvers.registry import check, read_plan, read_problem
from tests.solvers.diecast.plants import route, two_parts

BEST = [("M1", "W1", "A", 6), ("M1", "W1", "B", 2), ("M1", "W2", "B", 10)]


def plan_of(runs=BEST, **deliveries):
    runs = [dict(zip(("machine", "period", "part", "quantity"), run, strict=True)) for run in runs]
    deliveries = {part: row for part, row in ({"A": [6, 0], "B": [2, 10]} | deliveries).items() if row is not None}
    return read_plan({"kind": "diecast", "runs": runs, "deliveries": deliveries})


def setups(runs, **changes):
    return [timed.needs_setup for timed in timed_runs(read_problem(two_parts(**changes)), plan_of(runs))]


def test_objective_is_margin_less_holding_and_setups():
    verdict = check(read_problem(two_parts()), plan_of(B=[2, 9]))
    assert verdict.valid
    assert verdict.objective == 57 - 1 - 5
    assert verdict.figures == {"margin": 57, "holding_cost": 1, "setup_cost": 5, "setups": 1}


def test_only_the_last_tool_of_a_period_carries_into_the_first_run_of_the_next():
    assert setups(BEST) == [False, True, False]
    assert setups([BEST[1], BEST[0], BEST[2]]) == [True, True, True]
    assert setups(BEST, carry_over=False) == [True, True, True]


def test_an_idle_machine_is_bare_unless_an_empty_run_keeps_its_tool():
    later = ("M1", "W2", "A", 1)
    assert setups([later]) == [True]
    assert setups([("M1", "W1", "A", 0), later]) == [False, False]


@pytest.mark.parametrize(("ramp_pieces", "loss"), [(1, 2), (5, 0)])
def test_ramp_up_costs_the_machine_but_not_the_crew(ramp_pieces, loss):
    data = two_parts(periods=[{"id": "W1", "crew_hours": 2}, {"id": "W2"}])
    data["parts"][1]["machines"]["M1"] = route(ramp_hours=3, ramp_pieces=ramp_pieces)
    problem = read_problem(data)
    assert timed_runs(problem, plan_of())[1].machine_hours == 4 + loss
    expected = ["M1 needs 12 h in W1, 2 h over its 10 h."] if loss else []
    assert [str(fault) for fault in check(problem, plan_of()).broken] == expected


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (plan_of([*BEST, ("M9", "W1", "A", 0)]), 'runs[3]: there is no machine "M9".'),
        (plan_of([*BEST, ("M1", "W9", "A", 0)]), 'runs[3]: there is no period "W9".'),
        (plan_of([*BEST, ("M1", "W1", "Z", 0)]), 'runs[3]: there is no part "Z".'),
        (plan_of([*BEST, ("M2", "W1", "A", 0)]), "runs[3]: A cannot run on M2."),
        (plan_of(Z=[0, 0]), 'deliveries: there is no part "Z".'),
        (plan_of(A=None), "deliveries: A is missing."),
        (plan_of(A=[6]), "deliveries: A has 1 numbers, but there are 2 periods."),
        (plan_of([*BEST, ("M1", "W2", "B", 0)]), "B runs 2 times on M1 in W2, but may run there only once."),
        (plan_of([*BEST, ("M2", "W2", "B", 0)]), "B runs on 2 machines in W2, but its tools allow 1."),
        (plan_of([*BEST[:2], ("M1", "W2", "B", 11)]), "M1 needs 11 h in W2, 1 h over its 10 h."),
        (plan_of([BEST[1], BEST[0], ("M2", "W1", "B", 0)]), "The setup crew needs 6 h in W1, 2 h over its 4 h."),
        (plan_of(A=[3, 0]), "A delivers 3 in W1, below its minimum of 4."),
        (plan_of(A=[5, 1]), "A delivers 1 in W2, above its maximum of 0."),
        (plan_of(B=[2, 12]), "By the end of W2, B has delivered 2 more than it had."),
    ],
)
def test_each_broken_rule_is_named(plan, fault):
    assert fault in [str(broken) for broken in check(read_problem(two_parts()), plan).broken]


@pytest.mark.parametrize(
    ("group", "change", "fault"),
    [
        ("parts", {"id": "B"}, 'parts[1].id: duplicate id "B"'),
        ("parts", {"demand_min": [4]}, "parts[0].demand_min: has 1 numbers"),
        ("parts", {"margin": [1, 2, 3]}, "parts[0].margin: has 3 numbers"),
        ("parts", {"demand_max": [3, 0]}, "parts[0].demand_max[0]: 3 is less than the demand_min of 4"),
        ("parts", {"machines": {"M11": route()}}, 'parts[0].machines: no machine "M11"; did you mean "M1"?'),
        ("parts", {"machines": {"M1": route(-1)}}, "parts[0].machines.M1.hours_per_piece"),
        ("machines", {"mounted": "Z"}, 'machines[0].mounted: no part "Z"'),
        ("machines", {"hours": [10]}, "machines[0].hours: has 1 numbers"),
    ],
)
def test_a_bad_problem_is_refused_with_its_path(group, change, fault):
    data = two_parts()
    data[group][0] |= change
    with pytest.raises(BadInputError, match=re.escape(fault)):
        read_problem(data)
