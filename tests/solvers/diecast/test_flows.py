"""The network simplex, the annealer's bookkeeping and the priced bound, each against an independent answer."""

import numpy as np
import pytest

from benchmarks.lot_sizing import generate
from solvers.backends import mip
from solvers.backends.compiled import new_rng
from solvers.core.stop import Stop
from solvers.diecast.analysis.shortfall import beyond_any_plan
from solvers.diecast.arrays import arrays_of
from solvers.diecast.methods.annealing import MountingAnnealer
from solvers.diecast.methods.flows import FORBIDDING, Flows
from solvers.diecast.methods.model import TightModel
from solvers.diecast.methods.prices import price_hours
from solvers.diecast.schedule import Mounting, within_limits, write_plan
from solvers.registry import check
from tests.solvers.diecast.plants import enumerate_best, random_plant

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


def test_priced_hours_come_close_to_the_linear_bound():
    arrays = arrays_of(generate(1, parts=8, periods=8))
    linear = mip.solve(TightModel(arrays).model, UNHURRIED, relax=True)
    assert price_hours(arrays, UNHURRIED).bound == pytest.approx(linear.bound, rel=0.005)


@pytest.mark.parametrize("seed", range(20))
def test_no_quick_bound_cuts_off_the_best_plan(seed):
    problem = random_plant(seed, parts=3, machines=1, periods=3, hours=4, load=0.5)
    fixed = [part.model_copy(update={"demand_max": part.demand_min}) for part in problem.parts]
    problem = problem.model_copy(update={"parts": fixed})
    arrays, best = arrays_of(problem), enumerate_best(problem)
    relaxed = Flows(arrays).relax(UNHURRIED)
    if relaxed.pieces_short > 0.01 or beyond_any_plan(arrays):
        assert best is None
    elif best is not None:
        assert min(relaxed.bound, price_hours(arrays, UNHURRIED).bound) >= best - 1e-6
