import argparse

from dss.cli.project import start_django

HELP = "run one of Django's commands"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", nargs="*", metavar="ARGUMENT")


def run(args: argparse.Namespace) -> int:
    from django.core.management import execute_from_command_line

    start_django()
    execute_from_command_line(["fornada manage", *args.words])
    return 0
