"""One line of figures for each kind, method and time limit."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import fmean

from solvers.benchmark.rows import Row


@dataclass(frozen=True)
class Summary:
    kind: str
    method: str
    time_limit: float
    problems: int
    plans: int
    bounds: int
    mean_percent: float | None
    worst_percent: float | None
    mean_gap_percent: float | None  # over the plans that came with a bound
    mean_seconds: float | None
    most_seconds: float | None
    peak_mb: float | None


def summarise(rows: list[Row]) -> list[Summary]:
    """A problem with no best known value is measured against the best that any of the rows reached."""
    reached: dict[tuple[str, str], float] = {}
    for row in sorted(rows, key=lambda row: row.sign * (row.objective or 0.0)):
        if row.objective is not None:
            reached[row.kind, row.problem] = row.objective
    groups: dict[tuple[str, str, float], list[Row]] = defaultdict(list)
    for row in rows:
        best_known = reached.get((row.kind, row.problem)) if row.best_known is None else row.best_known
        groups[row.kind, row.method, row.time_limit].append(replace(row, best_known=best_known))
    return [_summary(*key, groups[key]) for key in sorted(groups)]


def _summary(kind: str, method: str, time_limit: float, rows: list[Row]) -> Summary:
    percents, gaps = _given(row.percent for row in rows), _given(row.gap_percent for row in rows)
    seconds = _given(row.seconds for row in rows)
    return Summary(
        kind,
        method,
        time_limit,
        problems=len(rows),
        plans=sum(row.objective is not None for row in rows),
        bounds=len(gaps),
        mean_percent=_mean(percents),
        worst_percent=min(percents, default=None),
        mean_gap_percent=_mean(gaps),
        mean_seconds=_mean(seconds),
        most_seconds=max(seconds, default=None),
        peak_mb=max(_given(row.peak_mb for row in rows), default=None),
    )


def _given(figures: Iterable[float | None]) -> list[float]:
    return [figure for figure in figures if figure is not None]


def _mean(figures: list[float]) -> float | None:
    return fmean(figures) if figures else None
