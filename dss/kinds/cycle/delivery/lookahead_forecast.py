"""The outlook of a plant that plans for dates, read from a run's look-ahead."""

from dss.core.answers import CycleLoad, Expectation, Forecast, Load
from dss.core.snapshot import LineFacts
from dss.kinds.cycle.results.ahead import Ahead, CycleFigures
from dss.kinds.cycle.results.lookahead_causes import why_unplanned
from solvers.core.errors import Message


def forecast_of(ahead: Ahead) -> Forecast:
    lines = {line["id"]: _expectation(ahead, line) for line in ahead.lines.values()}
    return Forecast([_cycle_load(cycle) for cycle in ahead.cycles], lines)


def _expectation(ahead: Ahead, line: LineFacts) -> Expectation:
    key = line["key"]
    if (finish := ahead.finish.get(key)) is not None:
        return Expectation(ahead.delivery(finish), finish, rough=key not in ahead.items and line["waits"] != "stock")
    cause, reason = why_unplanned(ahead, key) if key in ahead.items else _why_outside(ahead, line)
    return Expectation(cause=cause, reasons=[reason])


def _why_outside(ahead: Ahead, line: LineFacts) -> tuple[str, Message]:
    if line["waits"] == "hold":
        return "hold", Message("The line is on hold.")
    if line["waits"] == "pattern":
        return "pattern", Message(
            "The pattern is not ready within the next {cycles} cycles.", cycles=len(ahead.horizon)
        )
    furnaces, alloy = ahead.horizon[0].problem["furnaces"], line["alloy"]
    sizes = [each["capacity_kg"] for each in furnaces if each.get("alloys") is None or alloy in each["alloys"]]
    if not sizes:
        return "too_heavy", Message("No furnace melts {alloy}.", alloy=alloy)
    return "too_heavy", Message(
        "No furnace can fill this mould: it takes {mould} kg, and the largest holds {largest} kg.",
        mould=float(line["mould_kg"]),
        largest=float(max(sizes)),
    )


def loads_of(cycle: CycleFigures) -> list[Load]:
    found = cycle.figures
    metal_kg = sum(heat.capacity_kg for heat in found.heats if not heat.is_wash)
    return [
        Load(name="", unit="heats", used=len(found.heats), capacity=cycle.most_heats),
        Load(name="", unit="kg", used=round(1000 * found.tonnes, 1), capacity=metal_kg),
        *(
            Load(name=each.name, unit="min", used=round(each.used, 1), capacity=each.capacity)
            for each in found.operations
        ),
    ]


def _cycle_load(cycle: CycleFigures) -> CycleLoad:
    return CycleLoad(
        cycle=cycle.number,
        delivery=cycle.delivery.isoformat(),
        lines=len(cycle.finished),
        late_lines=len(cycle.late),
        loads=loads_of(cycle),
    )
