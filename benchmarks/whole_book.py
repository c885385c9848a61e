"""How soon a large book has its first whole-book plan, and how steady the demo's plan is under a pin.

python -m benchmarks.whole_book [--lines 2000 10000] [--pins 10]
"""

import argparse
import time
from typing import Any

from benchmarks.foundry import start_install
from benchmarks.outlook import plant_with
from benchmarks.processes import in_own_process, peak_mb


def measure_first_plan(lines: int) -> list[Any]:
    """From asking for a run of one second for each thousand lines to its stored plan, with the kernels loaded."""
    plant = plant_with(lines)
    from dss.runs.queue import start_run
    from dss.runs.solving import solve_here
    from solvers.solving import prepare

    prepare("lookahead", "auto")
    started = time.perf_counter()
    run = solve_here(start_run(plant, None, time_limit=lines / 1000))
    seconds, plan = time.perf_counter() - started, run.lookahead
    gap = 1 - plan["bound"] / plan["objective"]
    return [f"{seconds:.1f}", peak_mb(), len(plan["cycles"]), plan["late_items"], plan["fewest_late"], f"{gap:.1%}"]


def measure_pins(count: int) -> list[int]:
    """Pin in each of the lightest lines that the plan leaves out, and count the lines that then enter or leave."""
    start_install()
    from dss.demo import steel
    from dss.runs.inputs import view_of
    from dss.runs.solving import solve_here
    from dss.workbench import editing, manage
    from dss.workbench.difference import Difference

    scenario = editing.plan(manage.main_scenario(steel.create()), None, None, time_limit=editing.PLAN_SECONDS)
    before = view_of(solve_here(scenario.run))
    left_out = [line for key, line in before.lines.items() if key not in before.shares and not line["waits"]]
    moved = []
    for line in sorted(left_out, key=lambda line: line["moulds"] * line["mould_kg"])[:count]:
        pinned = editing.revise(scenario, None, None, lambda choices, key=line["key"]: choices.but(pins={key: "in"}))
        change = Difference.between(before, view_of(solve_here(pinned.run)))
        moved.append(len(change.entering) + len(change.leaving))
        editing.undo(scenario, None, None)
    return moved


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the first plan of large books, and count what a pin moves.")
    parser.add_argument("--lines", type=int, nargs="*", default=[2000, 10000])
    parser.add_argument("--pins", type=int, default=10)
    options = parser.parse_args()
    print("| Lines | Plan (s) | MB | Cycles | Late | Fewest late | Proved gap |\n|--:|--:|--:|--:|--:|--:|--:|")
    for lines in options.lines:
        print(f"| {lines:,} | {' | '.join(map(str, in_own_process(measure_first_plan, lines)))} |", flush=True)
    print("Lines moved by each pin, itself included:", *in_own_process(measure_pins, options.pins))


if __name__ == "__main__":
    main()
