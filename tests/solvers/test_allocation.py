import numpy as np
import pytest

from solvers.backends import mip
from solvers.core.stop import Stop
from solvers.rolling.allocation import allocate, new_network


def random_network(seed):
    """Few distinct costs, so that there are many ties, and starting prices that are no help."""
    rng = np.random.default_rng(seed)
    cost = rng.integers(0, 8, (6, 25)).astype(float)
    cost[:-1][rng.random((5, 25)) < 0.3] = np.inf
    cost[-1] += 5
    network = new_network(cost, rng.integers(1, 90, 25) / 10)
    network.capacity[:-1] = rng.choice([0, 7.7, 20, 1e9], 5)
    network.price[:-1] = rng.choice([0, 1.5, 30], 5)
    return network


def by_linear_model(network):
    model = mip.Model()
    allowed = np.isfinite(network.cost)
    flow = model.variables(allowed.shape, upper=np.where(allowed, np.inf, 0), cost=np.where(allowed, network.cost, 0))
    model.add(model.rows(25, lower=network.size, upper=network.size), flow)
    model.add(model.rows(5, upper=network.capacity[:-1])[:, None], flow[:-1])
    return mip.solve(model, Stop(60)).objective


@pytest.mark.parametrize("seed", range(20))
def test_the_flow_is_a_cheapest_one(seed):
    network = random_network(seed)
    assert allocate(network, 0, 25, np.inf, 10_000) == (pytest.approx(by_linear_model(network)), True)
    assert network.flow.sum(axis=0) == pytest.approx(network.size)
    assert (network.flow.sum(axis=1)[:-1] <= network.capacity[:-1] + 1e-9).all()


@pytest.mark.parametrize("paths", [0, 1, 4])
def test_a_solve_cut_short_still_gives_a_bound(paths):
    network = random_network(1)
    bound, done = allocate(network, 0, 25, np.inf, paths)
    assert not done
    assert bound <= by_linear_model(network)
