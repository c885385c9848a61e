import argparse

from dss.cli.project import require_database

HELP = "run one more worker"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """A worker takes all its settings from the environment."""


def run(args: argparse.Namespace) -> int:
    require_database()
    from dss.runs import worker

    worker.serve()
    return 0
