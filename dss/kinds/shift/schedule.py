"""An automated foundry's plan: each shift's alloy, and the machines' lots."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from django.utils.translation import gettext_lazy as _

from dss.kinds.rolling.base.items import StockItem
from dss.kinds.rolling.base.schedule import PlannedLot, Schedule, Utilisation
from dss.kinds.shift.equipment import FURNACE
from solvers.shift.plan import Plan
from solvers.shift.problem import Problem


class ShiftSchedule(Schedule[Problem, Plan]):
    problem_type, plan_type = Problem, Plan
    SETUPS, SETUP_COST, MOULDS, PLACE = _("Alloy changes"), _("Setup cost"), _("Moulds"), _("Machine")
    UNIT = "kg"

    @cached_property
    def changes(self) -> list[bool]:
        """Whether each shift starts with a change of alloy."""
        alloys = [self.problem.initial_alloy, *(shift.alloy for shift in self.plan.shifts)]
        return [before != after for before, after in pairwise(alloys)]

    @cached_property
    def kg_per_hour(self) -> dict[str, dict[str, float]]:
        return {item.id: item.rates for item in self.problem.items}

    def units_per_mould(self, item: StockItem) -> float:
        return item.mould_kg

    def hours_of(self, lot: PlannedLot) -> float:
        return lot.kg / self.kg_per_hour[lot.item.id][lot.place]

    def read_lots(self) -> Iterator[PlannedLot]:
        for period, shift in enumerate(self.plan.shifts):
            turns: Counter[str] = Counter()
            for lot in sorted(shift.lots, key=lambda lot: (lot.machine, lot.item)):
                item, machine = self.items[lot.item], lot.machine
                turns[machine] += 1
                moulds = lot.quantity / item.mould_kg
                yield PlannedLot(period, machine, turns[machine], item, shift.alloy, moulds, self.changes[period])

    def setups(self) -> Iterator[tuple[int, float]]:
        costs = self.facts["setup_costs"]
        return ((period, costs[shift.alloy]) for period, shift in enumerate(self.plan.shifts) if self.changes[period])

    def utilisation_by_period(self) -> Iterator[tuple[int, Utilisation]]:
        for index, (period, shift) in enumerate(zip(self.problem.periods, self.plan.shifts, strict=True)):
            poured_kg, melted_kg = sum(lot.quantity for lot in shift.lots), period.hours * period.melt_rate
            yield index, Utilisation("", "melt_tonnes", poured_kg / 1000, melted_kg / 1000)
            for machine in self.problem.machines:
                lots = [lot for lot in shift.lots if lot.machine == machine]
                hours = sum(lot.quantity / self.kg_per_hour[lot.item][machine] for lot in lots)
                yield index, Utilisation(machine, "machine_hours", hours, period.hours)

    def carried(self) -> dict[str, str | None]:
        return {FURNACE: self.plan.shifts[self.released - 1].alloy} if self.released else {}
