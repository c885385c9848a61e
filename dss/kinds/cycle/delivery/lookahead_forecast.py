"""The outlook of a plant that plans for dates, read from a run's look-ahead."""

from dss.core.answers import CycleLoad, Expectation, Forecast, OutlookLoad
from dss.core.snapshot import LineFacts
from dss.kinds.cycle.planning.reasons import why_never, why_no_pattern
from dss.kinds.cycle.results.figures import NOT_OWED, Figures
from dss.kinds.cycle.results.lookahead import Lookahead, PlannedCycle
from dss.kinds.cycle.results.lookahead_causes import why_unplanned
from solvers.core.errors import Message


def forecast_of(ahead: Lookahead) -> Forecast:
    lines = {line["id"]: _expectation(ahead, line) for line in ahead.lines.values()}
    return Forecast([_cycle_load(cycle) for cycle in ahead.cycles], lines)


def _expectation(ahead: Lookahead, line: LineFacts) -> Expectation:
    key = line["key"]
    if (finish := ahead.finish.get(key)) is not None:
        return Expectation(ahead.ready_on(key), finish, rough=key not in ahead.items and line["waits"] != "stock")
    cause, reason = why_unplanned(ahead, key) if key in ahead.items else _why_outside(ahead, line)
    return Expectation(cause=cause, reasons=[reason])


def _why_outside(ahead: Lookahead, line: LineFacts) -> tuple[str, Message]:
    if line["waits"] == "pattern":
        return "pattern", why_no_pattern(len(ahead.horizon))
    cause, alloy = line["waits"] if line["waits"] in NOT_OWED else "too_heavy", line["alloy"]
    sizes = [each.capacity_kg for each in ahead.problem.furnaces if each.alloys is None or alloy in each.alloys]
    return cause, why_never(cause, alloy, line["mould_kg"], sizes)


def loads_of(found: Figures, most_heats: int) -> list[OutlookLoad]:
    metal_kg = sum(heat.capacity_kg for heat in found.heats if not heat.is_wash)
    return [
        OutlookLoad(name="", unit="heats", used=len(found.heats), capacity=most_heats),
        OutlookLoad(name="", unit="kg", used=round(1000 * found.tonnes, 1), capacity=metal_kg),
        *(
            OutlookLoad(name=each.name, unit="min", used=round(each.used, 1), capacity=each.capacity)
            for each in found.operations
        ),
        *(
            OutlookLoad(name=each.limit.code, unit="flasks", used=each.used, capacity=each.capacity)
            for each in found.flask_loads
        ),
    ]


def _cycle_load(cycle: PlannedCycle) -> CycleLoad:
    return CycleLoad(
        cycle=cycle.number,
        delivery=cycle.delivery.isoformat(),
        lines=len(cycle.finished),
        late_lines=len(cycle.late),
        loads=loads_of(cycle.figures, cycle.most_heats),
        metal=cycle.figures.metal_by_alloy,
    )
