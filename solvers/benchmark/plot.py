"""Quality against time as an SVG picture, with a panel for each kind."""

import math
from collections.abc import Iterator
from html import escape
from itertools import cycle, groupby, pairwise

from solvers.benchmark.summary import Summary

WIDTH, HEIGHT = 760, 340
LEFT, RIGHT, TOP, BOTTOM = 64, 590, 44, 286
LEAST_SECONDS = 0.01
# Plans differ most near the best known, so the scale gives each of these steps the same height.
PERCENT_TICKS = (0, 50, 80, 90, 95, 98, 99, 99.5, 100, 101, 105, 120, 200)
COLOURS = ("#c2410c", "#0369a1", "#15803d", "#7e22ce", "#a16207", "#be185d", "#0f766e", "#475569", "#111827")
INK, RULE = "#1f2937", "#e5e7eb"

# Seconds and per cent of best known, by method.
Lines = dict[str, list[tuple[float, float]]]


def quality_against_time(summaries: list[Summary]) -> str:
    """The summaries are in order of kind, method and time limit."""
    methods = sorted({summary.method for summary in summaries})
    colours = dict(zip(methods, cycle(COLOURS)))
    by_kind = {kind: _lines(list(group)) for kind, group in groupby(summaries, key=lambda summary: summary.kind)}
    panels = [_Panel(kind, lines, colours) for kind, lines in by_kind.items() if lines]
    height = HEIGHT * max(1, len(panels))
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" height="{height}" '
        f'font-family="sans-serif" font-size="12" fill="{INK}" role="img">',
        "<title>Mean per cent of the best known value against mean solving time</title>",
        f'<rect width="{WIDTH}" height="{height}" fill="white"/>',
    ]
    for number, panel in enumerate(panels):
        parts += [f'<g transform="translate(0 {number * HEIGHT})">', *panel.axes(), *panel.methods(), "</g>"]
    return "\n".join([*parts, "</svg>", ""])


def _lines(summaries: list[Summary]) -> Lines:
    lines: Lines = {}
    for summary in summaries:
        if summary.mean_seconds is not None and summary.mean_percent is not None:
            point = max(summary.mean_seconds, LEAST_SECONDS), min(summary.mean_percent, PERCENT_TICKS[-1])
            lines.setdefault(summary.method, []).append(point)
    return lines


class _Panel:
    def __init__(self, kind: str, lines: Lines, colours: dict[str, str]) -> None:
        self.kind, self.lines, self.colours = kind, lines, colours
        seconds, percents = zip(*(point for line in lines.values() for point in line), strict=True)
        self.shortest, self.longest = min(seconds) / 1.5, max(seconds) * 1.5
        lowest = max(tick for tick in PERCENT_TICKS if tick <= min(*percents, 99))
        highest = min(tick for tick in PERCENT_TICKS if tick >= max(*percents, 100))
        self.ticks = [tick for tick in PERCENT_TICKS if lowest <= tick <= highest]

    def x(self, seconds: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * math.log(seconds / self.shortest, self.longest / self.shortest), 1)

    def y(self, percent: float) -> float:
        steps = sum(min(1, max(0, (percent - low) / (high - low))) for low, high in pairwise(self.ticks))
        return round(BOTTOM - (BOTTOM - TOP) * steps / (len(self.ticks) - 1), 1)

    def axes(self) -> Iterator[str]:
        yield f'<text x="{LEFT}" y="24" font-size="15" font-weight="bold">{escape(self.kind)}</text>'
        for percent in self.ticks:
            yield f'<path d="M{LEFT} {self.y(percent)}H{RIGHT}" stroke="{INK if percent == 100 else RULE}"/>'
            yield f'<text x="{LEFT - 8}" y="{self.y(percent) + 4}" text-anchor="end">{percent:g}</text>'
        for seconds in (digit * 10.0**power for power in range(-2, 7) for digit in (1, 2, 5)):
            if self.shortest <= seconds <= self.longest:
                yield f'<path d="M{self.x(seconds)} {TOP}V{BOTTOM}" stroke="{RULE}"/>'
                yield f'<text x="{self.x(seconds)}" y="{BOTTOM + 18}" text-anchor="middle">{seconds:g}</text>'
        yield f'<text x="{(LEFT + RIGHT) / 2}" y="{BOTTOM + 38}" text-anchor="middle">Mean seconds (log scale)</text>'
        yield (
            f'<text transform="translate(18 {(TOP + BOTTOM) / 2}) rotate(-90)" text-anchor="middle">'
            "Mean % of best known (uneven scale)</text>"
        )

    def methods(self) -> Iterator[str]:
        best_first = sorted(self.lines, key=lambda method: -self.lines[method][-1][1])
        for number, method in enumerate(best_first):
            points = [(self.x(seconds), self.y(percent)) for seconds, percent in self.lines[method]]
            colour, legend_y = self.colours[method], TOP + 6 + 20 * number
            route = " ".join(f"{x},{y}" for x, y in points)
            yield f'<polyline points="{route}" fill="none" stroke="{colour}" stroke-width="2"/>'
            for x, y in [*points, (RIGHT + 24, legend_y)]:
                yield f'<circle cx="{x}" cy="{y}" r="4.5" fill="{colour}"/>'
            yield f'<text x="{RIGHT + 36}" y="{legend_y + 4}">{escape(method)}</text>'
