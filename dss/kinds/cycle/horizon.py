"""The cycles ahead, and order lines as jobs, in the terms of `solvers.cycle.booking`."""

from collections.abc import Iterable
from datetime import date

from dss.choices import Capacities
from dss.kinds.cycle.shop import Shop
from dss.kinds.demand import Demand, why_waiting
from solvers.cycle.booking.jobs import Job, Limit
from solvers.cycle.problem import Item, Problem
from solvers.errors import Message


class Horizon:
    """Counts cycles from `first`, which is 0."""

    def __init__(self, shop: Shop, first: int) -> None:
        self.shop, self.calendar, self.first = shop, shop.calendar, first
        self.margin = shop.plant.quote_margin_pct / 100
        self.largest_kg = shop.largest_heat_kg()
        self._overridden = {override.cycle for override in shop.overrides}
        self._equipment: dict[int | None, Problem] = {}
        self._first_delivery, self._first_work = self.delivery(0), self.work_starts(0)

    def equipment(self, ahead: int) -> Problem:
        cycle = self.first + ahead
        key = cycle if cycle in self._overridden else None
        if key not in self._equipment:
            self._equipment[key] = Problem.model_validate(self.shop.equipment(cycle, Capacities()) | {"items": []})
        return self._equipment[key]

    def delivery(self, ahead: int) -> date:
        return self.calendar.delivery(self.first + ahead)

    def work_starts(self, ahead: int) -> date:
        return self.calendar.work_starts(self.first + ahead)

    def last_by(self, day: date) -> int:
        return (day - self._first_delivery).days // self.calendar.period_days

    def obstacle(self, line: Demand) -> str | None:
        """Why no cycle can take the line: "hold" or "too_heavy"."""
        return why_waiting(line, date.max, self.largest_kg)

    def jobs(self, lines: Iterable[Demand]) -> list[Job]:
        return [self.job(line) for line in lines if self.obstacle(line) is None]

    def held_jobs(self, held: Iterable[Demand]) -> list[Job]:
        """A quote whose cycle has gone by without an order holds nothing."""
        return [job for job in self.jobs(held) if job.latest is not None and job.latest >= 0]

    def job(self, line: Demand) -> Job:
        item = Item.model_construct(
            id=line.key,
            alloy=line.alloy,
            weight_kg=line.mould_kg,
            value=0.0,
            minutes=line.minutes,
            quantity=line.moulds,
            all_or_none=not line.partial,
            pin=None,
        )
        ready = max(0, -((self._first_work - line.ready).days // self.calendar.period_days)) if line.ready else 0
        if line.promised is None:
            return Job(item, ready, self.last_by(line.due))
        latest = self.last_by(line.promised)
        return Job(item, ready, min(latest, max(0, self.last_by(line.booked or line.promised))), latest)

    def why_not(self, line: Demand, obstacle: str) -> Message:
        if obstacle == "hold":
            return Message("The line is on hold.")
        if not self.largest_kg[line.alloy]:
            return Message("No furnace melts {alloy}.", alloy=line.alloy)
        return Message(
            "No furnace can fill this mould: it takes {mould} kg, and the largest holds {largest} kg.",
            mould=float(line.mould_kg),
            largest=float(self.largest_kg[line.alloy]),
        )

    def why_nowhere(self, line: Demand, limit: Limit, cycles: int) -> tuple[str, Message]:
        """A word and a sentence for a line that fits into no cycle."""
        if self.job(line).ready >= cycles:
            return "pattern", Message("The pattern is not ready within the next {cycles} cycles.", cycles=cycles)
        if limit.kind == "sequence":
            return limit.kind, Message("No furnace can be washed for {alloy} within one cycle.", alloy=line.alloy)
        if limit.kind == "promises":
            return limit.kind, Message("Wherever it goes, it puts a date already promised at risk.")
        names: dict[str, str | int] = {"name": self.name_of(limit), "cycles": cycles}
        if line.partial or line.moulds == 1:
            if limit.name:
                return limit.kind, Message("{name} has too few minutes for it in the next {cycles} cycles.", **names)
            return limit.kind, Message("The next {cycles} cycles have too few heats for it.", cycles=cycles)
        if limit.name:
            return limit.kind, Message("It may not be split, and no cycle has enough minutes of {name}.", **names)
        return limit.kind, Message("It may not be split, and no cycle has enough heats.")

    def name_of(self, limit: Limit) -> str:
        records = self.shop.operations if limit.kind == "operation" else self.calendar.stages
        return next((record.name or record.code for record in records if record.code == limit.name), "")
