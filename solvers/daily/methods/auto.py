"""`auto`: choose each alloy's heats and pack them, while the alloys, solved apart, prove how good the plan is."""

import numpy as np

from solvers.backends.compiled import new_dice
from solvers.backends.threads import Lane, run_lanes
from solvers.core.search import Search
from solvers.daily.methods.annealing import anneal, new_memory, new_walk, recall
from solvers.daily.methods.book import Book, network_of, new_packing
from solvers.daily.methods.catalogue import Catalogue
from solvers.daily.methods.dispatch import Dispatcher
from solvers.daily.methods.firm import plan_firm_demand
from solvers.daily.methods.improving import Improver
from solvers.daily.methods.proving import Prover, use_smaller_furnaces
from solvers.daily.methods.repacking import pack
from solvers.daily.methods.shop import Load, Shop
from solvers.daily.plan import Plan
from solvers.daily.problem import Problem
from solvers.rolling.shortage import offer_if_valid

MOST_LANES = 8


def prepare() -> None:
    one, heats = np.ones(1), np.ones((1, 1, 1), dtype=np.int64)
    book = Book(np.arange(2), one, heats[0, 0], np.ones((2, 1)), np.ones((1, 1)), one, one, one, heats)
    network, packing, memory, dice = network_of(book), new_packing(book), new_memory(book), new_dice(0)
    recall(book, network, memory, 0, heats[0])
    pack(book, network, packing, dice, 0, heats[0], 0, False)
    anneal(book, network, packing, memory, new_walk(book, heats, one), dice, 1.0, 0)


def solve(problem: Problem, search: Search[Plan]) -> None:
    shop = Shop(problem)
    loads = start(shop, search)
    if not shop.most_heats.any():
        if search.best is None:
            plan_firm_demand(shop, search)
        return
    if search.best is not None and search.stop():
        return
    catalogue, alloys = Catalogue(shop, search), range(len(shop.alloys))
    catalogue.choose(catalogue.enter_loads(loads, alloys))
    improver = Improver(catalogue)
    improver.cool(search.stop.share(0.5))
    if search.best is None:
        plan_firm_demand(shop, search)
        if search.best is None:
            return
        catalogue.choose(catalogue.enter_loads(shop.loads(search.best), alloys))
    prover = Prover(catalogue)
    prover.bound_by_weight(catalogue.prices)
    if not search.proved:
        improver.recombine(search.stop.share(0.6))
        prover.bound_by_weight(catalogue.prices)
    lanes: list[Lane] = [improver.run, prover.run]
    lanes += [Improver(catalogue, number).run for number in range(2, min(search.threads, MOST_LANES))]
    run_lanes(search, search.stop, lanes)
    use_smaller_furnaces(shop, search)


def start(shop: Shop, search: Search[Plan]) -> list[Load]:
    """Offer shop practice, on top of what can be kept of the warm start, and prove a first bound."""
    search.prove_bound(shop.orders.least_cost)
    kept = [] if search.warm_start is None else shop.loads(search.warm_start)
    loads = Dispatcher(shop, kept).run(search.stop.without_iterations().share(0.8))
    offer_if_valid(search, shop.plan(loads))
    offer_if_valid(search, search.warm_start)
    return shop.loads(shop.plan(loads))
