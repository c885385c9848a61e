"""Types for flag values, which argparse turns into a message and exit status 2."""

import argparse
import math
from collections.abc import Callable
from typing import TypeVar

from solvers.solving import LARGEST_SEED, LONGEST_SECONDS, MOST_THREADS

T = TypeVar("T")


def seconds(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value <= LONGEST_SECONDS:
        raise argparse.ArgumentTypeError(f"must be seconds, above 0 and at most {LONGEST_SECONDS:,}, not {text!r}")
    return value


def whole(least: int, most: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        try:
            if least <= int(text) <= most:
                return int(text)
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"must be a whole number from {least} to {most:,}, not {text!r}")

    return convert


def listed(convert: Callable[[str], T]) -> Callable[[str], list[T]]:
    """The type of a flag that takes several values, separated by commas."""
    return lambda text: [convert(part.strip()) for part in text.split(",")]


def add_search_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=whole(0, LARGEST_SEED), default=0, metavar="N", help="default: 0")
    parser.add_argument("--threads", type=whole(1, MOST_THREADS), metavar="N", help="default: every core")
