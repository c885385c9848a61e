"""Compiled estimate of what one alloy's heats can pour, without packing them.

With a price on each operation's minute the alloys are independent. An alloy's worth is then its best lines poured as
if they were liquid, less what packing whole pieces loses. Every set of prices gives an upper estimate of the whole
plan, so several are kept and the lowest counts.
"""

from typing import NamedTuple

from solvers.backends.compiled import step
from solvers.cycle.arrays import Flags, Floats, Ints

NO_KEY = -1


class PricedLines(NamedTuple):
    """The lines under each set of prices. The first set is the one at which losses are taken."""

    order: Ints  # [prices, place]: the lines by alloy, then best first
    net_value: Floats  # [prices, line], per piece
    minutes_value: Floats  # by prices: what all the minutes are worth
    alloy_lines: Ints  # where each alloy starts in `order`
    weight_kg: Floats  # by line
    quantity: Ints
    all_or_none: Flags
    least_size: Ints
    sizes_kg: Floats  # the distinct furnace capacities


class ValueCache(NamedTuple):
    """Two tables addressed by the key of an alloy's heats. A newer entry overwrites an older one."""

    worth_key: Ints
    worth: Floats  # [entry, prices]
    loss_key: Ints
    loss: Floats  # as found by annealing
    room_kg: Floats  # scratch
    work: Ints  # one number


@step
def _pieces_that_fit(room_kg: float, weight_kg: float, wanted: int) -> int:
    return wanted if weight_kg * wanted <= room_kg else max(0, int(room_kg / weight_kg))


@step
def _has_places(lines: PricedLines, line: int, heats: Ints) -> bool:
    """Whether these heats could hold all of the line's pieces."""
    places = 0
    for size in range(len(heats)):
        if heats[size]:
            places += heats[size] * _pieces_that_fit(lines.sizes_kg[size], lines.weight_kg[line], lines.quantity[line])
    return places >= lines.quantity[line]


@step
def liquid_value(lines: PricedLines, cache: ValueCache, prices: int, alloy: int, heats: Ints) -> float:
    """Lines may be cut anywhere, but use only furnaces that hold a whole piece. `heats` counts them by size."""
    room_kg, largest, open_sizes = cache.room_kg, -1, 0
    for size in range(len(heats)):
        room_kg[size] = heats[size] * lines.sizes_kg[size]
        if heats[size]:
            largest, open_sizes = size, open_sizes + 1
    total = 0.0
    for place in range(lines.alloy_lines[alloy], lines.alloy_lines[alloy + 1]):
        line = lines.order[prices, place]
        value = lines.net_value[prices, line] * lines.quantity[line]
        if lines.net_value[prices, line] <= 0 or (open_sizes == 0 and lines.weight_kg[line] > 0):
            break
        cache.work[0] += 4
        if lines.all_or_none[line] and not _has_places(lines, line, heats):
            continue
        line_kg = left_kg = lines.weight_kg[line] * lines.quantity[line]
        for size in range(lines.least_size[line], largest + 1):
            poured_kg = min(left_kg, room_kg[size])
            room_kg[size] -= poured_kg
            left_kg -= poured_kg
            open_sizes -= poured_kg > 0 and room_kg[size] <= 0
        if lines.least_size[line] <= largest:
            total += value if left_kg <= 0 else value * (1 - left_kg / line_kg)
    return total


@step
def _pour(room_kg: Floats, heat_count: int, weight_kg: float, quantity: int) -> int:
    """Put pieces in the tightest heats that take them, and return how many went in."""
    left = quantity
    while left:
        best = -1
        for heat in range(heat_count):
            if room_kg[heat] >= weight_kg and (best < 0 or room_kg[heat] < room_kg[best]):
                best = heat
        if best < 0:
            break
        pieces = max(1, _pieces_that_fit(room_kg[best], weight_kg, left))
        room_kg[best] = max(0.0, room_kg[best] - pieces * weight_kg)
        left -= pieces
    return quantity - left


@step
def greedy_value(lines: PricedLines, cache: ValueCache, alloy: int, heats: Ints) -> float:
    """Whole pieces, best first, at the first set of prices."""
    room_kg, heat_count = cache.room_kg, 0
    for size in range(len(heats)):
        for _ in range(heats[size]):
            room_kg[heat_count] = lines.sizes_kg[size]
            heat_count += 1
    total, too_heavy_kg = 0.0, 1e300
    for place in range(lines.alloy_lines[alloy], lines.alloy_lines[alloy + 1]):
        line = lines.order[0, place]
        weight_kg, quantity = lines.weight_kg[line], lines.quantity[line]
        if lines.net_value[0, line] <= 0:
            break
        if weight_kg >= too_heavy_kg:
            continue
        cache.work[0] += 4 + 2 * heat_count
        if lines.all_or_none[line]:
            places = 0
            for heat in range(heat_count):
                places += _pieces_that_fit(room_kg[heat], weight_kg, quantity)
            if places < quantity:
                continue
        poured = _pour(room_kg, heat_count, weight_kg, quantity)
        total += poured * lines.net_value[0, line]
        if poured < quantity:
            too_heavy_kg = weight_kg
    return total


@step
def worth_entry(lines: PricedLines, cache: ValueCache, alloy: int, heats: Ints, key: int, caution: float) -> int:
    """The row of `cache.worth` for these heats. An unmeasured loss is taken as `caution` times the greedy one."""
    entry = key & (len(cache.worth_key) - 1)
    if cache.worth_key[entry] != key:
        cache.worth_key[entry] = key
        for prices in range(len(lines.minutes_value)):
            cache.worth[entry, prices] = liquid_value(lines, cache, prices, alloy, heats)
        loss, measured = 0.0, key & (len(cache.loss_key) - 1)
        if cache.loss_key[measured] == key:
            loss = cache.loss[measured]
        elif caution > 0:
            loss = caution * (cache.worth[entry, 0] - greedy_value(lines, cache, alloy, heats))
        for prices in range(len(lines.minutes_value)):
            cache.worth[entry, prices] -= loss
    return entry
