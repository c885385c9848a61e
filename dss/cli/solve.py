"""`fornada solve`: a problem file in, a plan file out."""

import argparse
import os
import sys
import time
from pathlib import Path

from pydantic.fields import FieldInfo

from dss.cli import flags
from dss.cli.files import private_stdout, read_file, require_writable, write_file
from dss.cli.watch import WatchedSolve, describe
from solvers import read_plan, read_problem
from solvers.core.errors import BadInputError
from solvers.files.reading import build
from solvers.registry import METHODS, find_method

HELP = "solve a problem file and print its plan as JSON"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    methods = "; ".join(f"{kind}: {', '.join(names)}" for kind, names in METHODS.items())
    parser.add_argument("problem", type=Path, metavar="PROBLEM", help="a problem file, or - for standard input")
    parser.add_argument("--method", default="auto", help=f"default: auto. By kind, {methods}")
    parser.add_argument("--time-limit", type=flags.seconds, default=10.0, metavar="SECONDS", help="default: 10")
    parser.add_argument(
        "--iterations",
        type=flags.whole(1, 10**15),
        metavar="N",
        help="also stop after this much work; with one thread and a seed, the search then repeats exactly",
    )
    flags.add_search_flags(parser)
    parser.add_argument("--warm-start", type=Path, metavar="PLAN", help="a plan file to start from")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write the plan here, not to standard output")
    group = parser.add_argument_group("options of single methods")
    for name, (method, field) in _method_options().items():
        group.add_argument(
            _flag(name),
            type=int if field.annotation is int else float,
            metavar="N",
            help=f"{method}: {field.description} Default: {field.default}",
        )


def run(args: argparse.Namespace) -> int:
    started = time.monotonic()
    problem = read_file(args.problem, read_problem)
    warm_start = args.warm_start and read_file(args.warm_start, lambda content: read_plan(content, problem.kind))
    options = _chosen_options(args, problem.kind)
    to_file = args.out is not None and str(args.out) not in ("-", "/dev/stdout")
    if to_file:
        require_writable(args.out)
        if args.out.resolve() == args.problem.resolve():
            raise BadInputError(f"--out: would overwrite the problem, {args.problem}")
    solving = WatchedSolve(problem, args.method, args.time_limit, spent=time.monotonic() - started)
    with private_stdout() as stdout:
        plan = solving.run(
            iterations=args.iterations, seed=args.seed, threads=args.threads, warm_start=warm_start, options=options
        )
        content = plan.model_dump_json(indent=1).encode() + b"\n"
        if to_file:
            write_file(args.out, content)
        else:
            stdout.write(content)
            stdout.flush()
        print(f"{plan.status}: {describe(plan) if plan.found else plan.reason}", file=sys.stderr, flush=True)
        status = 0 if plan.found else 1
        if solving.abandoned:
            # An ordinary exit would wait for the native solver, or tear its memory down under it.
            os._exit(status)
    return status


def _method_options() -> dict[str, tuple[str, FieldInfo]]:
    return {
        name: (method_name, field)
        for methods in METHODS.values()
        for method_name, method in methods.items()
        for name, field in method.options.model_fields.items()
    }


def _chosen_options(args: argparse.Namespace, kind: str) -> dict[str, float]:
    model = find_method(kind, args.method).options
    owners = _method_options()
    chosen = {name: getattr(args, name) for name in owners if getattr(args, name) is not None}
    if strays := [name for name in chosen if name not in model.model_fields]:
        raise BadInputError(
            *(f"{_flag(name)}: is for --method {owners[name][0]}, not {args.method}" for name in strays)
        )
    build(model, chosen)
    return chosen


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
