"""The demo's recent cycles: generated, but released, poured and closed by the real services at their own times."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from datetime import date, datetime, time, timedelta
from random import Random
from zoneinfo import ZoneInfo

from django.contrib.auth.models import User
from django.utils.translation import gettext_lazy as _

import solvers
from dss.core.choices import Choices
from dss.demo.steel_book import fill_book
from dss.demo.steel_floor import limit_new_work
from dss.kinds.cycle.planning.problem import build
from dss.kinds.cycle.releases.pour import Poured, expected_heats, record_pour
from dss.models import Release, Run, RunInput
from dss.releases.closing import close_cycle
from dss.releases.releasing import release_run
from dss.releases.scrap import Scrapped, record_scrap
from orders import clock
from orders.calendar import Calendar
from orders.models import OrderLine, Plant, Stage
from orders.services.writing import changing
from solvers.cycle.plan import Plan
from solvers.solving import plan_file

OPEN_LINES = 500
PAST_CYCLES = 8
# The other methods would first have to be compiled, and the demo must start at once.
METHOD = "due-date"
STOCKED_PARTS = 6
SHORT_POURED = 0.03
DEFECTS = {
    "cleaning": [_("Misrun"), _("Sand inclusion"), _("Cold shut")],
    "finishing": [_("Shrinkage porosity"), _("Hot tear"), _("Out of tolerance")],
}


def at(plant: Plant, day: date, hour: int) -> AbstractContextManager[None]:
    return clock.set_to(datetime.combine(day, time(hour), ZoneInfo(plant.time_zone)))


class PastCycles:
    """All happens on Fridays, the last of them the one before the latest released cycle began moulding."""

    def __init__(self, plant: Plant, next_cycle: int) -> None:
        self.plant, self.calendar, self.random = plant, Calendar.of(plant), Random(1)
        self.cycles = range(next_cycle - PAST_CYCLES, next_cycle)
        self.releases: dict[int, Release] = {}
        self.planner, self.erp = (User.objects.filter(username=name).first() for name in ("planner", "erp"))

    def generate(self) -> None:
        self.take_orders(self._friday_before(self.cycles[0]), 6)
        for cycle in self.cycles:
            friday = self._friday_before(cycle)
            for hour, (work, earlier) in enumerate(self._work_due(cycle), start=9):
                if earlier in self.releases:
                    with at(self.plant, friday, hour):
                        work(self.releases[earlier])
            with at(self.plant, friday, 15):
                self.releases[cycle] = release_run(self.plan(cycle), self.planner)
            self.take_orders(friday, 18)
        self.count_stock(self._friday_before(self.cycles[-1]), 19)

    def take_orders(self, day: date, hour: int) -> None:
        with at(self.plant, day, hour), changing(self.plant, self.erp) as change:
            open_lines = OrderLine.objects.filter(plant=self.plant).to_plan().count()
            fill_book(change, self.random, OPEN_LINES - open_lines, new=open_lines > 0)
            limit_new_work(change, Random(day.toordinal() - self.plant.calendar_start.toordinal()))

    def count_stock(self, day: date, hour: int) -> None:
        """A stocktaking finds a few castings of some parts that are on order."""
        lines = OrderLine.objects.filter(plant=self.plant, status=OrderLine.Status.OPEN).to_plan().order_by("pk")
        with at(self.plant, day, hour), changing(self.plant, self.planner) as change:
            for line in self.random.sample(list(lines), STOCKED_PARTS):
                line.part.stock += self.random.randint(1, line.quantity)
                change.save(line.part)

    def plan(self, cycle: int) -> Run:
        snapshot = build(self.plant, cycle, Choices())
        assert snapshot.lookahead is not None
        ahead = solvers.solve(solvers.read_problem(snapshot.lookahead), METHOD, time_limit=60).plan.model_dump()
        heats = next(each["heats"] for each in ahead["cycles"] if each["id"] == str(cycle))
        plan = plan_file(solvers.read_problem(snapshot.problem), Plan(heats=heats), METHOD, None)
        run = Run.objects.create(
            plant=self.plant,
            cycle=cycle,
            revision=self.plant.revision,
            method=METHOD,
            time_limit=1,
            lane=Run.Lane.QUICK,
            status=Run.Status.DONE,
            plan=plan.model_dump(),
            lookahead=ahead,
            objective=plan.objective,
            created_by=self.planner,
            **dict.fromkeys(["created_at", "started_at", "finished_at"], clock.now()),
        )
        RunInput.objects.create(run=run, **vars(snapshot))
        return run

    def pour(self, release: Release) -> None:
        heats = []
        for position, heat in enumerate(expected_heats(release), start=1):
            short = [load for load in heat.loads.all() if self.random.random() < SHORT_POURED]
            filled = {load.commitment.line_id: load.moulds - 1 for load in short}
            heats.append(Poured(heat.pk, f"H{release.cycle}{position:02}", filled=filled))
        record_pour(release, self.planner, heats)

    def inspect(self, release: Release, stage: str) -> None:
        """Each of the two inspections finds about half of what a part's scrap rate foretells."""
        entries = [
            Scrapped(commitment.line_id, stage, bad, str(self.random.choice(DEFECTS[stage])))
            for commitment in release.commitments.all()
            if (bad := sum(self.random.random() < commitment.facts["scrap_pct"] / 200 for _ in range(commitment.good)))
        ]
        if entries:
            record_scrap(release, self.planner, entries)

    def _work_due(self, cycle: int) -> Iterator[tuple[Callable[[Release], object], int]]:
        """While `cycle` gathers orders, the cycle that is n before it is in stage n."""
        place = {stage.code: index for index, stage in enumerate(self.calendar.stages)}
        yield self.pour, cycle - place[Stage.Work.POURING]
        yield lambda release: self.inspect(release, "cleaning"), cycle - place["cleaning"]
        yield lambda release: self.inspect(release, "finishing"), cycle - place["finishing"]
        yield lambda release: close_cycle(release, self.planner), cycle - place["finishing"]

    def _friday_before(self, cycle: int) -> date:
        return self.calendar.work_starts(cycle) - timedelta(days=3)
