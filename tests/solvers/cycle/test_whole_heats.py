"""The bound and the plans that come from pricing whole heats."""

from dataclasses import replace

import pytest

from benchmarks.shapes import SHAPES, Foundry, bin_packing
from solvers import read_problem, solve
from solvers.backends import mip
from solvers.core.stop import Stop
from solvers.cycle.methods.auto import branching, heat_sets, tightening
from solvers.cycle.methods.auto.lines import plan_and_bound_lines
from solvers.cycle.methods.auto.prover import planned_heats
from solvers.cycle.methods.auto.relaxation import pooled
from solvers.cycle.methods.auto.required import required_values
from solvers.cycle.methods.auto.sequence_relaxation import sequenced
from tests.solvers.cycle.tiny import (
    cut_optimum,
    cut_problem,
    problem_of,
    random_problem,
    tiny_optimum,
    tiny_problem,
)

PATIENCE = Stop(3000)


def plan_for(problem, iterations):
    return solve(problem, time_limit=300, iterations=iterations, threads=1).plan


def lowest_bound(problem, plan, beaten):
    """Of every round and branch, and of the closed integer model, which must hold what is above `beaten`."""
    lines, bounds = plan_and_bound_lines(problem)[1], []
    relaxation = sequenced(lines)
    for alloy in set(lines.alloy[lines.required]):
        tightening.limit_loads(relaxation, lines, alloy, required_values(lines, alloy, PATIENCE))
    rounds = tightening.Tightening(relaxation, lines, bounds.append)
    rounds.list_sets(0 * lines.limit_min, lines.equipment.heat_cost, planned_heats(problem, lines, plan), PATIENCE)
    rounds.run(lambda: beaten, lambda values: None, PATIENCE)
    branching.Branching(rounds, lambda values: None).run(lambda: beaten, 0.0, PATIENCE)
    rounds.close(beaten)
    relaxation.model.integer[relaxation.take] = True
    return min(*bounds, mip.solve(relaxation.model, PATIENCE, gap=0.0).bound)


@pytest.fixture(params=[0, 100], ids=["rows", "sets"])
def either_closing(request, monkeypatch):
    """With few sets at first, the rest have to be found by their prices."""
    monkeypatch.setattr(tightening, "MOST_SETS", request.param)
    monkeypatch.setattr(tightening, "FIRST_SETS", 1)
    monkeypatch.setattr(branching, "MOST_SOLVES", 20)


@pytest.mark.usefixtures("either_closing")
@pytest.mark.parametrize(("problems", "optima"), [(tiny_problem, tiny_optimum), (cut_problem, cut_optimum)])
def test_no_bound_cuts_off_the_enumerated_optimum(problems, optima):
    for seed in (seed for seed in range(15) if optima(seed) is not None):
        if (plan := solve(problems(seed), "greedy").plan).found:
            assert lowest_bound(problems(seed), plan, optima(seed) - 0.01) >= optima(seed) - 1e-6, seed


@pytest.mark.usefixtures("either_closing")
def test_no_bound_cuts_off_a_plan_of_a_larger_problem():
    solved = 0
    for seed in range(10):
        problem = random_problem(seed, items=20, heats=8, most_pieces=4)
        if (start := solve(problem, "greedy").plan).found:
            objective, solved = plan_for(problem, 20).objective, solved + 1
            assert lowest_bound(problem, start, objective - 0.01) >= objective - 1e-6, seed
    assert solved >= 4


def test_no_bound_cuts_off_the_optimum_where_sets_are_too_many_to_list(monkeypatch):
    monkeypatch.setattr(heat_sets, "MOST_CELLS", 0)
    for seed in (seed for seed in range(15) if tiny_optimum(seed) is not None):
        if (plan := solve(tiny_problem(seed), "greedy").plan).found:
            assert lowest_bound(tiny_problem(seed), plan, tiny_optimum(seed) - 0.01) >= tiny_optimum(seed) - 1e-6, seed


def test_the_bound_counts_what_whole_pieces_leave_empty():
    """Two heats hold 200 kg, but only six pieces of 26 kg."""
    problem = problem_of([{"weight_kg": 26, "quantity": 20}])
    assert lowest_bound(problem, plan_for(problem, 5), 0.0) == pytest.approx(60)


def heavy_lines(seed):
    foundry = Foundry(lines=14, alloys=2, capacities_kg=(300, 500), heats=4, all_or_none_share=0.8)
    return read_problem(replace(foundry, quantity=lambda rng: rng.randint(2, 4)).generate(seed))


def test_branching_lowers_the_bound_but_not_below_the_optimum(monkeypatch):
    monkeypatch.setattr(branching, "MOST_SOLVES", 30)
    lowered = 0
    for seed in range(6):
        problem, bounds = heavy_lines(seed), []
        best, start = solve(problem, "cpsat", time_limit=300, threads=1).plan, solve(problem, "greedy").plan
        lines = plan_and_bound_lines(problem)[1]
        rounds = tightening.Tightening(sequenced(lines), lines, bounds.append)
        rounds.list_sets(0 * lines.limit_min, lines.equipment.heat_cost, planned_heats(problem, lines, start), PATIENCE)
        rounds.run(lambda: 0.0, lambda values: None, PATIENCE)
        before = min(bounds)
        branching.Branching(rounds, lambda values: None).run(lambda: 0.0, 0.0, PATIENCE)
        assert best.status == "optimal"
        assert min(bounds) >= best.objective - 1e-6, seed
        lowered += min(bounds) < 0.995 * before
    assert lowered >= 3


def test_the_gap_is_small_where_every_line_is_all_or_none():
    plan = plan_for(read_problem(SHAPES["all-or-none"](1)), 500)
    assert plan.objective <= plan.bound <= 1.015 * plan.objective


def test_the_gap_is_small_where_pieces_nearly_fill_a_furnace():
    plan = plan_for(read_problem(SHAPES["nearly-full"](0)), 200)
    assert plan.objective <= plan.bound <= 1.03 * plan.objective


def test_bin_packing_reaches_the_optimum():
    assert len(plan_for(read_problem(bin_packing(1, heats=60)), 1000).heats) == 60


def test_the_relaxation_gives_each_piece_of_a_large_line_a_place():
    """A heat has the metal for five sixths of the line, but a place for only half."""
    items = [{"weight_kg": 60, "quantity": 2, "all_or_none": True}, {"weight_kg": 1, "quantity": 900, "value": 0.001}]
    lines = plan_and_bound_lines(problem_of(items, alloys=["A"]))[1]
    relaxation = pooled(lines)
    for heats, share in ((2, 1.0), (1, 0.5)):
        relaxation.model.fix(relaxation.heats, heats)
        taken = mip.solve(relaxation.model, PATIENCE, relax=True).values[relaxation.take]
        assert taken[lines.all_or_none] == pytest.approx(share)


def test_a_line_that_needs_ten_heats_at_once_is_found():
    problem = read_problem(SHAPES["all-or-none"](4))
    plan = plan_for(problem, 150)
    assert plan.objective >= 0.94 * plan.bound
