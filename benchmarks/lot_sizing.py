"""Generated lot-sizing problems in the manner of Trigeiro, Thomas and McClain (1989), with `auto` against its bound.

python -m benchmarks.lot_sizing [--problems 5] [--time-limit 30] [--write FOLDER]
"""

import argparse
import random
from pathlib import Path
from statistics import fmean

from solvers.core.base import gap
from solvers.diecast.problem import Machine, Part, Period, Problem, Route
from solvers.solving import solve

# Less than a setup in every period needs, so some lots must be merged.
HOURS_PER_PART = 121
QUIET_PERIODS = 4


def generate(seed: int, parts: int = 24, periods: int = 30) -> Problem:
    """One machine, no carry-over and no margins. The first periods have less demand, since there is no stock yet."""
    rng = random.Random(seed)
    demand = [[rng.randint(75, 125) for _ in range(periods)] for _ in range(parts)]
    for period in range(min(QUIET_PERIODS, periods)):
        for row in rng.sample(demand, parts // 4):
            row[period] = 0
    return Problem(
        kind="diecast",
        version=1,
        carry_over=False,
        periods=[Period(id=f"T{number + 1}") for number in range(periods)],
        machines=[Machine(id="M", hours=HOURS_PER_PART * parts)],
        parts=[_part(f"P{number + 1}", row, rng) for number, row in enumerate(demand)],
    )


def _part(name: str, demand: list[int], rng: random.Random) -> Part:
    route = Route(hours_per_piece=1, setup_hours=10 * rng.randint(1, 5), setup_cost=200 * rng.randint(1, 5))
    return Part(id=name, demand_min=demand, holding_cost=rng.randint(1, 5), machines={"M": route})


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Solve generated lot-sizing problems, and tabulate their proved gaps.")
    parser.add_argument("--problems", type=int, default=5)
    parser.add_argument("--parts", type=int, default=24)
    parser.add_argument("--periods", type=int, default=30)
    parser.add_argument("--time-limit", type=float, default=30.0)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--write", type=Path, metavar="FOLDER", help="also keep the problem files here")
    options = parser.parse_args(arguments)
    print("| Seed | Status | Cost | Bound | Gap | Seconds |\n|---|---|---|---|---|---|")
    gaps = []
    for seed in range(1, options.problems + 1):
        problem = generate(seed, options.parts, options.periods)
        if options.write:
            options.write.mkdir(parents=True, exist_ok=True)
            (options.write / f"lot-sizing-{seed}.json").write_text(problem.model_dump_json(exclude_defaults=True))
        plan = solve(problem, time_limit=options.time_limit, threads=options.threads).plan
        figures = " | | "
        if plan.objective is not None and plan.bound is not None:
            gaps.append(gap(plan.objective, plan.bound))
            figures = f"{-plan.objective:.0f} | {-plan.bound:.0f} | {gaps[-1]:.2%}"
        print(f"| {seed} | {plan.status} | {figures} | {plan.seconds:.1f} |", flush=True)
    if gaps:
        print(f"\n{len(gaps)} of {options.problems} planned: mean gap {fmean(gaps):.2%}, worst {max(gaps):.2%}")


if __name__ == "__main__":
    main()
