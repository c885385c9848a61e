"""How well `auto` re-plans in a second from its last plan, after the planner has moved the weights.

python -m benchmarks.warm FILE ... [--short 1] [--long 10] [--threads N] [--seed 0]

In a cycle, a fifth of the values move by up to 30%. In the other kinds, the costs of lateness, of stock and of setups
are each multiplied by a weight of their own, from a third to three.
"""

import argparse
import random
from collections import Counter
from pathlib import Path
from statistics import mean
from typing import Any

from solvers import read_problem, solve
from solvers.benchmark.rows import Row
from solvers.cycle.plan import Plan
from solvers.cycle.problem import Problem

COSTS = ("backlog_cost", "holding_cost", "setup_cost", "heat_cost")
MOST_WEIGHT = 3.0


def revalued(problem: Problem, seed: int) -> Problem:
    rng = random.Random(seed)
    items = list(problem.items)
    for index in rng.sample(range(len(items)), len(items) // 5):
        items[index] = items[index].model_copy(update={"value": items[index].value * rng.uniform(0.7, 1.3)})
    return problem.model_copy(update={"items": items})


def reweighted(problem: Any, seed: int | str) -> Any:
    rng = random.Random(seed)
    weights = {cost: MOST_WEIGHT ** rng.uniform(-1, 1) for cost in COSTS}

    def weighted(value: Any, weight: float | None = None) -> Any:
        if isinstance(value, dict):
            return {name: weighted(inner, weights.get(name)) for name, inner in value.items()}
        if isinstance(value, list):
            return [weighted(inner, weight) for inner in value]
        return value if weight is None or value is None else round(value * weight, 4)

    return read_problem(weighted(problem.model_dump()))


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
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--short", type=float, default=1.0, help="seconds for the first plan, and for the warm run")
    parser.add_argument("--long", type=float, default=10.0, help="seconds for the run that it is compared with")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()

    def plan_for(problem: Any, seconds: float, warm_start: Any = None) -> Any:
        return solve(problem, time_limit=seconds, threads=asked.threads, seed=asked.seed, warm_start=warm_start).plan

    print("| Problem | Warm, % of the long run | Seconds | Pieces that kept their heat |\n|---|---|---|---|")
    scores = []
    for path in asked.files:
        problem: Any = read_problem(path.read_bytes())
        is_cycle = problem.kind == "cycle"
        changed = revalued(problem, asked.seed) if is_cycle else reweighted(problem, f"{path.stem} {asked.seed}")
        first = plan_for(problem, asked.short)
        warm, long = plan_for(changed, asked.short, first), plan_for(changed, asked.long)
        row = Row(path.stem, problem.kind, problem.sense, "auto", asked.short, long.objective, objective=warm.objective)
        scores.append(row.percent or 0.0)
        unmoved = f"{share_unmoved(first, warm):.0%}" if is_cycle else "-"
        print(f"| {path.stem} | {scores[-1]:.2f} | {warm.seconds:.2f} | {unmoved} |", flush=True)
    print(f"| mean | {mean(scores):.2f} | | |\n| worst | {min(scores):.2f} | | |")


if __name__ == "__main__":
    main()
