"""The cycles ahead, and order lines as jobs, in the terms of `solvers.cycle.booking`."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from dss.core.choices import Capacities
from dss.core.mould_limits import MouldLimit
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.reasons import why_never, why_no_pattern, why_no_room
from dss.kinds.cycle.planning.timing import Timing
from dss.kinds.demand import Demand
from solvers.core.errors import Message
from solvers.cycle.booking.quoting import cycles_needed
from solvers.cycle.booking.requests import HEATS, SEQUENCE, BookingRequest, Limit
from solvers.cycle.problem import Item, Problem


class BookingInput(Timing):
    """Gives the booking each cycle's equipment and each line as a job, and words its answers.

    The equipment must be `limiting` all the lines that are booked.
    """

    def __init__(self, equipment: JobbingEquipment, first: int) -> None:
        super().__init__(equipment, first)
        self.margin = equipment.plant.quote_margin_pct / 100
        self._usual = Problem.model_validate(equipment.usual_problem_file() | {"items": []})
        self._problems: dict[str, Problem] = {}

    def empty_problem(self, ahead: int) -> Problem:
        """Cycles with the same capacities share one."""
        if not self.equipment.differs(cycle := self.first + ahead):
            return self._usual
        key = self.equipment.capacities(cycle, Capacities()).model_dump_json()
        if key not in self._problems:
            self._problems[key] = Problem.model_validate(
                self.equipment.problem_file(cycle, Capacities()) | {"items": []}
            )
        return self._problems[key]

    def jobs(self, lines: Iterable[Demand]) -> list[BookingRequest]:
        """Those with moulds to pour that some cycle can take."""
        return [self.job(line) for line in lines if line.moulds and self.obstacle(line) is None]

    def held_jobs(self, held: Iterable[Demand]) -> list[BookingRequest]:
        """The jobs of the accepted quotes' lines, except those whose cycle has gone by without an order."""
        return [job for job in self.jobs(held) if job.latest is not None and job.latest >= 0]

    def job(self, line: Demand) -> BookingRequest:
        """A line of the book, in the cycles that a plan may pour it in."""
        window = self.window(line)
        early = max(window.due - window.not_too_early, self.equipment.cycles_to_mould(line) - 1)
        # What is still open of a promise after the cycle that its quote booked is mostly there to replace scrap.
        remake = bool(line.promised and line.booked and line.booked < self.delivery(0, line.extra_days))
        limit = early if self.equipment.plant.objective == "dates" else None
        return BookingRequest(self._item(line), window.pattern_ready, window.due, window.promised, limit, remake)

    def new_job(self, line: Demand, asked: date | None, remake_cycles: int) -> BookingRequest:
        """A line to quote. It aims at the last cycle that leaves time for a remake, or with no date at none.

        A line that fills several cycles may start so many cycles before the plant's limit on early work.
        """
        window = self.window(replace(line, due=asked or self.delivery(-1, line.extra_days)))
        job = BookingRequest(self._item(line), window.pattern_ready, window.due)
        if asked is None:
            early_cycles = self.equipment.plant.early_days // self.calendar.period_days
            return replace(job, early=max(0, early_cycles - remake_cycles))
        due = window.due - remake_cycles
        if window.not_too_early:
            due = max(due, window.not_too_early)
        cycles = cycles_needed(self._usual, job, self.margin)
        return replace(job, due=due, early=max(0, due - window.not_too_early) + cycles - 1)

    def why_not(self, line: Demand, obstacle: str) -> Message:
        return why_never(obstacle, line.alloy, line.mould_kg, self.equipment.usable_kg(line.alloy).values())

    def why_nowhere(self, line: Demand, limit: Limit, cycles: int) -> tuple[str, Message]:
        """The code and the sentence that say why a line fits into no cycle."""
        if self.job(line).ready >= cycles:
            return "pattern", why_no_pattern(cycles)
        if limit == SEQUENCE:
            limit = HEATS
        if limit.kind == "promises":
            return limit.kind, Message("Wherever it goes, it puts a date already promised at risk.")
        whole, moulds = not line.partial and line.moulds != 1, MouldLimit.of(limit.name)
        return moulds.cause if moulds else limit.kind, why_no_room(self.name_of(limit), whole, cycles)

    def name_of(self, limit: Limit) -> str:
        if MouldLimit.of(limit.name):
            return limit.name
        records = self.equipment.operations if limit.kind == "operation" else self.calendar.stages
        return next((record.name or record.code for record in records if record.code == limit.name), "")

    def _item(self, line: Demand) -> Item:
        return Item.model_construct(**self.equipment.item_fields(line), value=0.0)
