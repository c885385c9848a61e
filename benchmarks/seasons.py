"""Late lines and cost over whole seasons of arriving orders: the default plan, beside the due-date rule.

python -m benchmarks.seasons [FILE ...] [--seconds 1] [--shuffle SEED] [--gaps]

The files in `season_files/` are generated. Each cycle is planned and released through the real services.
"""

import argparse
import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.foundry import start_install

HEADER = """\
| Season | Planner | Lines | Late | Unmade | Split | Pours | Heats | Melting | Lateness | Stock | Cost |
|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|"""


@dataclass
class Score:
    """`split` lines are spread over several cycles, and `pours` are pairs of line and heat."""

    lines: int = 0
    late: int = 0
    unmade: int = 0
    split: int = 0
    pours: int = 0
    heats: int = 0
    melting: float = 0.0
    lateness: float = 0.0
    stock: float = 0.0

    def __add__(self, other: "Score") -> "Score":
        return Score(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def __str__(self) -> str:
        return " | ".join(f"{figure:,.0f}" for figure in (*astuple(self), self.melting + self.lateness + self.stock))


def score(season: dict[str, Any], cycles: Iterable[list[dict[str, Any]]]) -> Score:
    """From the season's own figures and the released heats alone."""
    found, lots = Score(lines=len(season["lines"])), defaultdict(list)
    economic = {tuple(pair) for pair in season["economic"]}
    for cycle, heats in enumerate(cycles):
        found.heats += len(heats)
        for furnace in season["furnaces"]:
            alloys = [heat["alloy"] for heat in heats if heat["furnace"] == furnace["id"]]
            savings = furnace.get("economy", 0) * sum(pair in economic for pair in pairwise(alloys))
            found.melting += furnace["heat_cost"] * len(alloys) - savings
        for key, count in (lot for heat in heats for lot in heat["items"].items()):
            lots[key.rpartition("/")[0]].append((cycle, count))
    for line in season["lines"]:
        own, due = lots[line["id"]], line["due"]
        unmade = sum(count for _, count in own) < line["quantity"]
        found.unmade += unmade
        found.late += unmade or own[-1][0] > due
        found.split += len(dict(own)) > 1
        found.pours += len(own)
        found.lateness += line["unit_price"] * season["late_pct"] / 100 * sum(n * max(0, at - due) for at, n in own)
        found.stock += line["unit_cost"] * season["stock_pct"] / 100 * sum(n * max(0, due - at) for at, n in own)
    return found


def shuffled(season: dict[str, Any], seed: int) -> dict[str, Any]:
    """Another season of the same foundry: its lines swap their dates of arrival and delivery at random."""
    dates = [{name: line[name] for name in ("arrives", "due")} for line in season["lines"]]
    Random(seed).shuffle(dates)
    return season | {"lines": [line | when for line, when in zip(season["lines"], dates, strict=True)]}


def print_seasons(seasons: dict[str, dict[str, Any]], seconds: float) -> None:
    from benchmarks.season_plant import by_default, by_due_date, live

    print(HEADER, flush=True)
    for planner, plan in (("due-date rule", by_due_date), ("auto", partial(by_default, seconds=seconds))):
        total = Score()
        for number, (name, season) in enumerate(seasons.items()):
            total += (found := score(season, live(f"{planner[:3]}-{number}", season, plan)))
            print(f"| {name} | {planner} | {found} |", flush=True)
        print(f"| all | {planner} | {total} |", flush=True)


def print_gaps(seasons: dict[str, dict[str, Any]], seconds: float) -> None:
    from benchmarks.season_plant import add_lines, by_default, new_plant
    from dss.core.cycles import next_cycle
    from solvers.core.base import gap

    print(
        "| Opening book | Lines | Objective | Bound | Proved gap | Late | Fewest late |\n|---|--:|--:|--:|--:|--:|--:|"
    )
    for number, (name, season) in enumerate(seasons.items()):
        plant, lines = new_plant(f"gap-{number}", season), [line for line in season["lines"] if not line["arrives"]]
        add_lines(plant, lines, next_cycle(plant))
        plan = by_default(plant, seconds).lookahead
        figures = f"{plan['objective']:,.0f} | {plan['bound']:,.0f} | {gap(plan['objective'], plan['bound']):.1%}"
        print(f"| {name} | {len(lines)} | {figures} | {plan['late_items']} | {plan['fewest_late']} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Live generated seasons through the real services.")
    parser.add_argument(
        "files", type=Path, nargs="*", default=sorted(Path(__file__).parent.glob("season_files/*.json"))
    )
    parser.add_argument("--seconds", type=float, help="for each plan; default: 1, or 10 with --gaps")
    parser.add_argument("--shuffle", type=int, metavar="SEED", help="let the lines swap their dates at random")
    parser.add_argument("--gaps", action="store_true", help="only plan each opening book, and show its proved gap")
    options = parser.parse_args()
    seasons = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in options.files}
    if options.shuffle is not None:
        seasons = {name: shuffled(season, options.shuffle) for name, season in seasons.items()}
    start_install()
    from solvers.solving import prepare

    prepare("lookahead", "auto")
    if options.gaps:
        print_gaps(seasons, options.seconds or 10.0)
    else:
        print_seasons(seasons, options.seconds or 1.0)


if __name__ == "__main__":
    main()
