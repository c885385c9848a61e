"""Drives the kernels: a first plan, then rounds of annealing, with the best state kept."""

import copy
import math
import time
from collections.abc import Sequence

import numpy as np

from solvers.backends.compiled import new_rng
from solvers.core.stop import Stop
from solvers.cycle.arrays import NONE, Ints
from solvers.lookahead.methods.building import Charge
from solvers.lookahead.methods.search import moves
from solvers.lookahead.methods.search.state import FORBIDDEN, copied, empty_state
from solvers.lookahead.tables import EquipmentByCycle, ItemTable

# Temperatures, in typical heats' costs.
HOT, COLD = 0.08, 0.008
BATCH_SECONDS = 0.008
MOVES_PER_BATCH = 200
ITEMS_PER_BATCH = 500


class Annealer:
    """`cost` is the objective, plus the costs of change and of unmet pins that only the search charges."""

    def __init__(self, equipment: EquipmentByCycle, table: ItemTable, start: list[list[Charge]], seed: int) -> None:
        self.table, self.cycle_count = table, len(equipment.limits)
        charges = [(cycle, charge) for cycle, charges in enumerate(start) for charge in charges]
        heats = [(cycle, charge.furnace, charge.alloy, charge.locked) for cycle, charge in charges]
        lots = [(item, heat, count) for heat, (_, each) in enumerate(charges) for item, count in each.pieces.items()]
        # A start made before an item was pinned in may pour it in a later cycle.
        lots = [(item, heat, count) for item, heat, count in lots if not (heats[heat][0] and table.pinned_in[item])]
        self._start = _rows(heats, 4), _rows(lots, 3)
        self.state = empty_state(equipment, table, len(heats), len(lots), new_rng(seed))
        paid = equipment.heat_cost[equipment.heat_cost > 0]
        # The unit of temperatures: the cost of a typical heat or, where heats are almost free, of a typical split.
        cut = float(np.median(table.split_cost)) if len(table.split_cost) else 0.0
        self.scale = max(float(paid.mean()) if len(paid) else 1.0, min(cut, 100.0))
        self.required = table.pinned_in.copy()
        in_locks = [item for _, charge in charges if charge.locked for item in charge.pieces]
        self.required[[item for item in in_locks if table.all_or_none[item]]] = True
        self.state.items["last"][self.required] = 0
        self.state.items["all_or_none"][self.required] = False
        highest = (table.piece_cost[:, -1] * table.quantity + table.finish_cost[:, -1]).max(initial=0.0) + self.scale
        unmet = 100 * highest * self.required * (table.quantity > 0)
        self.state.item_costs["finish"][:, -1] += unmet
        self.state.item_costs["piece"][:, -1] += unmet / np.maximum(1, table.quantity)
        self.movable = np.flatnonzero((table.quantity > 0) & (table.first <= self.state.items["last"]))

    def fork(self, number: int) -> "Annealer":
        """The same search from here on, with another stream of random numbers, for another thread."""
        other, state = copy.copy(self), copied(self.state)
        scratch = {name: np.zeros_like(getattr(state, name)) for name in ("journal", "taken", "touched")}
        other.state = state._replace(rng=new_rng(int(state.rng[0]), number), **scratch)
        return other

    def charge_for_change(self, before: list[list[Charge]], cost: float) -> None:
        """Charge `cost` to each item of `before` that enters or leaves its first cycle, and a tenth of it to one that
        changes furnace there. This must precede `open`."""
        items, piece_cost = self.state.items, self.state.item_costs["piece"]
        is_in, is_known = np.zeros((2, len(items)), dtype=bool)
        is_known[[item for charges in before for charge in charges for item in charge.pieces]] = True
        for charge in before[0]:
            is_in[list(charge.pieces)], items["earlier_furnace"][list(charge.pieces)] = True, charge.furnace
        each = is_known * cost / np.maximum(1, self.table.quantity)
        piece_cost[is_in, 1:] += each[is_in, None]
        piece_cost[~is_in, 0] += each[~is_in]
        items["move_cost"][is_in] = each[is_in] / 10

    def open(self, stop: Stop) -> None:
        """Load the heats that were given, and place the other pieces, the most urgent first."""
        state, table = self.state, self.table
        moves.load_plan(state, *self._start)
        moves.tidy(state)
        order = np.lexsort((-table.weight_kg * table.quantity, table.last_on_time, ~self.required))
        order = order[state.items["left"][order] > 0]
        joining_kg = float(state.furnaces["capacity_kg"].max(initial=0.0))
        for start in range(0, len(order), ITEMS_PER_BATCH):
            if not (start and stop.cancelled()):
                moves.fill(state, order[start : start + ITEMS_PER_BATCH], joining_kg)

    @property
    def cost(self) -> float:
        return float(self.state.totals["cost"][0])

    @property
    def unmet(self) -> Ints:
        """The items that the first cycle must pour in full, and does not."""
        return np.flatnonzero(self.required & (self.state.items["left"] > 0))

    @property
    def is_valid(self) -> bool:
        return not (len(self.unmet) or self.state.totals["over"][0])

    def meet_pins(self, stop: Stop, batches: int) -> None:
        for _ in range(batches):
            if len(unmet := self.unmet) and len(self.state.furnaces) and not stop():
                moves.anneal(self.state, unmet, MOVES_PER_BATCH // 10, HOT * self.scale)

    def cool(self, stop: Stop, most_moves: int, warmth: float = 1.0) -> int:
        """One round, from `warmth` times the full temperature to the best state seen. Returns the moves made."""
        if not (len(self.movable) and len(self.state.furnaces)):
            return most_moves
        best, best_cost, done, batch = copied(self.state), self.cost, 0, MOVES_PER_BATCH
        hot, cold = max(warmth * HOT, COLD) * self.scale, COLD * self.scale
        while done < most_moves and not stop.without_iterations()():
            progress = max(done / most_moves, stop.elapsed / stop.seconds if stop.iterations is None else 0.0)
            started, batch = time.monotonic(), min(batch, most_moves // 20 + 1)
            moves.anneal(self.state, self.movable, batch, hot * (cold / hot) ** progress if progress < 0.95 else 0.0)
            done += batch
            if stop.iterations is None:
                batch = min(2 * batch, math.ceil(batch * BATCH_SECONDS / max(time.monotonic() - started, 1e-6)))
            if self.cost < best_cost and len(self.movable) < 5 * ITEMS_PER_BATCH:
                best, best_cost = copied(self.state), self.cost
        if best_cost < self.cost:
            self.state = best
        for _ in range(3):
            moves.tidy(self.state)
        return done

    def charges(self) -> list[list[Charge]]:
        """Each cycle's heats, with the washes that the state counts but does not list."""
        state, cycles = self.state, [list[Charge]() for _ in range(self.cycle_count)]
        wash_alloy = int(state.totals["wash_alloy"][0])
        heats = state.heats[["cycle", "alloy", "after", "first_lot", "locked"]].tolist()
        lots = state.lots[["item", "count", "next_in_heat"]].tolist()
        for furnace, (last, heat) in enumerate(state.furnaces[["last_alloy", "first_heat"]].tolist()):
            while heat != NONE:
                cycle, alloy, heat, lot, locked = heats[heat]
                if lot == NONE and not locked and wash_alloy != NONE:
                    alloy = wash_alloy
                if last != NONE and state.rules[last, alloy] == FORBIDDEN:
                    cycles[cycle].append(Charge(furnace, wash_alloy))
                charge, last = Charge(furnace, alloy, locked=bool(locked)), alloy
                cycles[cycle].append(charge)
                while lot != NONE:
                    item, charge.pieces[item], lot = lots[lot]
        return cycles


def _rows(rows: Sequence[Sequence[int]], width: int) -> Ints:
    return np.array(rows, dtype=np.int64).reshape(len(rows), width)
