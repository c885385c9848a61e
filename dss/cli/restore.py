import argparse
from pathlib import Path

from dss.cli.project import database

HELP = "load all data from a backup"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--overwrite", action="store_true", help="replace the data that is here, after saving a copy")


def run(args: argparse.Namespace) -> int:
    with database():
        from dss.ops.backups.services import restore

        saved = restore(args.file, overwrite=args.overwrite)
    print(f"All data is restored from {args.file}." + (f" What was here is saved in {saved}." if saved else ""))
    return 0
