"""Time and peak memory of importing an order book, from the file's bytes to committed rows with their history.

    python -m benchmarks.imports [ROWS ...]

The books are generated, and every line has a new part, which is the most work. Each case runs in a process of its own
on a new SQLite database, so its peak memory is that process's, Django included.
"""

import argparse
import os
import random
import resource
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from multiprocessing import get_context

import django

from orders.sheets.writing import Sheet, write_csv, write_xlsx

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
    sheet = Sheet("Carteira", HEADERS, lines)
    return write_xlsx([sheet]) if form == "xlsx" else write_csv(sheet, decimal_comma=True)


def measure(home: str, books: list[bytes]) -> tuple[list[float], float]:
    """The seconds that each book takes to import in turn, and the peak memory in MB."""
    os.environ.pop("DATABASE_URL", None)
    os.environ.update(FORNADA_HOME=home, DJANGO_SETTINGS_MODULE="dss.settings")
    django.setup()
    from django.core.management import call_command

    from orders.importing.targets import BookTarget
    from orders.models import Alloy, Plant
    from orders.plants import create_plant
    from orders.sheets.reading import read_table

    call_command("migrate", verbosity=0)
    target = BookTarget(create_plant(Plant(code="bench", name="Bench"), None))
    Alloy.objects.bulk_create(Alloy(plant=target.plant, code=code) for code in ALLOYS)
    seconds = []
    for book, outcome in zip(books, ("created", "unchanged", "updated"), strict=True):
        start = time.perf_counter()
        reading = read_table(book, target.specification)
        result = target.apply(reading, None, None, False)
        seconds.append(time.perf_counter() - start)
        assert getattr(result, outcome) == len(reading.rows) > 0
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the import of generated order books.")
    parser.add_argument("rows", type=int, nargs="*", default=[1_000, 10_000])
    sizes = parser.parse_args().rows
    print("| Rows | File | All new (s) | Again, unchanged (s) | All changed (s) | Peak memory (MB) |")
    print("|--:|---|--:|--:|--:|--:|")
    for rows in sizes:
        for form in ("csv", "xlsx"):
            first = generated_book(rows, form)
            books = [first, first, generated_book(rows, form, days_later=7)]
            with tempfile.TemporaryDirectory() as home, ProcessPoolExecutor(1, get_context("spawn")) as process:
                seconds, megabytes = process.submit(measure, home, books).result()
            print(f"| {rows:,} | {form} | {' | '.join(f'{value:.2f}' for value in seconds)} | {megabytes:.0f} |")


if __name__ == "__main__":
    main()
