"""`auto`: choose each alloy's heats and pack them, and prove a bound by solving each alloy separately."""

import numpy as np

from solvers.backends.compiled import new_rng
from solvers.backends.threads import Subsearch, run_subsearches
from solvers.core.search import Search
from solvers.daily.arrays import Charge, DailyArrays
from solvers.daily.methods.annealing import anneal, look_up, new_cache, new_state
from solvers.daily.methods.dispatch import Dispatcher
from solvers.daily.methods.firm import plan_firm_demand
from solvers.daily.methods.improving import Improver
from solvers.daily.methods.loads import BinPacker
from solvers.daily.methods.order_table import OrderTable, network_of, new_packing
from solvers.daily.methods.patterns import PatternStore
from solvers.daily.methods.proving import Prover, use_smaller_furnaces
from solvers.daily.methods.repacking import pack
from solvers.daily.plan import Plan
from solvers.daily.problem import Problem
from solvers.heats import mix
from solvers.rolling.firm_demand import offer_if_valid

MOST_SUBSEARCHES = 8


def prepare() -> None:
    mix.prepare()
    one, heats = np.ones(1), np.ones((1, 1, 1), dtype=np.int64)
    table = OrderTable(np.arange(2), one, heats[0, 0], np.ones((2, 1)), np.ones((1, 1)), one, one, one, heats)
    network, packing, cache, rng = network_of(table), new_packing(table), new_cache(table), new_rng(0)
    look_up(table, network, cache, 0, heats[0])
    pack(table, network, packing, rng, 0, heats[0], 0, False)
    anneal(table, network, packing, cache, new_state(table, heats, one), rng, 1.0, 0)


def solve(problem: Problem, search: Search[Plan]) -> None:
    arrays = DailyArrays(problem)
    charges = start(arrays, search)
    if not arrays.most_heats.any():
        if search.best is None:
            plan_firm_demand(arrays, search, solve)
        return
    if search.best is not None and search.stop():
        return
    store, alloys = PatternStore(arrays, search), range(len(arrays.alloys))
    store.choose(store.enter_charges(charges, alloys))
    improver, packers = Improver(store), [BinPacker(store, number) for number in range(min(search.threads, 2))]
    next(packers[0].run(search.stop.without_iterations().share(0.3)), None)
    improver.cool(search.stop.share(0.5))
    if search.best is None:
        plan_firm_demand(arrays, search, solve)
        if search.best is None:
            return
        store.choose(store.enter_charges(arrays.charges(search.best), alloys))
    prover = Prover(store)
    prover.bound_by_weight(store.prices)
    if not search.proved:
        improver.recombine(search.stop.share(0.6))
        prover.bound_by_weight(store.prices)
    subsearches: list[Subsearch] = [improver.run, prover.run]
    subsearches += [Improver(store, number).run for number in range(2, min(search.threads, MOST_SUBSEARCHES))]
    run_subsearches(search, search.stop, [packer.run for packer in packers] + subsearches)
    use_smaller_furnaces(arrays, search)


def start(arrays: DailyArrays, search: Search[Plan]) -> list[Charge]:
    """Offer the due-date rule, on top of what can be kept of the warm start, and prove a first bound."""
    search.prove_bound(arrays.orders.least_cost)
    kept = [] if search.warm_start is None else arrays.charges(search.warm_start)
    charges = Dispatcher(arrays, kept).run(search.stop.without_iterations().share(0.8))
    offer_if_valid(search, arrays.plan(charges))
    offer_if_valid(search, search.warm_start)
    return arrays.charges(arrays.plan(charges))
