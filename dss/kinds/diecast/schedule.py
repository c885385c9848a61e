"""A die-casting plant's plan: each machine's runs, with their setups, and what is sold beyond the orders."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from django.utils.translation import gettext_lazy as _

from dss.kinds.rolling.base.items import StockItem
from dss.kinds.rolling.base.schedule import PlannedLot, Schedule, Utilisation
from solvers.diecast.check import TimedRun, timed_runs
from solvers.diecast.plan import Plan
from solvers.diecast.problem import Problem
from solvers.rolling.periods import each_period


class DiecastSchedule(Schedule[Problem, Plan]):
    problem_type, plan_type = Problem, Plan
    SETUPS, SETUP_COST, MOULDS, PLACE = _("Setups"), _("Setup cost"), _("Shots"), _("Machine")
    UNIT = "shots"

    @cached_property
    def runs(self) -> dict[tuple[int, str], list[TimedRun]]:
        """By period and machine, in running order."""
        runs = defaultdict(list)
        for timed in timed_runs(self.problem, self.plan):
            runs[self.index[timed.run.period], timed.run.machine].append(timed)
        return dict(sorted(runs.items()))

    @cached_property
    def minimum(self) -> dict[str, list[int]]:
        return {part.id: part.demand_min for part in self.problem.parts}

    @cached_property
    def hours(self) -> dict[str, list[float]]:
        """The hours that each machine has, by period."""
        return {machine.id: each_period(machine.hours, len(self.periods)) for machine in self.problem.machines}

    def timing(self, lot: PlannedLot) -> TimedRun:
        return self.runs[lot.period, lot.place][lot.turn - 1]

    def read_lots(self) -> Iterator[PlannedLot]:
        for (period, machine), runs in self.runs.items():
            for turn, timed in enumerate(runs, start=1):
                item = self.items[timed.run.part]
                yield PlannedLot(period, machine, turn, item, item.alloy, timed.run.quantity, timed.needs_setup)

    def setups(self) -> Iterator[tuple[int, float]]:
        return ((lot.period, self.facts["setup_costs"][lot.item.id][lot.place]) for lot in self.lots if lot.setup)

    def utilisation_by_period(self) -> Iterator[tuple[int, Utilisation]]:
        for index, period in enumerate(self.problem.periods):
            crew_hours = 0.0
            for machine in self.problem.machines:
                runs = self.runs.get((index, machine.id), [])
                crew_hours += sum(timed.setup_hours for timed in runs)
                hours = sum(timed.machine_hours for timed in runs)
                yield index, Utilisation(machine.id, "machine_hours", hours, self.hours[machine.id][index])
            if period.crew_hours is not None:
                yield index, Utilisation("", "crew_hours", crew_hours, period.crew_hours)

    def carried(self) -> dict[str, str | None]:
        last = {machine: runs[-1].run.part for (period, machine), runs in self.runs.items() if period == 0}
        return {machine.id: last.get(machine.id) for machine in self.problem.machines}

    def extra_moulds(self, item: StockItem) -> list[int]:
        return [sold - least for sold, least in zip(self.plan.deliveries[item.id], self.minimum[item.id], strict=True)]
