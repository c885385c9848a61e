"""The `fornada` command. Exit status: 0 done; 1 no plan, or an invalid one; 2 bad input."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from solvers.core.errors import BadInputError

# Each module has `HELP`, `add_arguments(parser)` and `run(args) -> int`. Only the chosen one is imported, so that
# `solve` never waits for Django.
COMMANDS = {
    "serve": "dss.cli.serve",
    "worker": "dss.cli.worker",
    "token": "dss.cli.token",
    "backup": "dss.cli.backup",
    "restore": "dss.cli.restore",
    "manage": "dss.cli.manage",
    "solve": "dss.cli.solve",
    "check": "dss.cli.check",
    "read-orders": "dss.cli.read_orders",
    "bench": "dss.cli.benchmark",
}

BAD_INPUT = 2
INTERRUPTED = 130
PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        # Whatever follows `manage` is Django's to read, flags included.
        words[1:1] = ["--"] if words[:1] == ["manage"] else []
        args = _parser(words[0] if words else None).parse_args(words)
        status = import_module(COMMANDS[args.subcommand]).run(args)
        sys.stdout.flush()
    except BadInputError as error:
        for fault in error.faults:
            print(f"fornada: {fault}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has left, as `head` does. Python would complain again when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    return status


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="fornada", description="Decides what a foundry melts and pours next.")
    commands = parser.add_subparsers(dest="subcommand", metavar="COMMAND", required=True)
    for name in [chosen] if chosen in COMMANDS else COMMANDS:
        module = import_module(COMMANDS[name])
        module.add_arguments(commands.add_parser(name, help=module.HELP, description=module.HELP))
    return parser
