"""A run's look-ahead as its pages read it: each cycle's heats and loads, and when each line is delivered."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from dss.core.memo import Memo
from dss.core.snapshot import LineFacts
from dss.kinds.cycle.results.figures import Figures, Utilisation, figures_of, minutes_free
from dss.kinds.cycle.results.lookahead import BookPlan, CycleAhead, book_plan_of
from dss.models import Run
from dss.runs.inputs import with_shared_input


@dataclass(frozen=True)
class CycleFigures:
    """`finished` are the keys of the lines that it completes, and `late` those of them that it delivers late."""

    number: int
    delivery: date
    problem: dict[str, Any]
    figures: Figures
    finished: list[str]
    late: list[str]

    @cached_property
    def furnace_heats(self) -> dict[str, int]:
        """The most heats of each furnace, if it had its reactor to itself."""
        reactors = {reactor["id"]: reactor["max_heats"] for reactor in self.problem["reactors"]}
        return {
            furnace["id"]: min(
                most for most in (reactors[furnace["reactor"]], furnace["max_heats"]) if most is not None
            )
            for furnace in self.problem["furnaces"]
        }

    @cached_property
    def most_heats(self) -> int:
        by_reactor: Counter[str] = Counter()
        for furnace in self.problem["furnaces"]:
            by_reactor[furnace["reactor"]] += self.furnace_heats[furnace["id"]]
        return sum(min(each["max_heats"], by_reactor[each["id"]]) for each in self.problem["reactors"])

    @cached_property
    def heats_by_alloy(self) -> dict[str, int]:
        """Without the wash heats."""
        counts = Counter(heat.alloy for heat in self.figures.heats if not heat.is_wash)
        return {alloy: counts[alloy] for alloy in self.problem["alloys"] if alloy in counts}

    @cached_property
    def free_min(self) -> dict[str, float]:
        return minutes_free(self.problem, {load.code: load.used for load in self.figures.operations})

    @property
    def busiest(self) -> Utilisation | None:
        return max(self.figures.operations, key=lambda load: (load.full, load.share), default=None)


class Ahead:
    """Holds no translated text, so that all readers of a plan can share it."""

    def __init__(self, run: Run, book: BookPlan) -> None:
        self.book, self.first, self.items, self.lines, self.late = book, book.first, book.items, book.lines, book.late
        self.pins: dict[str, str] = run.choices.get("pins", {})
        self.finish = {key: number for key, line in self.lines.items() if (number := self._finish(line)) is not None}
        finished = defaultdict(list)
        for key, number in self.finish.items():
            finished[number].append(key)
        self.horizon = [self._cycle(cycle, finished[cycle.number]) for cycle in _whole_horizon(book)]

    @cached_property
    def cycles(self) -> list[CycleFigures]:
        """From the next cycle to the last one that has work."""
        last = max((at for at, each in enumerate(self.horizon) if each.figures.heats or each.finished), default=0)
        return self.horizon[: last + 1]

    @cached_property
    def first_with_heats(self) -> CycleFigures | None:
        return next((cycle for cycle in self.cycles if cycle.figures.heats), None)

    @cached_property
    def unplanned(self) -> list[str]:
        """The lines that count as late because no cycle finishes them."""
        return sorted(self.late - self.finish.keys())

    def cycle(self, number: int) -> CycleFigures | None:
        return self.horizon[number - self.first] if 0 <= number - self.first < len(self.horizon) else None

    def delivery(self, number: int) -> date:
        return self.book.delivery_of(number)

    def moulds(self, key: str) -> dict[int, int]:
        """By cycle number."""
        return self.book.moulds.get(key, {})

    def _finish(self, line: LineFacts) -> int | None:
        """A line that needs no pouring, or is due beyond the horizon, goes with the last cycle that is on time."""
        key = line["key"]
        if key in self.items:
            return self.book.finish(key)
        if line["waits"] in ("stock", "early"):
            return self.first + max(line["slack"], int(self.pins.get(key) == "out"))
        return None

    def _cycle(self, cycle: CycleAhead, finished: list[str]) -> CycleFigures:
        found = figures_of(cycle.problem, [], self.book.facts, {"heats": cycle.heats})
        late = [key for key in finished if key in self.late]
        return CycleFigures(cycle.number, cycle.delivery, cycle.problem, found, finished, late)


def _whole_horizon(book: BookPlan) -> list[CycleAhead]:
    """The plan's cycles, and the empty ones after them."""
    last = book.cycles[-1]
    alloys = last.last_alloys | {heat["furnace"]: heat["alloy"] for heat in last.heats}
    empty = range(last.number + 1, book.first + len(book.equipment.cycles))
    return [*book.cycles, *(CycleAhead(book, number, book.delivery_of(number), [], alloys) for number in empty)]


_known: Memo[Ahead | None] = Memo(6)


def ahead_of(run: Run) -> Ahead | None:
    """None for a run that has no look-ahead."""
    if not run.lookahead:
        return None
    state = [run.lookahead.get(name) for name in ("objective", "bound", "fewest_late", "seconds", "status")]
    return _known.get((run.pk, run.created_at, *state), lambda: _read(run))


def _read(run: Run) -> Ahead | None:
    book = book_plan_of(with_shared_input(run))
    return None if book is None else Ahead(run, book)
