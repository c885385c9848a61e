"""Quality against time as an SVG picture, with a panel for each kind."""

import io
from collections import defaultdict

from solvers.benchmark.summary import LEAST_SECONDS, Summary

# Plans differ most near the best known, so the scale gives each of these steps the same height.
PERCENT_TICKS = (0, 50, 80, 90, 95, 98, 99, 99.5, 100, 101, 105, 120, 200)
# Labels stay text and are never read as formulas, and the same rows give the same file.
STYLE = {"svg.fonttype": "none", "svg.hashsalt": "fornada", "text.parse_math": False, "axes.grid": True}


def quality_against_time(summaries: list[Summary]) -> str:
    """The summaries are in order of kind, method and time limit."""
    # Every command imports this module, and these take half a second to load.
    import numpy as np
    from matplotlib import figure, style, ticker

    panels: dict[str, dict[str, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
    for summary in summaries:
        if summary.mean_seconds is not None and summary.mean_percent is not None:
            height = float(np.interp(summary.mean_percent, PERCENT_TICKS, range(len(PERCENT_TICKS))))
            panels[summary.kind][summary.method].append((max(summary.mean_seconds, LEAST_SECONDS), height))
    methods, text = sorted({summary.method for summary in summaries}), io.StringIO()
    with style.context(["default", STYLE]):
        picture = figure.Figure(figsize=(8, 3.6 * max(1, len(panels))), layout="constrained")
        for number, (kind, lines) in enumerate(panels.items(), 1):
            axes = picture.add_subplot(len(panels), 1, number, title=kind, xscale="log")
            axes.set(xlabel="Mean seconds (log scale)", ylabel="Mean % of best known (uneven scale)")
            for method, points in sorted(lines.items(), key=lambda line: -line[1][-1][1]):
                place = methods.index(method)
                axes.plot(*zip(*points, strict=True), f"C{place % 10}{'os'[place // 10 % 2]}-", label=method)
            best, heights = PERCENT_TICKS.index(100), [y for points in lines.values() for _, y in points]
            axes.axhline(best, color="black", linewidth=0.8, zorder=1.9)
            limits = int(min(*heights, best - 2)) - 0.2, float(np.ceil(max(*heights, best))) + 0.2
            axes.set_yticks(range(len(PERCENT_TICKS)), [f"{tick:g}" for tick in PERCENT_TICKS])
            axes.set(ylim=limits, xlim=axes.dataLim.intervalx * [1 / 1.7, 1.7])
            axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axes.xaxis.set(major_formatter="{x:g}", minor_formatter=ticker.NullFormatter())
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        picture.savefig(text, format="svg", metadata={"Title": "Quality against solving time", "Date": None})
    return text.getvalue()
