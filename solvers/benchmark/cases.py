"""The problems of a benchmark folder, with what its `reference.csv` knows of them."""

import csv
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from solvers.core.errors import BadInputError
from solvers.files.parsing import quoted

REFERENCE = "reference.csv"


@dataclass(frozen=True)
class Case:
    name: str
    path: Path
    best_known: float | None


def find_cases(folder: Path) -> list[Case]:
    """Every `.json` file in the folder and below, named by its path from the `reference.csv` here or one level up."""
    if not folder.is_dir():
        raise BadInputError(f"{folder}: is not a folder")
    folder = folder.resolve()
    home = next((place for place in (folder, folder.parent) if (place / REFERENCE).is_file()), None)
    known = {} if home is None else _best_known(home / REFERENCE)
    paths = (path for path in sorted(folder.rglob("*.json")) if path.is_file())
    names = {path: path.relative_to(home or folder).with_suffix("").as_posix() for path in paths}
    # A reference copied next to some of its problems still names them by their old folder.
    by_stem = {name.rpartition("/")[2]: value for name, value in known.items() if name not in names.values()}
    return [Case(name, path, known.get(name, by_stem.get(path.stem))) for path, name in names.items()]


def csv_rows(path: Path, columns: list[str]) -> Iterator[tuple[str, dict[str, str]]]:
    """Each row, with its place for a message."""
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.DictReader(file, restval="")
            if missing := [column for column in columns if column not in (reader.fieldnames or [])]:
                raise BadInputError(f"{path}: has no column {', '.join(missing)}")
            for row in reader:
                yield f"{path}: line {reader.line_num}", row
    except OSError as error:
        raise BadInputError(f"{path}: {error.strerror}") from None
    except (UnicodeDecodeError, csv.Error):
        raise BadInputError(f"{path}: is not a CSV file in UTF-8") from None


def number_in(row: dict[str, str], column: str, place: str) -> float | None:
    if not row[column].strip():
        return None
    try:
        if math.isfinite(number := float(row[column])):
            return number
    except ValueError:
        pass
    raise BadInputError(f"{place}: {column} must be a number, not {quoted(row[column])}")


def _best_known(path: Path) -> dict[str, float | None]:
    return {
        row["problem"].strip().removesuffix(".json"): number_in(row, "best_known", place)
        for place, row in csv_rows(path, ["problem", "best_known"])
    }
