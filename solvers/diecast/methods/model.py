"""The mixed integer model. Its variables are indexed by route (a part on a machine that it fits) and period."""

import numpy as np

from solvers.backends.mip import Model
from solvers.diecast.arrays import DiecastArrays, tolerated
from solvers.diecast.schedule import Mounting, Schedule

LONGEST_COVER = 8

# A sum of variables, each with its coefficient.
Terms = list[tuple[np.ndarray, float]]


class LotModel:
    """Stock, deliveries and limits. A subclass says how runs, setups and carry-overs are written."""

    runs: Terms
    setups: Terms

    def __init__(self, arrays: DiecastArrays) -> None:
        self.arrays = arrays
        self.part, self.machine = np.nonzero(arrays.fits)
        self.model = model = Model(maximise=True)
        self.by_route = len(self.part), arrays.shape[2]
        by_part = arrays.demand_min.shape
        self.pieces = model.variables(self.by_route)
        self.deliveries = model.variables(
            by_part, lower=arrays.demand_min, upper=arrays.most_delivered, cost=arrays.margin
        )
        self.stock = model.variables(by_part, cost=-arrays.holding_cost)
        may_carry = np.full(self.by_route, arrays.problem.carry_over)
        may_carry[:, 0] = arrays.mounted[self.machine] == self.part
        self.carried = model.variables(self.by_route, upper=may_carry, integer=True)
        model.add(model.rows(arrays.hours.shape, upper=1)[self.machine], self.carried)
        self._add_mounting()
        self._add_stock_balance()
        self._add_limits()

    def _add_mounting(self) -> None:
        raise NotImplementedError

    def require_whole_pieces(self) -> None:
        self.model.integer[self.pieces] = self.model.integer[self.deliveries] = True

    def mounting(self, values: np.ndarray) -> Mounting:
        mounting = Mounting.bare(self.arrays)
        mounting.runs[self.part, self.machine] = sum(values[each] * sign for each, sign in self.runs) > 0.5
        route, period = np.nonzero(values[self.carried] > 0.5)
        mounting.carried[self.machine[route], period] = self.part[route]
        return mounting

    def schedule(self, values: np.ndarray) -> Schedule:
        pieces = np.zeros(self.arrays.shape)
        pieces[self.part, self.machine] = np.rint(values[self.pieces])
        return Schedule(self.mounting(values), pieces, np.rint(values[self.deliveries]))

    def _of_routes(self, table: np.ndarray) -> np.ndarray:
        return table[self.part, self.machine][:, None]

    def _add_stock_balance(self) -> None:
        opening = np.zeros(self.stock.shape)
        opening[:, 0] = self.arrays.initial_stock
        balance = self.model.rows(opening.shape, lower=opening, upper=opening)
        self.model.add(balance, self.stock)
        self.model.add(balance, self.deliveries)
        self.model.add(balance[:, 1:], self.stock[:, :-1], -1)
        self.model.add(balance[self.part], self.pieces, -1)

    def _add_limits(self) -> None:
        model, arrays = self.model, self.arrays
        hours = model.rows(arrays.hours.shape, upper=tolerated(arrays.hours))[self.machine]
        crew = model.rows(arrays.crew_hours.shape, upper=tolerated(arrays.crew_hours))
        tools = model.rows(self.stock.shape, upper=arrays.tools[:, None])[self.part]
        model.add(hours, self.pieces, self._of_routes(arrays.piece_hours))
        for variables, sign in self.setups:
            model.add(hours, variables, sign * self._of_routes(arrays.setup_hours))
            model.add(crew, variables, sign * self._of_routes(arrays.setup_crew_hours))
            model.cost[variables] -= sign * self._of_routes(arrays.setup_cost)
        for variables, sign in self.runs:
            model.add(tools, variables, sign)


class TightModel(LotModel):
    """The same plans as the paper's model, with a linear relaxation that lies much closer to them."""

    def _add_mounting(self) -> None:
        model, arrays = self.model, self.arrays
        self.set_up = model.variables(self.by_route, upper=1, integer=True)
        self.runs, self.setups = [(self.set_up, 1), (self.carried, 1)], [(self.set_up, 1)]
        most = arrays.most_pieces[self.part, self.machine]
        after_setup = arrays.pieces_in(tolerated(arrays.hours) - arrays.setup_hours[..., None])
        lots = model.rows(self.by_route, upper=0)
        model.add(lots, self.pieces)
        model.add(lots, self.set_up, -np.minimum(most, after_setup[self.part, self.machine]))
        model.add(lots, self.carried, -most)
        if arrays.problem.carry_over:
            self._add_carry_over()
        self._add_covers()

    def _add_carry_over(self) -> None:
        """A tool is carried out of a period if it was set up there, or was carried in and stayed alone."""
        model = self.model
        stayed, undisturbed = model.variables(self.by_route, upper=1), model.variables(self.arrays.hours.shape, upper=1)
        self._at_most([self.set_up, self.carried], [], 1)
        self._at_most([self.carried[:, 1:]], [self.set_up[:, :-1], stayed[:, :-1]])
        self._at_most([stayed], [self.carried])
        self._at_most([self.set_up, undisturbed[self.machine]], [], 1)
        model.add(self._at_most([], [undisturbed])[self.machine], stayed)

    def _at_most(self, left: list[np.ndarray], right: list[np.ndarray], constant: float = 0) -> np.ndarray:
        rows = self.model.rows((left + right)[0].shape, upper=constant)
        for side, sign in ((left, 1), (right, -1)):
            for variables in side:
                self.model.add(rows, variables, sign)
        return rows

    def _add_covers(self) -> None:
        """Stock must cover the minimum demand of every period before the part's tool is next on a machine."""
        model, arrays, periods = self.model, self.arrays, self.arrays.shape[2]
        setups, carried = self._by_part(self.set_up), self._by_part(self.carried)
        # Initial stock that cannot be sold early is as good as less demand.
        firm = (arrays.most_delivered == arrays.demand_min).all(axis=1)
        set_aside = np.where(firm, arrays.initial_stock, 0.0)[:, None]
        due = np.pad(arrays.demand_min.cumsum(axis=1), ((0, 0), (1, 0)))
        left_over, due = np.maximum(0, set_aside - due), np.maximum(0, due - set_aside)
        left_over[:, 0] -= arrays.initial_stock
        for length in range(1, min(periods, LONGEST_COVER) + 1):
            starts = periods - length + 1
            wanted = due[:, length:] - due[:, :starts]
            covers = model.rows(wanted.shape, lower=wanted + left_over[:, :starts])
            model.add(covers[:, 1:], self.stock[:, : starts - 1])
            model.add(covers, carried[:, :starts], wanted)
            for wait in range(length):
                model.add(covers, setups[:, wait : wait + starts], due[:, length:] - due[:, wait : wait + starts])

    def _by_part(self, variables: np.ndarray) -> np.ndarray:
        totals = self.model.variables(self.stock.shape)
        rows = self.model.rows(totals.shape, lower=0, upper=0)
        self.model.add(rows, totals, -1)
        self.model.add(rows[self.part], variables)
        return totals

    def hint(self, mounting: Mounting) -> np.ndarray:
        """The setups and carry-overs of a mounting, with the rest left for the solver to fill in."""
        values = np.full(len(self.model.cost), np.nan)
        values[self.set_up] = mounting.setups[self.part, self.machine]
        values[self.carried] = mounting.carried[self.machine] == self.part[:, None]
        return values
