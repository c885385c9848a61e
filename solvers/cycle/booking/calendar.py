"""Which pieces are booked in which cycle. After every change, each cycle is a plan that passes the check."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

from solvers.core.errors import InvalidPlanError
from solvers.cycle.booking.cycle_bookings import Charge, CycleBookings, Needs, fitting
from solvers.cycle.booking.requests import HEATS, HORIZON, BookingRequest, Limit
from solvers.cycle.booking.sequences import FurnaceSequences
from solvers.cycle.check import check
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem


class CapacityCalendar:
    def __init__(self, equipment: Callable[[int], Problem]) -> None:
        self.sequences = FurnaceSequences(equipment)
        self.booked: dict[BookingRequest, dict[int, int]] = defaultdict(dict)
        self.locked: Counter[BookingRequest] = Counter()
        self.refusal: Limit = HEATS
        # By alloy, the metal that is about to be booked. It decides the size of furnace for a new heat.
        self.expected_kg: dict[str, float] = defaultdict(float)
        self._needs: dict[BookingRequest, Needs] = {}

    def expect(self, requests: Iterable[BookingRequest]) -> None:
        self.expected_kg.clear()
        for request in requests:
            self.expected_kg[request.item.alloy] += request.item.weight_kg * request.item.quantity

    def expect_plenty(self) -> None:
        self.expected_kg |= dict.fromkeys(self.sequences.first.alloys, math.inf)

    def lock(self, heat: Heat, requests: dict[str, BookingRequest]) -> None:
        """Put a heat into the first cycle as it stands."""
        furnace = next(furnace for furnace in self.sequences.first.furnaces if furnace.id == heat.furnace)
        charge = Charge(furnace, heat.alloy, locked=True)
        self.sequences.append(0, charge)
        for name, count in heat.items.items():
            self.sequences.bookings(0).pour(charge, requests[name], self.needs(requests[name]), count)
            self.locked[requests[name]] += count

    def needs(self, request: BookingRequest) -> Needs:
        if request not in self._needs:
            self._needs[request] = self.sequences.bookings(0).capacity.needs(request.item)
        return self._needs[request]

    def unbooked(self, request: BookingRequest) -> int:
        return request.item.quantity - self.locked[request] - sum(self.booked[request].values())

    def finish(self, request: BookingRequest) -> int:
        return max(self.booked[request], default=0)

    def book(self, request: BookingRequest, last: int = HORIZON - 1, margin: float = 0.0) -> bool:
        """Book all of the request as early as it fits, or none of it. `refusal` then says why it is no earlier."""
        left, needs = self.unbooked(request), self.needs(request)
        if not left or not self._is_hopeless(request, last):
            for cycle, bookings in self.sequences.between(request.first, min(last + 1, HORIZON)):
                if left and bookings.is_out_of(needs, margin):
                    self.refusal = bookings.capacity.limits[bookings.tightest]
                elif not (left := left - self.put(request, cycle, left, margin)):
                    return True
        self.cancel(request)
        return False

    def postpone(self, request: BookingRequest, last: int, margin: float) -> None:
        """Move the request's pieces as close to this cycle as there is room for them.

        The margin is waived for a request that would otherwise get no piece even into an empty cycle.
        """
        booked, needs = self.booked[request], self.needs(request)
        for cycle in range(min(last, HORIZON - 1), min(booked, default=last), -1):
            bookings = self.sequences.bookings(cycle)
            if bookings.is_out_of(needs, margin) and bookings.heats.total():
                continue
            earlier = sorted(early for early in booked if early < cycle)
            if not earlier:
                return
            count = sum(booked[early] for early in earlier)
            moved = self.put(request, cycle, count, margin) or (
                0 if bookings.heats.total() else self.put(request, cycle, count)
            )
            for early in earlier:
                moved -= self.take(request, early, moved)

    def advance(self, request: BookingRequest, cycle: int, before: int, margin: float) -> bool:
        """Move the request's pieces out of one cycle into the latest room before another, and say whether any moved."""
        count = left = self.booked[request].get(cycle, 0)
        for earlier in range(before - 1, request.first - 1, -1):
            if left and not self.sequences.bookings(earlier).is_out_of(self.needs(request), margin):
                left -= self.take(request, cycle, self.put(request, earlier, left, margin))
        return left < count

    def cancel(self, request: BookingRequest) -> None:
        for cycle, count in sorted(self.booked[request].items(), reverse=True):
            self.take(request, cycle, count)

    def put(self, request: BookingRequest, cycle: int, count: int, margin: float = 0.0) -> int:
        """Book up to `count` pieces in one cycle, and return how many."""
        bookings, item = self.sequences.bookings(cycle), request.item
        lightest_kg, limit = bookings.unmelted.get((item.alloy, margin), (None, HEATS))
        if lightest_kg is not None and item.weight_kg >= lightest_kg:
            self.refusal = limit
            return 0
        affordable = bookings.affordable(self.needs(request), count, margin)
        if affordable < count:
            self.refusal = bookings.capacity.limits[bookings.tightest]
            if item.all_or_none:
                return 0
        poured = self._fill_heats(request, cycle, affordable, margin)
        if poured:
            self.booked[request][cycle] = self.booked[request].get(cycle, 0) + poured
        if item.all_or_none and poured < count:
            poured -= self.take(request, cycle, poured)
        return poured

    def take(self, request: BookingRequest, cycle: int, count: int) -> int:
        """Take up to `count` pieces out of one cycle, and return how many."""
        count = left = min(count, self.booked[request].get(cycle, 0))
        if not count:
            return 0
        bookings = self.sequences.cycles[cycle]
        charges = [
            charge
            for charge in reversed(bookings.by_alloy[request.item.alloy])
            if request in charge.pieces and not charge.locked
        ]
        for charge in charges:
            pieces = min(left, charge.pieces[request])
            bookings.pour(charge, request, self.needs(request), -pieces)
            left -= pieces
        for charge in charges:
            if not charge.pieces:
                self.sequences.drop_idle_heats(cycle, charge.furnace)
        self.booked[request][cycle] -= count
        if not self.booked[request][cycle]:
            del self.booked[request][cycle]
        return count

    def close_up(self, margin: float) -> None:
        """Win back the heats that postponing has left half empty or idle, and postpone the washes too."""
        for cycle, bookings in reversed(list(enumerate(self.sequences.cycles))):
            for charges in bookings.by_alloy.values():
                self._merge(bookings, charges)
            for furnace in self.sequences.first.furnaces:
                if bookings.rows[furnace.id]:
                    self.sequences.drop_idle_heats(cycle, furnace)
                    self.sequences.postpone_wash(cycle, furnace, margin)
            bookings.unmelted.clear()

    def _merge(self, bookings: CycleBookings, charges: list[Charge]) -> None:
        """Empty the lightest heats of one alloy into the others, as far as there is room."""
        filled = sorted(
            (charge for charge in charges if charge.pieces and not charge.locked), key=lambda charge: -charge.kg
        )
        while len(filled) > 1:
            lightest = filled.pop()
            if lightest.kg > sum(charge.furnace.capacity_kg - charge.kg for charge in filled):
                return
            for request in sorted(lightest.pieces, key=lambda request: -request.item.weight_kg):
                for charge in filled:
                    if count := charge.room_for(request, lightest.pieces.get(request, 0)):
                        bookings.pour(lightest, request, self.needs(request), -count)
                        bookings.pour(charge, request, self.needs(request), count)

    def _fill_heats(self, request: BookingRequest, cycle: int, count: int, margin: float) -> int:
        bookings, item, needs, left = self.sequences.cycles[cycle], request.item, self.needs(request), count
        charges = iter(list(bookings.by_alloy[item.alloy]))
        while left:
            wanted_kg = max(self.expected_kg[item.alloy], item.weight_kg * left)
            charge = next(charges, None) or self.sequences.open_heat(cycle, item, wanted_kg, margin)
            if isinstance(charge, Limit):
                bookings.unmelted[item.alloy, margin] = (item.weight_kg, charge)
                self.refusal = charge
                break
            if pieces := charge.room_for(request, left):
                bookings.pour(charge, request, needs, pieces)
                left -= pieces
        return count - left

    def _is_hopeless(self, request: BookingRequest, last: int) -> bool:
        """Whether the request would not fit even into empty cycles, which is much quicker to see than to try."""
        quantity, needs, total = self.unbooked(request), self.needs(request), 0
        for cycle in range(request.first, min(last + 1, HORIZON)):
            capacity = self.sequences.bookings(cycle).capacity
            fits = quantity
            for index, need in needs.items():
                if need * fits > (amount := capacity.amounts[index]):
                    fits, self.refusal = fitting(fits, need, amount), capacity.limits[index]
            total = max(total, fits) if request.item.all_or_none else total + fits
            if total >= quantity:
                return False
        return True


def plan_of(calendar: CapacityCalendar, cycle: int) -> Plan:
    return Plan(
        heats=[
            Heat(
                furnace=furnace,
                alloy=charge.alloy,
                items={request.item.id: count for request, count in charge.pieces.items()},
            )
            for furnace, row in calendar.sequences.bookings(cycle).rows.items()
            for charge in row
        ]
    )


def verify(calendar: CapacityCalendar) -> None:
    """Check every cycle, each from the alloys that the one before leaves in the furnaces."""
    last_alloys = {furnace.id: furnace.last_alloy for furnace in calendar.sequences.first.furnaces}
    for cycle, bookings in enumerate(calendar.sequences.cycles):
        if not any(bookings.rows.values()):
            continue
        equipment, plan = bookings.capacity.equipment, plan_of(calendar, cycle)
        furnaces = [f.model_copy(update={"last_alloy": last_alloys[f.id]}) for f in equipment.furnaces]
        items = [request.item for request in bookings.requests()]
        used = {name for item in items for name in item.minutes}
        operations = [each for each in equipment.operations if each.id in used or each.exchange_min]
        problem = equipment.model_copy(update={"furnaces": furnaces, "operations": operations, "items": items})
        if broken := check(problem, plan).broken:
            raise InvalidPlanError(f"booked cycle {cycle}: " + "; ".join(map(str, broken[:5])))
        last_alloys |= {heat.furnace: heat.alloy for heat in plan.heats}
