"""Whole pieces in whole heats, held against every way to load small seeded problems."""

import math
from functools import cache
from itertools import product

import numpy as np
import pytest

from solvers.core.stop import Stop
from solvers.heats.diving import Diver
from solvers.heats.knapsack import best_loads, new_knapsack
from solvers.heats.mix import Melt

NEVER = Stop(math.inf)


def every_load(weight_kg, count, capacity_kg):
    loads = np.array(list(product(*(range(most + 1) for most in count))))
    return loads[loads @ weight_kg <= capacity_kg + 1e-12]


def small_melt(seed):
    """Some have whole values, which let the bound be rounded, and some have figures a million times apart."""
    rng = np.random.default_rng(seed)
    value, cost = rng.uniform(-2, 9, (2, 5)), rng.uniform(0, 6, 2)
    if seed % 3 == 0:
        value, cost = value.round(), cost.round()
    if seed % 3 == 1:
        value *= 10.0 ** rng.integers(-3, 4, 5)
    weight_kg = rng.choice([0, 0.1, 0.2, 0.3, 0.3001, 1 / 3, 0.45, 0.7, 1.3], 5)
    return Melt(weight_kg, rng.integers(0, 4, 5), value, rng.choice([0.6, 0.9, 1.0], 2), cost, rng.integers(0, 3, 2))


def optimum(melt):
    sorts = np.repeat([0, 1], melt.heats).tolist()

    @cache
    def best(heat, left):
        if heat == len(sorts):
            return 0.0
        loads = every_load(melt.weight_kg, left, melt.capacity_kg[sorts[heat]])
        gains = loads @ melt.value[sorts[heat]] - melt.cost[sorts[heat]] * loads.any(axis=1)
        return max(gain + best(heat + 1, tuple(left - load)) for gain, load in zip(gains, loads, strict=True))

    return best(0, tuple(melt.quantity))


def value_of(melt, charges):
    poured, value = np.zeros_like(melt.quantity), 0.0
    for sort, pieces in charges:
        piece, count = list(pieces), list(pieces.values())
        assert melt.weight_kg[piece] @ count <= melt.capacity_kg[sort] + 1e-9
        poured[piece] += count
        value += melt.value[sort, piece] @ count - melt.cost[sort]
    assert (poured <= melt.quantity).all()
    assert (np.bincount([sort for sort, _ in charges], minlength=len(melt.heats)) <= melt.heats).all()
    return value


@pytest.mark.parametrize("slack", [0.0, 0.2])
def test_no_load_beats_the_limit_of_the_knapsack(slack):
    for seed in range(150):
        melt = small_melt(seed)
        limits, loads = best_loads(new_knapsack(melt.weight_kg, melt.quantity), melt.value, melt.capacity_kg, slack)
        for value, capacity_kg, limit, load in zip(melt.value, melt.capacity_kg, limits, loads, strict=True):
            possible = every_load(melt.weight_kg, melt.quantity, capacity_kg)
            assert (possible == load).all(axis=1).any(), seed
            assert (possible @ value).max() <= limit <= (1 + slack) * (load @ value) + 1e-6, seed


def test_the_limit_holds_where_the_knapsack_runs_out_of_memory():
    weight_kg = np.random.default_rng(0).uniform(1, 2, 60)
    exact_kg = weight_kg[::2].sum()
    limits, loads = best_loads(new_knapsack(weight_kg, np.ones(60, int)), weight_kg, np.array([exact_kg]), 0.0)
    assert 0.999 * exact_kg <= loads[0] @ weight_kg <= exact_kg + 1e-9
    assert limits[0] >= exact_kg


def test_the_optimum_lies_between_a_dive_and_the_bound():
    reached = 0
    for seed in range(90):
        melt = small_melt(seed)
        diver, best = Diver(melt, seed), optimum(melt)
        for _ in range(3):
            diver.dive(NEVER)
        assert value_of(melt, diver.charges()) == pytest.approx(diver.value), seed
        assert diver.value - 1e-9 <= best <= diver.bound + 1e-9, seed
        reached += diver.value >= best * (1 - 1e-3)
    assert reached >= 85


def test_the_bound_counts_what_whole_pieces_leave_empty():
    """By weight, ten pieces of 40 kg fill four heats."""
    one = np.ones(1)
    diver = Diver(Melt(40 * one, np.array([10]), 2 * one[None], 100 * one, one, np.array([9])))
    diver.prove(NEVER)
    assert diver.bound == pytest.approx(20 - 5)
