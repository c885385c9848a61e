"""One thread's search: rounds of choosing heats, then a race between the best choices."""

from dataclasses import dataclass

import numpy as np

from solvers.backends import mip
from solvers.backends.compiled import new_rng
from solvers.cycle.arrays import Floats, Ints
from solvers.cycle.methods.auto.chooser import HeatChooser
from solvers.cycle.methods.auto.clock import Clock, between
from solvers.cycle.methods.auto.layout import Layout, locked_order, order_of_counts
from solvers.cycle.methods.auto.pack_moves import OUT
from solvers.cycle.methods.auto.packer import Packer
from solvers.cycle.methods.auto.relaxation import pooled
from solvers.cycle.methods.auto.required import BinPacker
from solvers.cycle.methods.auto.shared_state import Packed, SharedState
from solvers.cycle.methods.auto.warm import WarmStart, slots_of

MOST_CANDIDATES = 24
MANY_HEATS = 200
FIRST_STAGE_SECONDS, STAGE_GROWTH, LONGEST_STAGE_SECONDS = 0.4, 3, 20.0
# The most of a stage that bin packing takes: where it is all that there is to decide, and elsewhere.
BIN_PACKING_SHARE, MIXED_BIN_PACKING_SHARE = 0.95, 0.2
CHOOSING_SHARE = 0.4  # of the rest of a stage; the race has the rest
CAUTIONS = (0.0, 0.2, 0.4, 0.7)  # shares of a greedy packing's loss that a round may assume
COOLEST_START, HOTTEST_START = 0.01, 0.15
MEASURING_SECONDS_PER_LOT = 2e-5
SHORTEST_STAGE_SECONDS = 0.01
PRICING_SECONDS = 0.004  # what a clock that counts work is charged for a linear program
NEIGHBOUR_SECONDS, FEWEST_MOVES, MOST_MOVES = 0.015, 30, 1000  # to pack it, and the moves that it is the best of
MOST_MISSES = 20
BEST_CHANCE = 0.4  # that a neighbour is the best plan's; if not, the same again for the next best


@dataclass(eq=False)
class Candidate:
    layout: Layout
    estimate: float
    prices: Floats | None = None
    packed: Packed | None = None


class Explorer:
    def __init__(self, shared: SharedState, number: int) -> None:
        clock = Clock(shared.stop)
        self.shared, self.clock, self.lines = shared, clock, shared.lines
        self.random = np.random.default_rng([shared.search.seed % 2**64, number])
        rng = new_rng(shared.search.seed, number)
        self.packer = Packer(shared.lines, shared.table, clock, rng)
        self.chooser = HeatChooser(shared.lines, shared.prices, clock, rng)
        self.bin_packer = BinPacker(shared, self.chooser, clock, shared.search.seed + number)
        self.bare = Layout(shared.lines, locked_order(shared.lines.equipment))
        self.candidates: dict[bytes, Candidate] = {}
        self.tried: set[tuple[float, bytes]] = set()  # a plan's value, and other heats that it was packed into
        self.alloy_packings: dict[int, Ints] = {}
        self.pricing = pooled(shared.lines)
        self.last_pricing: mip.Solution | None = None

    def open(self, warm: WarmStart | None, heat_counts: Ints) -> None:
        """Make a first plan quickly. Annealing is slow to add hundreds of heats, so it then starts from those given."""
        many = Layout(self.lines, order_of_counts(self.lines.equipment, heat_counts))
        if len(many.alloy) > MANY_HEATS and not many.breaches:
            self.bare = many
        seconds = min(0.002 + len(self.lines.item) * 2e-5, 0.1)
        if warm is not None:
            self._adopt(warm, max(seconds, min((self.clock.end - self.clock.now) * 0.1, 0.1)))
        for caution in (0.0, 1.0):
            if self.shared.best is None:
                start = self._leaders(1)[0].layout if self.candidates else self.bare
                if layout := self.chooser.anneal(start, seconds * 0.6, 0.05, caution):
                    self._pack(self._enter(layout), self.shared.prices, self.packer.empty, seconds * 0.4)

    def _adopt(self, warm: WarmStart, seconds: float) -> None:
        """Polish a plan from elsewhere: in its own heats if they will do, or else in the nearest that will."""
        layout = self._in_order(warm.layout, seconds / 4)
        for _ in range(2):
            if layout is not None:
                candidate = self._enter(layout)
                start = warm.slots(self.shared.table, candidate.layout)
                if self._pack(candidate, self._prices(candidate), start, seconds, warmth=0.3).is_complete:
                    return
                layout = self.chooser.anneal(layout, seconds / 4, 0.005, 1.0)

    def _in_order(self, layout: Layout, seconds: float) -> Layout | None:
        """These heats with no forbidden pair and more economy if possible, by changing their order before all else."""
        ordered = self.chooser.anneal(layout, seconds, 0.03, 0.0, order_only=True)
        return ordered or self.chooser.anneal(layout, seconds, 0.01, 0.0)

    def run_until(self, end: float) -> None:
        """Stages of growing length, each a whole search that starts from what the last one learnt."""
        seconds = FIRST_STAGE_SECONDS
        while self.clock.before(end):
            left = end - self.clock.now
            if left < SHORTEST_STAGE_SECONDS and self.shared.best is not None:
                return
            self._stage(left if left < 2.5 * seconds else seconds)
            seconds = min(seconds * STAGE_GROWTH, LONGEST_STAGE_SECONDS)

    def _stage(self, seconds: float) -> None:
        end, lines = self.clock.now + seconds, self.lines
        share = BIN_PACKING_SHARE if lines.required.all() and not lines.pays_for_cuts.any() else MIXED_BIN_PACKING_SHARE
        self.bin_packer.run_until(self.clock.now + share * seconds)
        seconds = max(end - self.clock.now, SHORTEST_STAGE_SECONDS / 10) if lines.required.any() else seconds
        if plan := self.shared.outside_plan():
            self._adopt(WarmStart(self.shared.problem, self.lines, plan), seconds / 20)
        if best := self.shared.best:
            self.chooser.rebase(self._prices(self._enter(best.layout)))
            self.alloy_packings.clear()
        effort = seconds**0.5  # a longer stage takes both more steps and more care over each
        choosing_ends = self.clock.now + seconds * CHOOSING_SHARE
        self._take_suggestion(effort)
        for candidate in self._leaders(4):
            self._measure(candidate.layout, effort)
        self._reestimate()
        while True:
            self._round(effort)
            self._take_suggestion(effort)
            if not self.clock.before(choosing_ends):
                break
        self._race(end, effort)

    def _round(self, effort: float) -> None:
        leaders = self._leaders(4)
        start = leaders[self.random.integers(len(leaders))].layout if leaders else self.bare
        warmth = between(COOLEST_START, HOTTEST_START, self.random.random())
        caution = float(self.random.choice(CAUTIONS))
        seconds = 0.008 * effort * max(0.25, len(start.alloy) / 16) ** 0.5
        if layout := self.chooser.anneal(start, seconds, warmth, caution):
            self._consider(layout, effort)

    def _take_suggestion(self, effort: float) -> None:
        """These are packed at once, since they may allow for all-or-none lines where the estimate does not."""
        if not self.clock.is_over and (suggestion := self.shared.take_suggestion()):
            layout = self._in_order(Layout(self.lines, suggestion.order), 0.004 * effort)
            if layout is not None:
                self._measure(layout, effort)
                pours = ((item, pieces, 0) for item, pieces in suggestion.pieces.items())
                candidate, start = self._enter(layout), slots_of(self.lines, self.shared.table, pours)
                self._pack(candidate, self._prices(candidate), start, 0.02 * effort, warmth=0.7)

    def _consider(self, layout: Layout, effort: float) -> None:
        self._measure(layout, effort)
        candidate = self._enter(layout)
        if candidate.prices is None and candidate in self._leaders(2):
            self._prices(candidate)

    def _measure(self, layout: Layout, effort: float) -> None:
        """Pack the alloys whose heats are new, to learn what whole pieces lose in them."""
        alloys, prices = self.chooser.unmeasured(layout), self.chooser.base_prices
        if alloys.any():
            slot = self.packer.pack_at_prices(layout, prices, alloys, MEASURING_SECONDS_PER_LOT * effort)
            table, lot_alloy = self.shared.table, self.packer.lot_alloy
            net_value = self.lines.net_value(prices)[table.line] * table.pieces * (slot != OUT)
            cutting = np.bincount(self.lines.alloy, self.packer.cutting_costs(slot), len(alloys))
            by_alloy = np.bincount(lot_alloy, net_value, len(alloys)) - cutting
            self.chooser.record_packed(layout, alloys, by_alloy.astype(float))
            for alloy, key in zip(np.flatnonzero(alloys), self.chooser.keys(layout)[alloys], strict=True):
                self.alloy_packings[key] = slot[lot_alloy == alloy]

    def _enter(self, layout: Layout) -> Candidate:
        candidate = self.candidates.setdefault(layout.count.tobytes(), Candidate(layout, 0.0))
        if layout.cost < candidate.layout.cost:
            candidate.layout = layout
        candidate.estimate = self.chooser.estimate(candidate.layout)
        return candidate

    def _leaders(self, count: int) -> list[Candidate]:
        return sorted(self.candidates.values(), key=lambda candidate: -candidate.estimate)[:count]

    def _reestimate(self) -> None:
        self.candidates = {each.layout.count.tobytes(): each for each in self._leaders(MOST_CANDIDATES)}
        for candidate in self.candidates.values():
            candidate.estimate = self.chooser.estimate(candidate.layout)

    def _prices(self, candidate: Candidate) -> Floats:
        """The worth of a minute with exactly these heats, which also sharpens the estimate of all others."""
        if candidate.prices is None:
            candidate.prices = self.chooser.base_prices
            if len(self.lines.limit_min):
                heats = np.zeros(self.pricing.heats.shape)
                np.add.at(heats, (candidate.layout.furnace, candidate.layout.alloy), 1)
                self.pricing.model.fix(self.pricing.heats, heats)
                solution = mip.solve(
                    self.pricing.model, self.shared.stop.without_iterations(), relax=True, restart=self.last_pricing
                )
                self.clock.worked += PRICING_SECONDS
                if (prices := self.pricing.prices(solution)) is not None:
                    self.last_pricing, candidate.prices = solution, prices
                    self.chooser.add_prices(prices)
                    self._reestimate()
        return candidate.prices

    def _race(self, end: float, effort: float) -> None:
        """Pack each of the best choices briefly, and give the better half twice as long, until one is left."""
        field = self._leaders(2 ** int(np.clip(np.log2(5 * effort), 1, 4)))
        rounds_left = int(np.log2(max(len(field), 1))) + 2
        while field and self.clock.before(end):
            round_ends = self.clock.now + (end - self.clock.now) / rounds_left
            for place, candidate in enumerate(field):
                if self.clock.is_over:
                    return
                self._take_suggestion(effort)
                seconds = (round_ends - self.clock.now) / (len(field) - place)
                self._take_turn(candidate, seconds, 1.0 if rounds_left > 1 else 0.7)
            # The estimate can be too high for all of them, so the best plan so far joins after the first round.
            kept = (len(field) + 1) // 2
            if (best := self.shared.best) and (holder := self._holder(best)) not in field:
                field.append(holder)
            field.sort(key=lambda each: each.packed.rank if each.packed else (False, -np.inf), reverse=True)
            field, rounds_left = field[:kept], rounds_left - 1
            if rounds_left == 0:
                return

    def _take_turn(self, candidate: Candidate, seconds: float, warmth: float) -> None:
        """Where lines are few and large, a packing is soon the best for its heats, and other heats get its time."""
        earlier, best, end = candidate.packed, self.shared.best, self.clock.now + seconds
        if earlier and best and earlier.value in self.shared.settled:
            self._pack_neighbours(best, end)
            if (seconds := end - self.clock.now) <= 0:
                return
        start = self._assembled(candidate.layout) if earlier is None else earlier.slot
        packed = self._pack(candidate, self._prices(candidate), start, seconds, warmth)
        if earlier and packed.rank <= earlier.rank:
            self.shared.settled.add(earlier.value)

    def _pack_neighbours(self, best: Packed, end: float) -> None:
        """Change a few heats of one of the best plans, and pack its pieces again, for as long as new ones turn up."""
        prices, misses = self._prices(self._holder(best)), 0
        while misses < MOST_MISSES and self.clock.before(end):
            misses += 1
            plans = {each.packed.rank: each.packed for each in self.candidates.values() if each.packed}
            place = min(len(plans), self.random.geometric(BEST_CHANCE))
            plan = plans[sorted(plans)[-place]]
            layout = self.chooser.neighbour(plan.layout, int(between(FEWEST_MOVES, MOST_MOVES, self.random.random())))
            if layout and (tried := (plan.value, layout.count.tobytes())) not in self.tried:
                self.tried.add(tried)
                if (candidate := self._enter(layout)).estimate > best.value:
                    self._pack(candidate, prices, plan.slot, NEIGHBOUR_SECONDS, warmth=0.7)
                    misses = 0

    def _holder(self, best: Packed) -> Candidate:
        """The candidate with the heats of the best plan, which may be another thread's."""
        candidate = self._enter(best.layout)
        candidate.packed = best
        return candidate

    def _assembled(self, layout: Layout) -> Ints:
        slot = self.packer.empty.copy()
        for alloy, key in enumerate(self.chooser.keys(layout)):
            if key in self.alloy_packings:
                slot[self.packer.lot_alloy == alloy] = self.alloy_packings[key]
        return slot

    def _pack(self, candidate: Candidate, prices: Floats, start: Ints, seconds: float, warmth: float = 1.0) -> Packed:
        slot = self.packer.pack(candidate.layout, prices, start, seconds, warmth)
        value = self.packer.value(slot) - candidate.layout.cost
        packed = Packed(candidate.layout, slot, self.packer.is_complete(slot), value)
        if candidate.packed is None or packed.rank >= candidate.packed.rank:
            candidate.packed = packed
        self.shared.post(packed)
        return packed
