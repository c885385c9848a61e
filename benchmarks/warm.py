"""How well `auto` re-plans in a second from its last plan, after a fifth of the values move by up to 30%.

python -m benchmarks.warm [FILE ...] [--short 1] [--long 10] [--threads N] [--seed 0]
"""

import argparse
import random
from collections import Counter
from pathlib import Path
from statistics import mean
from typing import Any

from solvers import read_problem, solve
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

PROBLEMS = Path(__file__).parent / "problems" / "cycle"


def revalued(problem: Problem, seed: int) -> Problem:
    dice = random.Random(seed)
    items = list(problem.items)
    for index in dice.sample(range(len(items)), len(items) // 5):
        items[index] = items[index].model_copy(update={"value": items[index].value * dice.uniform(0.7, 1.3)})
    return problem.model_copy(update={"items": items})


def places(plan: Plan) -> Counter[tuple[str, str, int]]:
    """Pieces by item, furnace, and the rank of their heat among that furnace's heats of its alloy."""
    ranks: Counter[tuple[str, str]] = Counter()
    pieces: Counter[tuple[str, str, int]] = Counter()
    for heat in plan.heats:
        ranks[heat.furnace, heat.alloy] += 1
        pieces.update({(item, heat.furnace, ranks[heat.furnace, heat.alloy]): n for item, n in heat.items.items()})
    return pieces


def share_unmoved(before: Plan, after: Plan) -> float:
    """Of the pieces that are in both plans, the share in the same heat."""
    old, new = (sum((Counter(heat.items) for heat in plan.heats), Counter()) for plan in (before, after))
    return (places(before) & places(after)).total() / max((old & new).total(), 1)


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare a short warm run of auto with a long cold one.")
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="by default, every cycle benchmark")
    parser.add_argument("--short", type=float, default=1.0, help="seconds for the first plan, and for the warm run")
    parser.add_argument("--long", type=float, default=10.0, help="seconds for the run that it is compared with")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()

    def plan_for(problem: Problem, seconds: float, warm_start: Plan | None = None) -> Any:
        return solve(problem, time_limit=seconds, threads=asked.threads, seed=asked.seed, warm_start=warm_start).plan

    print("| Problem | Warm, % of the long run | Pieces that kept their heat |\n|---|---|---|")
    scores = []
    for path in asked.files or sorted(PROBLEMS.glob("*.json")):
        problem: Any = read_problem(path.read_bytes())
        first, changed = plan_for(problem, asked.short), revalued(problem, asked.seed)
        warm = plan_for(changed, asked.short, first)
        scores.append(100 * warm.objective / plan_for(changed, asked.long).objective)
        print(f"| {path.stem} | {scores[-1]:.2f} | {share_unmoved(first, warm):.0%} |", flush=True)
    print(f"| mean | {mean(scores):.2f} | |\n| worst | {min(scores):.2f} | |")


if __name__ == "__main__":
    main()
