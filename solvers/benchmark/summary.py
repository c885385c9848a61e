"""One line of figures for each kind, method and time limit."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from statistics import fmean, geometric_mean

from solvers.benchmark.rows import Row

# Shorter times are counted as this one, since a ratio of two of them would be noise.
LEAST_SECONDS = 0.01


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
    near: int  # how many plans came within 1% of the best known
    # The time that this took, over `auto`'s with the same limit: a geometric mean over the problems on which `auto`
    # came that near. A solve that never did counts with its whole limit, which makes the ratio a least value.
    near_ratio: float | None
    near_ratio_is_least: bool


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
    return [_summary(*key, groups[key], groups.get((key[0], "auto", key[2]), [])) for key in sorted(groups)]


def _summary(kind: str, method: str, time_limit: float, rows: list[Row], of_auto: list[Row]) -> Summary:
    auto = {row.problem: max(row.near_seconds, LEAST_SECONDS) for row in of_auto if row.near_seconds is not None}
    paired = [row for row in rows if row.problem in auto]
    times = [time_limit if row.near_seconds is None else row.near_seconds for row in paired]
    ratios = [max(time, LEAST_SECONDS) / auto[row.problem] for row, time in zip(paired, times, strict=True)]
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
        near=sum(row.near_seconds is not None for row in rows),
        near_ratio=geometric_mean(ratios) if ratios else None,
        near_ratio_is_least=any(row.near_seconds is None for row in paired),
    )


def _given(figures: Iterable[float | None]) -> list[float]:
    return [figure for figure in figures if figure is not None]


def _mean(figures: list[float]) -> float | None:
    return fmean(figures) if figures else None
