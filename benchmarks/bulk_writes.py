"""CPU time of `orders.services.bulk` against Django's bulk methods and the history library's, on SQLite.

    python -m benchmarks.bulk_writes [ROWS]

Each figure is for a whole import of a generated CSV book, preview included, with one write swapped at a time.
"""

import argparse
import time
from collections.abc import Sequence
from importlib import import_module
from typing import Any
from unittest.mock import patch

from benchmarks.foundry import start_install
from benchmarks.imports import ALLOYS, generated_book
from benchmarks.processes import in_own_process


def bulk_create(records: Sequence[Any]) -> None:
    type(records[0]).objects.bulk_create(records, 500)


def bulk_update(records: Sequence[Any], names: Sequence[str]) -> None:
    type(records[0]).objects.bulk_update(records, names, 500)


def upsert(records: Sequence[Any], names: Sequence[str]) -> None:
    type(records[0]).objects.bulk_create(records, 500, update_conflicts=True, update_fields=names, unique_fields=["id"])


def bulk_history_create(records: Sequence[Any], kind: str, *_stamp: object) -> None:
    type(records[0]).history.bulk_history_create(records, 500, update=kind == "~")


LIBRARY = {"insert_rows": bulk_create, "update_rows": upsert, "copy_to_history": bulk_history_create}
CASES: dict[str, dict[str, Any]] = {
    "our SQL": {},
    "`bulk_create` for `insert_rows`": {"insert_rows": bulk_create},
    "`bulk_update` for `update_rows`": {"update_rows": bulk_update},
    "`bulk_create(update_conflicts=True)` for `update_rows`": {"update_rows": upsert},
    "`bulk_history_create` for `copy_to_history`": {"copy_to_history": bulk_history_create},
    "the quickest library call for all three": LIBRARY,
}


def measure(rows: int, swapped: dict[str, Any]) -> list[float]:
    """The CPU seconds of importing a book of new lines, and then the same book with every line changed."""
    start_install()
    import_module("dss.wsgi")  # sets the process up as a web server
    from django.contrib.auth.models import User

    from orders.importing import uploads
    from orders.importing.targets import BookTarget
    from orders.models import Alloy, OrderLine, Plant
    from orders.services import bulk
    from orders.services.plants import create_plant

    target, user = BookTarget(create_plant(Plant(code="p", name="P"), None)), User.objects.create()
    Alloy.objects.bulk_create(Alloy(plant=target.plant, code=code) for code in ALLOYS)
    seconds = []
    with patch.dict(vars(bulk), swapped):
        for book in (generated_book(rows, "csv"), generated_book(rows, "csv", days_later=7)):
            start = time.process_time()
            upload = uploads.receive(target, user, "book", book)
            preview = uploads.review(target, upload).preview
            assert preview is not None
            fingerprint = preview.fingerprint
            del preview  # as when its request has ended
            uploads.confirm(target, upload, fingerprint, cancel_missing=False)
            seconds.append(time.process_time() - start)
    assert OrderLine.history.count() == 2 * rows
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare the bulk writes with the libraries'.")
    parser.add_argument("rows", type=int, nargs="?", default=10_000)
    rows = parser.parse_args().rows
    print("| Written with | All new (CPU s) | All changed (CPU s) |\n|---|--:|--:|")
    for name, swapped in CASES.items():
        new, changed = in_own_process(measure, rows, swapped)
        print(f"| {name} | {new:.1f} | {changed:.1f} |", flush=True)


if __name__ == "__main__":
    main()
