"""A generated year in the demo's steel foundry: how many quoted dates are kept, and how long the lead times are.

python -m benchmarks.year [--weeks 52] [--load 0.9] [--seed 1] [--time-limit 0.3] [--risk 5] [--fixed-weeks 4 6]

Exits with 1 if fewer than 98% of the quoted dates are kept.
"""

import argparse
import time
from typing import Any

from benchmarks.foundry import start_install

TARGET = 0.98
HEADER = """\
| Dates | Planned by | Lines | Dates kept | Mean quoted lead time (days) | Mean actual lead time (days) | Seconds |
|---|---|---|---|---|---|---|"""


def report(label: str, year: Any) -> Any:
    started = time.perf_counter()
    score = year.generate()
    figures = f"{score.lines} | {score.kept:.1%} | {score.quoted_days:.1f} | {score.actual_days:.1f}"
    print(f"| {label} | `{year.method}` | {figures} | {time.perf_counter() - started:.0f} |", flush=True)
    return score


def main() -> int:
    parser = argparse.ArgumentParser(description="Simulate a year of quotes, plans, scrap and deliveries.")
    parser.add_argument("--weeks", type=int, default=52)
    parser.add_argument("--load", type=float, default=0.9, help="orders, as a share of the tightest capacity")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=0.3, help="seconds for each cycle's plan")
    parser.add_argument("--risk", type=float, help="the plant's scrap risk in quotes, in per cent")
    parser.add_argument("--margin", type=float, help="the plant's quoting margin, in per cent")
    parser.add_argument("--fixed-weeks", type=int, nargs="*", help="by default, the nearest to the quotes' mean")
    options = parser.parse_args()
    start_install()
    from benchmarks.simulation import FixedYear, QuotedYear, Trade

    trade = Trade(options.weeks, options.load, options.seed)
    policy = {"quote_risk_pct": options.risk, "quote_margin_pct": options.margin}
    year = QuotedYear(trade, options.time_limit, {name: value for name, value in policy.items() if value is not None})
    print(HEADER, flush=True)
    quoted = report("quoted", year)
    for weeks in [round(quoted.quoted_days / 7)] if options.fixed_weeks is None else options.fixed_weeks:
        report(f"fixed, {weeks} weeks", FixedYear(trade, options.time_limit, weeks))
    print(f"\nOrders came to {year.load:.1%} of {year.bottleneck}; {quoted.scrap:.1%} of the castings were scrapped.")
    return int(quoted.kept < TARGET)


if __name__ == "__main__":
    raise SystemExit(main())
