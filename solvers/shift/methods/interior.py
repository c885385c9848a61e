"""The best prices for the Lagrangian bound, by an interior point method on its linear model.

Each shift has a share of each alloy. The part of an order that is made in a shift and alloy is at most that share, and
the parts fit that share of each resource: the furnace and, if they are modelled, the machines. Orders meet only in the
shares and the resources' prices, so Newton's equations shrink to those. Nothing here is a proof: `pricing` makes one.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from solvers.backends.mip.model import Floats
from solvers.core.stop import Stop
from solvers.shift.methods.flow import Flow

# A value may fall by this share in one step. The few that would fall further are held there, and shorten no step.
MOST_FALL, SHARE_HELD = 0.9, 0.002
CENTRING = 0.55
FIRST_GAP, LEAST_GAP = 10.0, 5e-4  # between the primal and the dual, as a share of the cost
MOST_CELLS, MOST_UNKNOWNS = 1_500_000, 2500
FEWEST_STEPS, MOST_STEPS, STEPS_AT_OPTIMUM = 8, 60, 8

# NumPy's own threads would wait for the cores that the other subsearches hold, which makes it ten times slower.
threadpool_limits(1, "blas")


class Variables(NamedTuple):
    """Views of one vector. A pair is an order and an alloy that suits it. Without machines, one stands for all."""

    made: Floats  # [machine, pair, period]: the part of the order
    spare: Floats  # [pair, period]: the share, less those parts
    never: Floats  # [order]: the part that is not made
    idle: Floats  # [resource, alloy, period]: the share of the capacity, less the load
    share: Floats  # [alloy, period]
    change: Floats  # [alloy, period]: at least the rise in the share
    surplus: Floats  # [alloy, period]: the change, less that rise


class Relaxation:
    """The model, with its orders ranked by family: those that suit the same alloys. Its unit of cost is `money`."""

    def __init__(self, flow: Flow, money: float, *, with_machines: bool) -> None:
        arrays, orders = flow.arrays, flow.arrays.orders
        self.periods, self.alloys, self.money = arrays.periods, arrays.alloys, money
        self.initial = np.arange(self.alloys)[:, None] == arrays.initial_alloy
        families, family = np.unique(flow.suits.T, axis=0, return_inverse=True)
        self.ranked = np.argsort(family.ravel(), kind="stable")
        self.order, self.alloy = np.nonzero(flow.suits.T[self.ranked])
        self.of_alloy = (self.alloy == np.arange(self.alloys)[:, None]).astype(float)
        self.size = orders.size[self.ranked]
        rates = arrays.rates[orders.item[self.ranked][self.order]].T
        use, supply = np.ones((1, 1, len(self.order))), np.minimum(arrays.capacity.T, self.size.sum())[None]
        if with_machines:
            hours = np.eye(len(rates))[:, :, None] / np.where(rates > 0, rates, rates.max(axis=0) / 10)
            use = np.vstack([np.ones((1, *rates.shape)), hours])
            supply = np.vstack([supply, np.broadcast_to(arrays.hours, (len(rates), *supply.shape[1:]))])
        self.unit = np.maximum(supply.max(axis=(1, 2), keepdims=True), 1e-9)  # of each resource
        self.use = use * self.size[self.order] / self.unit  # [resource, machine, pair]
        self.supply = np.where(supply > 0, supply / self.unit, 1.0)  # Where there is none, nothing pays to be made.
        self.cost = np.zeros(
            (use.shape[1] + 1) * len(self.order) * self.periods
            + len(self.size)
            + self.unknowns
            + 2 * arrays.capacity.size
        )
        cost, whole = self.split(self.cost), (np.minimum(flow.cost, flow.cost[-1]) * orders.size / money).T[self.ranked]
        cost.made[:], cost.never[:] = whole[self.order, :-1], whole[:, -1]
        cost.change[:] = arrays.setup_cost[:, None] / money
        if with_machines:
            np.copyto(cost.made, whole[self.order, -1:], where=rates[:, :, None] <= 0)
        ends = np.searchsorted(family.ravel()[self.ranked], np.arange(len(families) + 1))
        self.places = np.arange(self.unknowns).reshape(-1, self.alloys, self.periods)  # of the shares, then the prices
        self.families = [
            (slice(*members), slice(*np.searchsorted(self.order, members)), self.places[:, suits].ravel())
            for members, suits in zip(pairwise(ends), families, strict=True)
            if suits.any()
        ]

    @property
    def unknowns(self) -> int:
        return self.supply.size + self.alloys * self.periods

    def split(self, vector: Floats) -> Variables:
        cells = (self.use.shape[1] + 1) * len(self.order) * self.periods
        parts, never = vector[:cells].reshape(-1, len(self.order), self.periods), vector[cells : cells + len(self.size)]
        rest = vector[cells + len(self.size) :].reshape(-1, self.alloys, self.periods)
        return Variables(parts[:-1], parts[-1], never, rest[:-3], *rest[-3:])

    def by_order(self, cells: Floats) -> Floats:
        return np.bincount(self.order, np.einsum("pt->p", cells), len(self.size)).astype(float)

    def load(self, made: Floats) -> Floats:
        """By resource, alloy and period."""
        return self.of_alloy @ np.einsum("rmp,mpt->rpt", self.use, made)

    def middle(self) -> Floats:
        """Positive values that meet every equation."""
        vector = np.zeros(len(self.cost))
        at, share = self.split(vector), 1 / self.alloys
        pace = 1 / self.use[1:].sum(axis=0).clip(1e-9) if len(self.use) > 1 else np.ones((1, len(self.order)))
        cost = self.split(self.cost).made.min(axis=0)
        liking = (cost - cost.min(axis=1, keepdims=True) + 1.0) ** -2
        liking /= self.by_order(liking)[self.order, None]
        at.made[:] = np.minimum(0.8 * share, 0.95 * liking) * (pace / pace.sum(axis=0))[:, :, None]
        at.made[:] /= np.maximum(1.0, (self.load(at.made) / (0.95 * share * self.supply)).max(axis=0))[self.alloy]
        at.share[:], at.change[:] = share, 2 * share
        return self.completed(vector)

    def completed(self, values: Floats) -> Floats:
        """The same parts, shares and changes, with the other values set to meet every equation."""
        vector = values.copy()
        at = self.split(vector)
        made = at.made.sum(axis=0)
        at.spare[:], at.never[:] = at.share[self.alloy] - made, 1 - self.by_order(made)
        at.idle[:] = at.share * self.supply - self.load(at.made)
        at.surplus[:] = at.change - np.diff(at.share, prepend=self.initial)
        return vector


class Newton:
    """Finds the move that keeps every equation and has the least sum of `move ** 2 / give / 2 - pull * move`."""

    def __init__(self, model: Relaxation, gives: Floats) -> None:
        self.model, self.give = model, (give := model.split(gives))
        made_give = give.made.sum(axis=0)
        self.stiffness = 1 / (made_give + give.spare)
        self.follow = made_give * self.stiffness  # how the parts answer a move of the share
        self.order_give = model.by_order(self.follow * give.spare) + give.never
        self.change_follow = give.change / (give.change + give.surplus)
        load_give = np.einsum("rmp,mpt->rpt", model.use, give.made)
        load_follow = load_give * self.stiffness
        self.matrix = matrix = np.zeros((model.unknowns + model.periods,) * 2)
        answers = np.vstack([self.follow[None], load_follow * -give.spare]) * self.order_give[model.order, None] ** -0.5
        for orders, pairs, places in model.families:
            block = np.hstack(list(answers[:, pairs].reshape(len(answers), orders.stop - orders.start, -1)))
            matrix[np.ix_(places, places)] += block.T @ block
        share, price, rise = model.places[0], model.places[1:], 1 / (give.change + give.surplus)
        matrix[share, share] += model.of_alloy @ self.stiffness + 1 / give.share + rise
        matrix[share[:, :-1], share[:, :-1]] += rise[:, 1:]
        matrix[price, price] -= give.idle
        for resource, use in enumerate(model.use):
            both = load_follow * load_give[resource] - np.einsum("rmp,mpt->rpt", model.use * use, give.made)
            matrix[price, price[resource]] += model.of_alloy @ both
        for one, other, term in (
            (share[:, :-1], share[:, 1:], -rise[:, 1:]),
            (share, price, model.of_alloy @ load_follow - model.supply),
            (share, model.unknowns + np.arange(model.periods), 1.0),
        ):
            matrix[one, other] += term
            matrix[other, one] += term

    def solve(self, pulls: Floats) -> tuple[Floats, Floats, Floats]:
        """The move, and the multipliers of the orders and of the resources."""
        model, give, pull = self.model, self.give, self.model.split(pulls)
        vector = np.empty(len(pulls))
        move = model.split(vector)
        _, tension = self._move_parts(move, pull, pull.made, 0.0)
        on_rise = self.change_follow * (pull.change + pull.surplus) - pull.surplus
        on_share = model.of_alloy @ tension + pull.share - np.diff(on_rise, append=0.0)
        on_price = -model.load(move.made) - give.idle * pull.idle
        sides = np.concatenate([on_share.ravel(), on_price.ravel(), np.zeros(model.periods)])
        found = np.linalg.solve(self.matrix, sides)[model.places]
        share, price = found[0], found[1:]
        net = pull.made - np.einsum("rmp,rpt->mpt", model.use, price[:, model.alloy])
        worth, _ = self._move_parts(move, pull, net, share[model.alloy])
        move.never[:], move.idle[:] = give.never * (pull.never + worth), give.idle * (pull.idle - price)
        rise = np.diff(share, prepend=0.0)
        move.change[:] = self.change_follow * (rise + give.surplus * (pull.change + pull.surplus))
        move.share[:], move.surplus[:] = share, move.change - rise
        return vector, worth, price

    def _move_parts(
        self, move: Variables, pull: Variables, net: Floats, share: Floats | float
    ) -> tuple[Floats, Floats]:
        """Move the parts, given their pull net of prices. Returns the multipliers of the orders and of the pairs."""
        model, give = self.model, self.give
        tension = (np.einsum("mpt,mpt->pt", give.made, net) + give.spare * pull.spare - share) * self.stiffness
        made = share - give.spare * (pull.spare - tension)
        worth = -(model.by_order(made) + give.never * pull.never) / self.order_give
        tension += self.follow * worth[model.order, None]
        np.multiply(give.made, net + (worth[model.order, None] - tension), out=move.made)
        np.subtract(share, move.made.sum(axis=0), out=move.spare)
        return worth, tension


class InteriorPoint:
    """A primal and dual method. Holding values back breaks the equations a little, and each step mends them."""

    def __init__(self, flow: Flow, plan_cost: float, *, with_machines: bool) -> None:
        orders = len(flow.arrays.orders.size)
        self.model = model = Relaxation(flow, plan_cost / orders, with_machines=with_machines)
        self.primal, self.step = model.middle(), 0.5
        # A few values meet thousands of parts. They would block every step, if the barrier weighed them as one part.
        self.barrier, crowd = np.ones(len(self.primal)), len(model.order) / model.alloys
        weights = model.split(self.barrier)
        weights.idle[:], weights.never[:] = np.clip(crowd, 1, 150), model.periods
        self.barrier /= self.barrier.sum()
        self.dual = self.barrier * FIRST_GAP * orders / self.primal
        self.worth = np.zeros(orders)  # of a unit of each order
        self.price = np.zeros(model.supply.shape)  # of a unit of each resource, by alloy and period

    def advance(self) -> bool:
        """Take one step. Returns whether it aimed as near to the optimum as is worth going."""
        model, primal, dual = self.model, self.primal, self.dual
        wanted, least = max(CENTRING, 1 - self.step) * (primal @ dual), LEAST_GAP * (model.cost @ primal)
        target, give = self.barrier * max(wanted, least), primal / dual
        mending, pull = model.completed(primal) - primal, target / primal
        move, worth, price = Newton(model, give).solve(pull - model.cost - mending / give)
        relative = (move + mending) / primal
        fall = max(-model.split(relative).share.min(), -np.quantile(relative[::7], SHARE_HELD))
        self.step = MOST_FALL / max(MOST_FALL, fall)
        primal *= np.maximum(1 + self.step * relative, 1 - MOST_FALL)
        self.dual = np.maximum(np.maximum(pull - dual * relative, (1 - MOST_FALL) * dual), 0.1 * target / primal)
        self.worth[model.ranked] += self.step * (worth * model.money / model.size - self.worth[model.ranked])
        self.price += self.step * (price * model.money / model.unit - self.price)
        return bool(wanted <= least)


def interior_points(flow: Flow, plan_cost: float, stop: Stop, *, with_machines: bool) -> Iterator[InteriorPoint]:
    """Yield after each step. End early if the time would not reach to prices of any use."""
    point = InteriorPoint(flow, max(plan_cost, 1e-9), with_machines=with_machines)
    at_optimum, quickest = 0, np.inf
    for done in range(1, MOST_STEPS + 1):
        started = stop.elapsed
        try:
            with np.errstate(all="raise", under="ignore"):
                at_optimum += point.advance()
        except (FloatingPointError, np.linalg.LinAlgError):
            return  # The figures lie too far apart. The volume algorithm goes on from the best prices so far.
        quickest = min(quickest, stop.elapsed - started)
        yield point
        steps_needed = max(1, FEWEST_STEPS - done) if done > 1 else 1  # The first step is slow to get its memory.
        if at_optimum == STEPS_AT_OPTIMUM or stop.remaining < quickest * steps_needed:
            return


def step_seconds(flow: Flow, *, with_machines: bool) -> float:
    """Roughly how long a step takes, or infinity if it would take too much memory."""
    arrays = flow.arrays
    machines = arrays.rates.shape[1] if with_machines else 0
    cells = np.count_nonzero(flow.suits) * arrays.periods * (1 + machines**1.5 / 2)
    unknowns = arrays.capacity.size * (2 + machines)
    return 3e-7 * cells + 3e-11 * unknowns**3 if 0 < cells <= MOST_CELLS and unknowns <= MOST_UNKNOWNS else np.inf
