"""Which pieces lie in which cycle. After every change, each cycle's heats are a valid plan."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

from solvers.cycle.booking.chain import Chain
from solvers.cycle.booking.jobs import HEATS, HORIZON, Job, Limit
from solvers.cycle.booking.sheet import Load, Sheet, fitting
from solvers.cycle.plan import Heat
from solvers.cycle.problem import Problem


class Diary:
    def __init__(self, equipment: Callable[[int], Problem]) -> None:
        self.chain = Chain(equipment)
        self.booked: dict[Job, dict[int, int]] = defaultdict(dict)
        self.locked: Counter[Job] = Counter()
        self.refusal: Limit = HEATS
        # By alloy, the metal that is about to be booked. It decides how large a furnace a new heat deserves.
        self.expected_kg: dict[str, float] = defaultdict(float)
        self._needs: dict[Job, list[float]] = {}

    def expect(self, jobs: Iterable[Job]) -> None:
        self.expected_kg.clear()
        for job in jobs:
            self.expected_kg[job.item.alloy] += job.item.weight_kg * job.item.quantity

    def expect_plenty(self) -> None:
        self.expected_kg |= dict.fromkeys(self.chain.first.alloys, math.inf)

    def lock(self, heat: Heat, jobs: dict[str, Job]) -> None:
        """Put a heat into the first cycle as it stands."""
        furnace = next(furnace for furnace in self.chain.first.furnaces if furnace.id == heat.furnace)
        load = Load(furnace, heat.alloy, locked=True)
        self.chain.append(0, load)
        for name, count in heat.items.items():
            self.chain.sheet(0).pour(load, jobs[name], self.needs(jobs[name]), count)
            self.locked[jobs[name]] += count

    def needs(self, job: Job) -> list[float]:
        if job not in self._needs:
            self._needs[job] = self.chain.sheet(0).capacity.needs(job.item)
        return self._needs[job]

    def unbooked(self, job: Job) -> int:
        return job.item.quantity - self.locked[job] - sum(self.booked[job].values())

    def finish(self, job: Job) -> int:
        return max(self.booked[job], default=0)

    def book(self, job: Job, last: int = HORIZON - 1, margin: float = 0.0) -> bool:
        """Book all of the job as early as it fits, or none of it. `refusal` then says why it is no earlier."""
        left, needs = self.unbooked(job), self.needs(job)
        if not left or not self._is_hopeless(job, last):
            for cycle, sheet in self.chain.between(job.first, min(last + 1, HORIZON)):
                if left and sheet.is_out_of(needs, margin):
                    self.refusal = sheet.capacity.limits[sheet.tightest]
                elif not (left := left - self.put(job, cycle, left, margin)):
                    return True
        self.cancel(job)
        return False

    def postpone(self, job: Job, last: int, margin: float) -> None:
        """Move the job's pieces as close to this cycle as there is room for them.

        The margin is waived for a job that would otherwise get no piece even into an empty cycle.
        """
        booked, needs = self.booked[job], self.needs(job)
        for cycle in range(min(last, HORIZON - 1), min(booked, default=last), -1):
            sheet = self.chain.sheet(cycle)
            if sheet.is_out_of(needs, margin) and sheet.heats.total():
                continue
            earlier = sorted(early for early in booked if early < cycle)
            if not earlier:
                return
            count = sum(booked[early] for early in earlier)
            moved = self.put(job, cycle, count, margin) or (0 if sheet.heats.total() else self.put(job, cycle, count))
            for early in earlier:
                moved -= self.take(job, early, moved)

    def advance(self, job: Job, cycle: int, before: int, margin: float) -> bool:
        """Move the job's pieces out of one cycle into the latest room before another, and say whether any moved."""
        count = left = self.booked[job].get(cycle, 0)
        for earlier in range(before - 1, job.first - 1, -1):
            if left and not self.chain.sheet(earlier).is_out_of(self.needs(job), margin):
                left -= self.take(job, cycle, self.put(job, earlier, left, margin))
        return left < count

    def cancel(self, job: Job) -> None:
        for cycle, count in sorted(self.booked[job].items(), reverse=True):
            self.take(job, cycle, count)

    def put(self, job: Job, cycle: int, count: int, margin: float = 0.0) -> int:
        """Book up to `count` pieces in one cycle, and return how many."""
        sheet, item = self.chain.sheet(cycle), job.item
        lightest_kg, limit = sheet.unmelted.get((item.alloy, margin), (None, HEATS))
        if lightest_kg is not None and item.weight_kg >= lightest_kg:
            self.refusal = limit
            return 0
        affordable = sheet.affordable(self.needs(job), count, margin)
        if affordable < count:
            self.refusal = sheet.capacity.limits[sheet.tightest]
            if item.all_or_none:
                return 0
        poured = self._fill_heats(job, cycle, affordable, margin)
        if poured:
            self.booked[job][cycle] = self.booked[job].get(cycle, 0) + poured
        if item.all_or_none and poured < count:
            poured -= self.take(job, cycle, poured)
        return poured

    def take(self, job: Job, cycle: int, count: int) -> int:
        """Take up to `count` pieces out of one cycle, and return how many."""
        count = left = min(count, self.booked[job].get(cycle, 0))
        if not count:
            return 0
        sheet = self.chain.sheets[cycle]
        loads = [load for load in reversed(sheet.by_alloy[job.item.alloy]) if job in load.pieces and not load.locked]
        for load in loads:
            pieces = min(left, load.pieces[job])
            sheet.pour(load, job, self.needs(job), -pieces)
            left -= pieces
        for load in loads:
            if not load.pieces:
                self.chain.drop_idle_heats(cycle, load.furnace)
        self.booked[job][cycle] -= count
        if not self.booked[job][cycle]:
            del self.booked[job][cycle]
        return count

    def close_up(self, margin: float) -> None:
        """Win back the heats that postponing has left half empty or idle, and postpone the washes too."""
        for cycle, sheet in reversed(list(enumerate(self.chain.sheets))):
            for loads in sheet.by_alloy.values():
                self._merge(sheet, loads)
            for furnace in self.chain.first.furnaces:
                if sheet.rows[furnace.id]:
                    self.chain.drop_idle_heats(cycle, furnace)
                    self.chain.postpone_wash(cycle, furnace, margin)
            sheet.unmelted.clear()

    def _merge(self, sheet: Sheet, loads: list[Load]) -> None:
        """Empty the lightest heats of one alloy into the others, as far as there is room."""
        open_loads = sorted((load for load in loads if load.pieces and not load.locked), key=lambda load: -load.kg)
        while len(open_loads) > 1:
            lightest = open_loads.pop()
            if lightest.kg > sum(load.furnace.capacity_kg - load.kg for load in open_loads):
                return
            for job in sorted(lightest.pieces, key=lambda job: -job.item.weight_kg):
                for load in open_loads:
                    if count := load.room_for(job, lightest.pieces.get(job, 0)):
                        sheet.pour(lightest, job, self.needs(job), -count)
                        sheet.pour(load, job, self.needs(job), count)

    def _fill_heats(self, job: Job, cycle: int, count: int, margin: float) -> int:
        sheet, item, needs, left = self.chain.sheets[cycle], job.item, self.needs(job), count
        loads = iter(list(sheet.by_alloy[item.alloy]))
        while left:
            wanted_kg = max(self.expected_kg[item.alloy], item.weight_kg * left)
            load = next(loads, None) or self.chain.open_heat(cycle, item, wanted_kg, margin)
            if isinstance(load, Limit):
                sheet.unmelted[item.alloy, margin] = (item.weight_kg, load)
                self.refusal = load
                break
            if pieces := load.room_for(job, left):
                sheet.pour(load, job, needs, pieces)
                left -= pieces
        return count - left

    def _is_hopeless(self, job: Job, last: int) -> bool:
        """Whether the job would not fit even into empty cycles, which is much quicker to see than to try."""
        quantity, needs, total = self.unbooked(job), self.needs(job), 0
        for cycle in range(job.first, min(last + 1, HORIZON)):
            capacity = self.chain.sheet(cycle).capacity
            fits = quantity
            for need, amount, limit in zip(needs, capacity.amounts, capacity.limits, strict=True):
                if need * fits > amount:
                    fits, self.refusal = fitting(fits, need, amount), limit
            total = max(total, fits) if job.item.all_or_none else total + fits
            if total >= quantity:
                return False
        return True
