"""Time and peak memory of importing an order book as the page does: the preview, then the rows with their history.

    python -m benchmarks.imports [ROWS ...]

The books are generated, and every line has a new part, which is the most work. Each case runs in a process of its own
on a new SQLite database, so its peak memory is that process's, Django included.
"""

import argparse
import random
import time
from datetime import date, timedelta
from importlib import import_module

from benchmarks.foundry import start_install
from benchmarks.processes import in_own_process, peak_mb
from orders.spreadsheets.writing import ExportTable, write_csv, write_xlsx

ALLOYS = ("WCB", "1045", "CF8M")
HEADERS = [
    "Nº Pedido",
    "Item",
    "Cliente",
    "Cód. Peça",
    "Descrição",
    "Liga",
    "Qtde",
    "Peso Bruto",
    "Preço Unit.",
    "Entrega",
]


def generated_book(rows: int, form: str, *, days_later: int = 0) -> bytes:
    chance = random.Random(rows)
    lines = [
        [
            *(f"{number // 3:06}", str(number % 3 + 1), f"Cliente {number // 3 % 150}", f"PC-{number:05}", "Carcaça"),
            *(chance.choice(ALLOYS), chance.randint(1, 40)),
            *(round(chance.uniform(5, 900), 1), round(chance.uniform(90, 20_000), 2)),
            date(2027, 1, 4) + timedelta(days=chance.randrange(120) + days_later),
        ]
        for number in range(rows)
    ]
    sheet = ExportTable("Carteira", HEADERS, lines)
    return write_xlsx([sheet]) if form == "xlsx" else write_csv(sheet, decimal_comma=True)


def measure(books: list[bytes]) -> list[str]:
    """The seconds of each book's preview and import, and then the peak memory in MB."""
    start_install()
    import_module("dss.wsgi")  # sets the process up as a web server
    from django.contrib.auth.models import User

    from orders.importing import uploads
    from orders.importing.targets import BookTarget
    from orders.models import Alloy, Plant
    from orders.services.plants import create_plant

    target, user = BookTarget(create_plant(Plant(code="benchmark", name="Benchmark"), None)), User.objects.create()
    Alloy.objects.bulk_create(Alloy(plant=target.plant, code=code) for code in ALLOYS)
    cells = []
    for book, outcome in zip(books, ("created", "unchanged", "updated"), strict=True):
        start = time.perf_counter()
        upload = uploads.receive(target, user, "book", book)
        review = uploads.review(target, upload)
        assert review.preview is not None
        rows, fingerprint = len(review.reading.rows), review.preview.fingerprint
        del review  # as when its request has ended
        previewed = time.perf_counter()
        result = uploads.confirm(target, upload, fingerprint, cancel_missing=False)
        cells.append(f"{previewed - start:.2f} + {time.perf_counter() - previewed:.2f}")
        assert getattr(result, outcome) == rows > 0
    return [*cells, peak_mb()]


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the import of generated order books.")
    parser.add_argument("rows", type=int, nargs="*", default=[1_000, 10_000])
    sizes = parser.parse_args().rows
    print("Seconds are those of the preview + those of the import.\n")
    print("| Rows | File | All new (s) | Again, unchanged (s) | All changed (s) | Peak memory (MB) |")
    print("|--:|---|--:|--:|--:|--:|")
    for rows in sizes:
        for form in ("csv", "xlsx"):
            first = generated_book(rows, form)
            cells = in_own_process(measure, [first, first, generated_book(rows, form, days_later=7)])
            print(f"| {rows:,} | {form} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
