"""`fornada check`: check a plan file against the rules of its problem."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from dss.cli.files import read_file
from solvers import check, read_plan, read_problem
from solvers.core.base import Plan, Problem, slack
from solvers.core.errors import figure

HELP = "print a plan's objective, or each rule that it breaks"

# Another program may have rounded its figures to cents.
ROUNDING = 0.005


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", type=Path, metavar="PROBLEM", help="a problem file")
    parser.add_argument("plan", type=Path, metavar="PLAN", help="a plan file, or - for standard input")


def run(args: argparse.Namespace) -> int:
    problem = read_file(args.problem, read_problem)
    plan = read_file(args.plan, lambda content: read_plan(content, problem.kind))
    if not plan.found:
        print(f"The file holds no plan: its status is {plan.status}. {plan.reason or ''}".strip())
        return 1
    verdict = check(problem, plan)
    if not verdict.valid:
        print(*verdict.broken, sep="\n")
        return 1
    print(f"objective {figure(verdict.objective)}")
    for name, value in verdict.figures.items():
        print(f"{name} {figure(value)}", file=sys.stderr)
    for claim in _false_claims(problem, plan, verdict.objective):
        print(f"fornada: {claim}", file=sys.stderr)
    return 0


def _false_claims(problem: Problem, plan: Plan, objective: float) -> Iterator[str]:
    margin = ROUNDING + slack(objective)
    if plan.objective is not None and abs(plan.objective - objective) > margin:
        yield f"the file states an objective of {figure(plan.objective)}, but its plan comes to {figure(objective)}"
    if plan.bound is not None and (objective - plan.bound) * (1 if problem.sense == "max" else -1) > margin:
        yield f"the file states a bound of {figure(plan.bound)}, but its own plan beats that"
