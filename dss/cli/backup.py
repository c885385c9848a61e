import argparse
from pathlib import Path

from dss.cli.project import database

HELP = "save all data to one file, also while the server runs"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")


def run(args: argparse.Namespace) -> int:
    with database():
        from dss.ops.backups.services import back_up

        back_up(args.file)
    print(f"All data is saved in {args.file}.")
    return 0
