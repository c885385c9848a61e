"""The result of one solve, and the CSV file that holds such rows."""

import csv
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any, TextIO

from solvers.benchmark.cases import csv_rows, number_in
from solvers.core.base import TOLERANCE, gap
from solvers.core.errors import BadInputError

# A reference is rounded to cents.
ROUNDING = 0.005
FAILED = "failed"
NEAR_PERCENT = 99.0


@dataclass(frozen=True)
class Row:
    problem: str
    kind: str
    sense: str
    method: str
    time_limit: float
    best_known: float | None = None
    status: str = FAILED
    objective: float | None = None
    bound: float | None = None
    seconds: float | None = None
    peak_mb: float | None = None
    near_seconds: float | None = None  # when a plan first came within 1% of the best known

    @property
    def sign(self) -> int:
        return 1 if self.sense == "max" else -1

    @property
    def percent(self) -> float | None:
        """Of the best known: gain over best gain, or best cost over cost. Higher is better, and no plan scores 0."""
        if self.best_known is None:
            return None
        if self.objective is None:
            return 0.0
        gain, best = self.sign * self.objective, self.sign * self.best_known
        if abs(gain - best) <= ROUNDING:
            return 100.0
        if best > 0:
            return 100 * max(gain, 0) / best
        if gain < 0:
            return 100 * abs(best / gain)
        return 100 * (1 + (gain - best) / -best) if best else 100.0

    @property
    def gap_percent(self) -> float | None:
        if self.objective is None or self.bound is None:
            return None
        return 0.0 if self.status == "optimal" and self.objective == 0 else 100 * gap(self.objective, self.bound)

    @property
    def contradicts_reference(self) -> bool:
        """Whether it claims that the best known plan cannot exist."""
        if self.best_known is None or self.bound is None:
            return self.best_known is not None and self.status == "infeasible"
        return self.sign * (self.best_known - self.bound) > ROUNDING + TOLERANCE * abs(self.best_known)


COLUMNS = [field.name for field in fields(Row)]
TEXT_COLUMNS = [field.name for field in fields(Row) if field.type is str]
FORMULA_STARTS = ("=", "+", "-", "@", "'")


class RowWriter:
    """Writes each row as it comes, so that an interrupted run keeps what it has done."""

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self._writer = csv.DictWriter(file, [*COLUMNS, "percent", "gap_percent"], lineterminator="\n")
        self._writer.writeheader()

    def write(self, row: Row) -> None:
        cells = asdict(row) | {"percent": row.percent, "gap_percent": row.gap_percent}
        if row.problem.startswith(FORMULA_STARTS):
            cells["problem"] = "'" + row.problem
        self._writer.writerow(
            {name: round(cell, 4) if isinstance(cell, float) else cell for name, cell in cells.items()}
        )
        self._file.flush()


def read_rows(path: Path) -> list[Row]:
    rows = []
    for place, row in csv_rows(path, [name for name in COLUMNS if name != "near_seconds"]):
        cells: dict[str, Any] = {
            name: row[name].removeprefix("'") if name in TEXT_COLUMNS else number_in(row, name, place)
            for name in COLUMNS
            if name in row
        }
        if cells["time_limit"] is None or cells["sense"] not in ("max", "min"):
            raise BadInputError(f"{place}: needs a time_limit, and a sense of max or min")
        rows.append(Row(**cells))
    return rows
