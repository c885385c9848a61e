"""When each line may be poured, and how much work that is. No weight or premium enters, so sliders can share it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from dss.core.choices import Choices
from dss.kinds.cycle.planning.equipment import JobbingEquipment
from dss.kinds.cycle.planning.lookahead.columns import column
from dss.kinds.cycle.planning.lookahead.coming_orders import Arrivals, ComingOrders
from dss.kinds.cycle.planning.lookahead.workload import USABLE_SHARE, Workload
from dss.kinds.cycle.planning.timing import Timing, Window
from dss.kinds.demand import Demand, held_demand
from solvers.cycle.arrays import Floats

# A line that is due, or whose pattern is ready, further ahead than this many cycles is left out of the look-ahead.
FURTHEST_DUE = 160


class TimedBook:
    """The lines that some cycle can pour, the accepted quotes' among them. Arrays and lists are by line.

    `as_read` has the lines as they were read, where joint heats make `demand` state some of them otherwise.
    `of_lines` and `of_windows` give one attribute as an array, which its readers share and may not change.
    """

    def __init__(
        self,
        equipment: JobbingEquipment,
        demand: Sequence[Demand],
        cycle: int,
        choices: Choices,
        as_read: Sequence[Demand],
    ) -> None:
        self.cycle, self.pins = cycle, choices.pins
        self.timing = timing = Timing(equipment, cycle)
        held, largest_kg = held_demand(equipment.plant, equipment.operations), equipment.largest_heat_kg
        # A quote whose cycle has gone by without an order holds nothing.
        in_force = [line for line in held if timing.window(line).slack >= 0]
        wanted_now = {key for key, side in choices.pins.items() if side == "in"}
        wanted_now |= {key for heat in choices.locked for key, count in heat.items.items() if count}
        self.lines, self.windows = list[Demand](), list[Window]()
        for line in (*demand, *in_force):
            if line.moulds and largest_kg[line.alloy] and timing.obstacle(line) is None:
                window = timing.window(line)
                if max(window.pattern_ready, 0 if line.key in wanted_now else window.slack) <= FURTHEST_DUE:
                    self.lines.append(line)
                    self.windows.append(window)
        self.index = {line.key: index for index, line in enumerate(self.lines)}
        self.held = [line.key for line in in_force if line.key in self.index]
        self.equipment = equipment = equipment.limiting(self.lines, choices)
        self.workload = Workload(equipment, cycle, choices, self.lines, self.windows)
        self._latest_starts = self.workload.latest_starts(self.lines, self.windows)
        self._allow_early_starts()
        # A pin or a lock overrules the plant's limit on early work, but not a pattern that is not ready.
        self.earliest = [
            window.pattern_ready if line.key in wanted_now else max(window.pattern_ready, window.not_too_early)
            for line, window in zip(self.lines, self.windows, strict=True)
        ]
        arrivals = Arrivals.of(equipment.plant, equipment.operations, cycle, as_read)
        self.coming = ComingOrders(timing, self.workload, self.lines, self.windows, arrivals)
        self.of_lines, self.of_windows = cache(partial(column, self.lines)), cache(partial(column, self.windows))

    @cached_property
    def items(self) -> list[dict[str, Any]]:
        """The fields that each item has in both a `cycle` and a `lookahead` problem file."""
        return [self.equipment.item_fields(line) for line in self.lines]

    @cached_property
    def due_to_start(self) -> Floats:
        """To a method that plans one cycle, a line that its pattern spreads over several is due when it must start."""
        due = self.of_windows("due").copy()
        for index, start in self._latest_starts.items():
            due[index] = min(due[index], start)
        return due

    @cached_property
    def moulds_per_cycle(self) -> Floats:
        """What its pattern and its flasks allow."""
        parts = {line.part for line in self.lines} & self.equipment.part_limits.keys()
        most = {part: min(self.equipment.limits_on(part).values(), default=np.inf) for part in parts}
        return np.array([most.get(line.part, np.inf) for line in self.lines], dtype=float)

    @cached_property
    def cycles_to_mould(self) -> Floats:
        return np.array([self.equipment.cycles_to_mould(line) for line in self.lines], dtype=float)

    @cached_property
    def lines_shipped_together(self) -> Floats:
        return np.array([line.group.lines if line.group else 1 for line in self.lines], dtype=float)

    def _allow_early_starts(self) -> None:
        windows = self.windows
        for index, start in self._latest_starts.items():
            windows[index] = replace(windows[index], not_too_early=min(windows[index].not_too_early, start))
        for index in np.flatnonzero(self.workload.loads > 1).tolist():
            # A line that fills several cycles may start in time to finish by its date.
            window, cycles = windows[index], math.ceil(self.workload.loads[index] / USABLE_SHARE)
            windows[index] = replace(window, not_too_early=max(0, min(window.not_too_early, window.due + 1 - cycles)))
