"""The network simplex, the annealer's bookkeeping and the priced bound, each against an independent answer."""

import numpy as np
import pytest

from benchmarks.lot_sizing import generate
from solvers.backends import mip
from solvers.backends.compiled import new_rng
from solvers.core.stop import Stop
from solvers.diecast.analysis.shortfall import beyond_any_plan
from solvers.diecast.arrays import arrays_of
from solvers.diecast.methods.annealing import MountingAnnealer, setup_worth
from solvers.diecast.methods.flows import FORBIDDING, Flows
from solvers.diecast.methods.model import TightModel
from solvers.diecast.methods.pricing import Pricing
from solvers.diecast.schedule import Mounting, within_limits, write_plan
from solvers.registry import check, read_problem
from tests.solvers.diecast.plants import enumerate_best, random_plant, two_parts

UNHURRIED = Stop(10**6)


@pytest.mark.parametrize("seed", range(8))
def test_the_annealer_prices_its_mounting_as_highs_does(seed):
    arrays = arrays_of(random_plant(seed, parts=7, machines=4, periods=6, hours=160, load=0.3))
    flows = Flows(arrays)
    annealer = MountingAnnealer(flows, Mounting.bare(arrays), new_rng(seed), FORBIDDING)
    annealer.advance(10_000, 0.3, UNHURRIED)
    mounting, lots = annealer.best, TightModel(arrays)
    assert np.array_equal(within_limits(arrays, mounting).carried, mounting.carried)
    assert np.array_equal(within_limits(arrays, mounting).runs, mounting.runs)
    fixed = np.flatnonzero(lots.model.integer)
    lots.model.fix(fixed, lots.hint(mounting)[fixed])
    exact = mip.solve(lots.model, UNHURRIED, relax=True)
    schedule = flows.schedule(mounting, UNHURRIED)
    if annealer.best_cost == np.inf:
        assert schedule.shortfall(arrays).any()
    else:
        # The two cap a run at a whole number of pieces in slightly different ways.
        assert exact.objective - 0.01 <= -annealer.best_cost <= exact.objective + 7.5 * mounting.setups.sum()
        assert check(arrays.problem, write_plan(arrays, schedule)).objective >= schedule.objective(arrays) - 1e-6
        assert schedule.objective(arrays) <= 0.01 - annealer.best_cost


@pytest.mark.parametrize("seed", range(8))
def test_the_simplex_reaches_the_optimum_that_its_prices_prove(seed):
    flows = Flows(arrays_of(random_plant(seed, parts=12, machines=6, periods=8, hours=160, load=1.2)))
    arcs, hours = flows._priced_arcs(1.0), flows.arrays.hours
    net = flows._optimum(arcs, hours, UNHURRIED)
    flow = net.arcs["flow"][: len(arcs)]
    balance = np.bincount(arcs["tail"], flow * arcs["tail_gain"])
    balance += np.bincount(arcs["head"], flow * arcs["head_gain"], len(balance))
    assert balance[1:] == pytest.approx(flows._supply(hours), abs=1e-6)
    assert ((arcs["lower"] - 1e-6 <= flow) & (flow <= arcs["upper"] + 1e-6)).all()
    assert (flow * arcs["cost"]).sum() == pytest.approx(flows._dual_cost(arcs, hours, net))


def priced_bound(problem, rounds):
    flows = Flows(arrays_of(problem))
    pricing = Pricing(flows.arrays, setup_worth(flows))
    pricing.improve(rounds, Stop(300, iterations=rounds))
    return pricing.bound()


def test_prices_prove_the_worked_example():
    assert 55 <= priced_bound(read_problem(two_parts()), rounds=1000) < 55.5


def test_prices_come_close_to_the_linear_bound_of_lot_sizing():
    problem = generate(1, parts=8, periods=8)
    linear = mip.solve(TightModel(arrays_of(problem)).model, UNHURRIED, relax=True)
    assert priced_bound(problem, rounds=1000) == pytest.approx(linear.bound, rel=0.005)


@pytest.mark.parametrize("seed", range(30))
def test_no_quick_bound_cuts_off_the_best_plan(seed, monkeypatch):
    monkeypatch.setattr("solvers.diecast.methods.campaigns.LONGEST", [12, 2][seed % 2])
    parts, machines, periods = [(3, 1, 3), (2, 2, 2), (2, 1, 4)][seed % 3]
    problem = random_plant(seed, parts, machines, periods, hours=4, load=0.5)
    arrays, best = arrays_of(problem), enumerate_best(problem)
    relaxed = Flows(arrays).relax(UNHURRIED)
    if relaxed.pieces_short > 0.01 or beyond_any_plan(arrays):
        assert best is None
    elif best is not None:
        assert min(relaxed.bound, priced_bound(problem, rounds=300)) >= best - 1e-6
