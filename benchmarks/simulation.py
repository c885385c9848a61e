"""The year of `benchmarks.year`. Only the customers and the scrap are simulated; all else is the product's services.

On each Friday the shop records its pour, scrap and close, the week's enquiries get their dates and become orders, and
the next cycle is planned and released. After the last orders, it works on until all of them are delivered.
"""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from random import Random
from statistics import fmean
from typing import Any

from django.db.models import F, Max, Sum

from benchmarks.foundry import steel_foundry
from dss.delivery.quotes import accept_quote, give_quote
from dss.demo.steel_book import fill_book
from dss.demo.steel_past import at
from dss.kinds.cycle.planning.booking import BookingInput
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.releases.pour import record_pour
from dss.kinds.demand import open_demand
from dss.models import Commitment, Release
from dss.releases.closing import close_cycle
from dss.releases.releasing import release_run
from dss.releases.scrap import Scrapped, record_scrap
from dss.runs.queue import start_run
from dss.runs.solving import solve_here
from orders.calendar import Calendar
from orders.importing.order_lines import apply
from orders.models import OrderLine
from orders.services.writing import changing
from solvers.cycle.booking.cycle_bookings import CycleCapacity

START = date(2025, 1, 6)
CATALOGUE_LINES = 600
LINES_PER_ORDER = (12, 40)
WEEKLY_SPREAD = 0.2
MOST_WEEKS_TO_DRAIN = 16
SCRAP_STAGES = ("pouring", "cleaning", "finishing")
ROW = ("description", "poured_kg", "pieces_per_mould", "scrap_pct", "unit_price", "unit_cost", "minutes", "partial")

Row = dict[str, Any]


class Trade:
    """The same enquiries for every policy: lines drawn from a generated book, until each week has its share of work."""

    def __init__(self, weeks: int, load: float, seed: int) -> None:
        self.seed, random = seed, Random(seed)
        catalogue, self.bottleneck = _catalogue(random)
        self.weeks: list[list[list[Row]]] = []
        self.work = target = 0.0
        for _ in range(weeks):
            target += load * max(0.0, random.gauss(1, WEEKLY_SPREAD))
            rows = []
            while self.work < target:
                row, share = random.choice(catalogue)
                rows.append(row)
                self.work += share
            self.weeks.append(_in_orders(rows, len(self.weeks) + 1, random))


def _catalogue(random: Random) -> tuple[list[tuple[Row, float]], str]:
    """Rows with the share that each takes of a cycle's tightest capacity, scrap allowance included, and its name."""
    plant = steel_foundry("catalogue")
    with changing(plant, None) as change:
        fill_book(change, random, CATALOGUE_LINES)
    booking = BookingInput(equipment := JobbingEquipment.of(plant), 1)
    capacity = CycleCapacity(booking.empty_problem(0))
    lines = OrderLine.objects.filter(plant=plant).in_bulk()
    rows, shares = [], []
    for line in open_demand(plant, equipment.operations):
        row = {name: getattr(lines[line.id], name) for name in ROW}
        rows.append(row | {"part": line.part, "alloy": line.alloy, "quantity": line.castings})
        needs = capacity.needs(booking.job(line).item)
        shares.append([need * line.moulds / amount for need, amount in zip(needs, capacity.amounts, strict=True)])
    tightest = max(range(len(capacity.amounts)), key=lambda index: sum(share[index] for share in shares))
    name = booking.name_of(capacity.limits[tightest]) or "Melting"
    return [(row, share[tightest]) for row, share in zip(rows, shares, strict=True)], f"{name.lower()} capacity"


def _in_orders(rows: list[Row], week: int, random: Random) -> list[list[Row]]:
    orders: list[list[Row]] = []
    while rows:
        size, number = random.randint(*LINES_PER_ORDER), f"{week}-{len(orders) + 1}"
        orders.append([row | {"order": number, "line": str(place)} for place, row in enumerate(rows[:size], start=1)])
        rows = rows[size:]
    return orders


@dataclass(frozen=True)
class Score:
    """A date is kept if every casting of the line is delivered by it. A line never delivered has missed it."""

    lines: int
    kept: float
    quoted_days: float
    actual_days: float
    scrap: float


class Year:
    method: str

    def __init__(self, trade: Trade, time_limit: float, code: str, settings: dict[str, float]) -> None:
        self.trade, self.time_limit, self.random = trade, time_limit, Random(trade.seed)
        self.plant = steel_foundry(code, calendar_start=START, **settings)
        self.calendar = Calendar.of(self.plant)
        self.releases: dict[int, Release] = {}
        self.load, self.bottleneck = trade.work / len(trade.weeks), trade.bottleneck

    def dated(self, rows: list[Row]) -> list[Row]:
        """One order's rows, each with the `due` date that the customer is given."""
        raise NotImplementedError

    def generate(self) -> Score:
        lines = OrderLine.objects.filter(plant=self.plant)
        for cycle in range(1, len(self.trade.weeks) + MOST_WEEKS_TO_DRAIN + 1):
            orders = self.trade.weeks[cycle - 1] if cycle <= len(self.trade.weeks) else []
            if not (orders or lines.filter(delivered__lt=F("quantity")).exists()) and cycle > len(self.trade.weeks):
                break
            with at(self.plant, self.calendar.work_starts(cycle) - timedelta(days=3), 12):
                self._record_work(cycle)
                if rows := [row for order in orders for row in self.dated(order)]:
                    apply(self.plant, rows, None)
                if lines.to_plan().exists():
                    self._plan_and_release(cycle)
        return self._score()

    def _record_work(self, cycle: int) -> None:
        """While `cycle` gathers orders, the cycle that is n before it is in stage n."""
        for index, stage in enumerate(self.calendar.stages):
            if stage.code in SCRAP_STAGES and (release := self.releases.get(cycle - index)):
                if stage.code == SCRAP_STAGES[0]:
                    record_pour(release, None)
                self._inspect(release, stage.code)
                if stage.code == SCRAP_STAGES[-1]:
                    with at(self.plant, release.delivery, 0):
                        close_cycle(release, None)

    def _inspect(self, release: Release, stage: str) -> None:
        """Each casting fails by itself at its line's scrap rate, and is as likely to in one stage as in another."""
        scrap: Counter[int] = Counter()
        for commitment in release.commitments.all():
            chance = 1 - (1 - commitment.facts["scrap_pct"] / 100) ** (1 / len(SCRAP_STAGES))
            poured = commitment.good - commitment.from_stock
            scrap[commitment.line_id] = sum(self.random.random() < chance for _ in range(poured))
        if entries := [Scrapped(line, stage, castings) for line, castings in scrap.items() if castings]:
            record_scrap(release, None, entries)

    def _plan_and_release(self, cycle: int) -> None:
        run = solve_here(start_run(self.plant, None, method=self.method, time_limit=self.time_limit))
        if run.has_plan and (run.plan["heats"] or any(line.get("from_stock") for line in run.input.lines)):
            self.releases[cycle] = release_run(run, None)

    def _score(self) -> Score:
        commitments = Commitment.objects.filter(release__plant=self.plant)
        last_days = dict(
            commitments.filter(delivered__gt=0).values_list("line").annotate(Max("release__closed_on")).order_by()
        )
        lines = list(OrderLine.objects.filter(plant=self.plant))
        done = [line for line in lines if not line.open_quantity]
        castings = commitments.aggregate(made=Sum("made"), scrapped=Sum("scrapped"))
        return Score(
            lines=len(lines),
            kept=sum(last_days[line.pk] <= line.due for line in done) / len(lines),
            quoted_days=fmean((line.due - line.entered).days for line in lines),
            actual_days=fmean((last_days[line.pk] - line.entered).days for line in done),
            scrap=castings["scrapped"] / castings["made"],
        )


class QuotedYear(Year):
    """Every enquiry is quoted, and every customer accepts."""

    method = "auto"

    def __init__(self, trade: Trade, time_limit: float, settings: dict[str, float]) -> None:
        super().__init__(trade, time_limit, "quoted", settings)

    def dated(self, rows: list[Row]) -> list[Row]:
        quote = accept_quote(give_quote(self.plant, None, rows), None)
        lines = zip(rows, quote.lines.all(), strict=True)
        return [row | {"due": line.delivery, "quote": str(quote)} for row, line in lines]


class FixedYear(Year):
    """Every line is due the same number of weeks after the end of the week in which it is ordered."""

    method = "greedy"

    def __init__(self, trade: Trade, time_limit: float, weeks: int) -> None:
        super().__init__(trade, time_limit, f"fixed-{weeks}", {})
        self.lead_time = timedelta(weeks=weeks, days=2)

    def dated(self, rows: list[Row]) -> list[Row]:
        return [row | {"due": self.plant.today() + self.lead_time} for row in rows]
