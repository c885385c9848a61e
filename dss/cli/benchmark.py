"""`fornada bench`: solve a folder of problems, and tabulate the plans against the best known."""

import argparse
import sys
from collections import defaultdict
from contextlib import ExitStack, closing
from fnmatch import fnmatch
from pathlib import Path

from rich import box, progress
from rich.console import Console
from rich.markup import escape
from rich.table import Table

from dss.cli import flags
from dss.cli.files import naming, read_file, require_writable, write_file
from solvers import read_problem
from solvers.benchmark.cases import Case, find_cases
from solvers.benchmark.plot import quality_against_time
from solvers.benchmark.rows import FAILED, Row, RowWriter, read_rows
from solvers.benchmark.running import Trial, baselines, run_trials
from solvers.benchmark.summary import Summary, summarise
from solvers.core.errors import BadInputError
from solvers.registry import METHODS

HELP = "solve a folder of problems, and tabulate the plans against its reference.csv"

HEADINGS = ("Limit s", "Plans", "Mean %", "Worst %", "Gap %", "Mean s", "Max s", "Peak MB", "Within 1%", "Time / auto")
TABLE_WIDTH = 160


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, nargs="?", metavar="FOLDER", help="searched for .json files, subfolders included")
    add("--method", type=flags.listed(str), action="extend", metavar="A,B", help="or `all`. Default: auto")
    add("--time-limit", type=flags.listed(flags.seconds), action="extend", metavar="S,S", help="default: 10")
    add("--no-plain", action="store_true", help="leave out the plain model on general solvers")
    add("--filter", metavar="TEXT", help="only problems whose name contains this; * and ? are wildcards")
    add("--every", type=flags.whole(1, 10**6), default=1, metavar="N", help="only every Nth problem of each kind")
    flags.add_search_flags(parser)
    add("--csv", type=Path, metavar="FILE", help="write a row for each solve, as it ends")
    add("--plot", type=Path, metavar="FILE", help="draw quality against time, as SVG")
    add("--from", dest="saved", type=Path, nargs="+", default=[], metavar="CSV", help="include rows saved by --csv")


def run(args: argparse.Namespace) -> int:
    if args.folder is None and not args.saved:
        raise BadInputError("give a FOLDER to solve, or --from with saved rows")
    saved = [row for path in args.saved for row in read_rows(path)]
    trials = [] if args.folder is None else _trials(args)
    for path in filter(None, (args.csv, args.plot)):
        require_writable(path)
    rows = _run(trials, saved, args.csv)
    summaries = summarise(rows)
    Console(width=TABLE_WIDTH, markup=False).print(_table(summaries))
    if args.plot:
        write_file(args.plot, quality_against_time(summaries).encode())
    if len(rows) < len(saved) + len(trials):
        raise KeyboardInterrupt
    return _report(rows)


def _trials(args: argparse.Namespace) -> list[Trial]:
    """Every problem is read first, so that a bad file stops the run before it has taken any time."""
    by_kind: dict[tuple[str, str], list[Case]] = defaultdict(list)
    for case in find_cases(args.folder):
        if fnmatch(case.name, f"*{args.filter or ''}*"):
            problem = read_file(case.path, read_problem)
            by_kind[problem.kind, problem.sense].append(case)
    if not by_kind:
        raise BadInputError(f"{args.folder}: holds no problem file" + (" that matches" if args.filter else ""))
    methods = _methods_by_kind([kind for kind, _ in by_kind], args.method or ["auto"], plain=not args.no_plain)
    return [
        Trial(Row(case.name, kind, sense, method, limit, case.best_known), case.path, args.seed, args.threads)
        for (kind, sense), cases in by_kind.items()
        for method in methods[kind]
        for limit in dict.fromkeys(args.time_limit or [10.0])
        for case in cases[:: args.every]
    ]


def _methods_by_kind(kinds: list[str], wanted: list[str], plain: bool) -> dict[str, list[str]]:
    offered = {kind: [*METHODS[kind], *baselines(kind)] for kind in kinds}
    known = dict.fromkeys(["all", *(method for methods in offered.values() for method in methods)])
    if unknown := [method for method in wanted if method not in known]:
        raise BadInputError(f'--method: no method "{unknown[0]}" for these problems; choose from {", ".join(known)}')
    return {
        kind: [name for name in names if name in wanted or ("all" in wanted if name in METHODS[kind] else plain)]
        for kind, names in offered.items()
    }


def _run(trials: list[Trial], saved: list[Row], csv: Path | None) -> list[Row]:
    """The saved rows and the new ones; after Ctrl-C, those that are done."""
    rows, console = list(saved), Console(stderr=True)
    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn(), "{task.description}")
    with ExitStack() as stack:
        writer = None
        if csv is not None:
            with naming(csv):
                writer = RowWriter(stack.enter_context(csv.open("w", encoding="utf-8", newline="")))
            for row in saved:
                writer.write(row)
        bar = stack.enter_context(progress.Progress(*columns, console=console, refresh_per_second=2, transient=True))
        task, results = bar.add_task("", total=len(trials)), stack.enter_context(closing(run_trials(trials)))
        try:
            for number, trial in enumerate(trials, start=1):
                bar.update(task, description=escape(_name(trial.row)), completed=number - 1)
                rows.append(row := next(results))
                if writer is not None:
                    writer.write(row)
                if not console.is_terminal:
                    print(
                        f"{number}/{len(trials)} {_name(row)}: {row.status}, {_shown(row.percent, 2)} %",
                        file=sys.stderr,
                    )
        except KeyboardInterrupt:
            console.print("Interrupted; the table covers the solves that had ended.")
    return rows


def _table(summaries: list[Summary]) -> Table:
    table = Table("Kind", "Method", box=box.MARKDOWN)
    for heading in HEADINGS:
        table.add_column(heading, justify="right")
    for line in summaries:
        partly = f" ({line.bounds} of {line.problems})" if 0 < line.bounds < line.problems else ""
        table.add_row(
            line.kind,
            line.method,
            f"{line.time_limit:g}",
            f"{line.plans}/{line.problems}",
            _shown(line.mean_percent, 2),
            _shown(line.worst_percent, 2),
            _shown(line.mean_gap_percent, 2) + partly,
            _shown(line.mean_seconds, 2),
            _shown(line.most_seconds, 2),
            _shown(line.peak_mb, 0),
            f"{line.near}/{line.problems}",
            "> " * line.near_ratio_is_least + _shown(line.near_ratio, 1),
        )
    return table


def _report(rows: list[Row]) -> int:
    if unknown := {row.problem for row in rows if row.best_known is None}:
        print(f"No best known value for {len(unknown)} of the problems: the best found here stands in.")
    faults = [f"{_name(row)}: the solve failed" for row in rows if row.status == FAILED]
    faults += [f"{_name(row)}: its proof rules out the best known value" for row in rows if row.contradicts_reference]
    for fault in faults:
        print(f"fornada: {fault}", file=sys.stderr)
    return 1 if faults else 0


def _name(row: Row) -> str:
    return f"{row.problem}, {row.method}, {row.time_limit:g} s"


def _shown(figure: float | None, decimals: int) -> str:
    return "-" if figure is None else f"{figure:.{decimals}f}"
