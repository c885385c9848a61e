"""Damaged files give a reading or a SheetError, never a crash. FORNADA_FUZZ_ROUNDS lengthens the run."""

import io
import json
import os
import random
import zipfile

import pytest

from orders.spreadsheets.core.faults import SheetError
from tests.orders.spreadsheets.books import SAMPLES, read, rezipped
from tests.orders.spreadsheets.test_formats import FORMS, REPORT, RULE, xls
from tests.orders.spreadsheets.test_habits import ASKED, READ, SAME_BOOK, book, lines

ROUNDS = int(os.environ.get("FORNADA_FUZZ_ROUNDS", "80"))
PIECES = [
    *[
        '"',
        '""',
        ";",
        ",",
        "\t",
        "\n",
        "\r",
        "\x00",
        "-",
        ".",
        "%",
        "R$",
        "(",
        ")",
        "'",
        "=",
        "#N/A",
        "0",
        "9" * 30,
        "e999",
    ],
    *[
        "e-999",
        "Total",
        "min:",
        "sep=",
        "/",
        ":",
        "²",
        "٣",
        "½",
        "\u202e",
        "ǅ",
        "ß",
        "kg",
        "jan",
        "1.234",
        "1,234",
        "nan",
    ],
    *["<", ">", "<c>", "</c>", "<f/>", "<v>", ' t="s"', ' t="d"', ' t="e"', ' s="99"', ' s="1"', "_xD800_", "&#10;"],
]
EVERY_COLUMN = (
    "order;part;qty;due;status;scrap;partial;ready;min:a;Saldo;net weight (lb);cost\n"
    "1;P;1.000;03/04/27;open;5%;sim;4 jan 27;1,5;2;1.234;R$ 2\n;;1.000\n2;Q;2;46450;x;1;0;20270101;1e2;-;3 t;$1"
)


def damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(content) + 1)
        copied = content[chance.randrange(len(content) + 1) :][: chance.randint(1, 60)]
        piece = chance.choice([chance.choice(PIECES).encode()] * 5 + [chance.randbytes(1), copied, b""])
        content[start : start + chance.choice([0, 0, 1, 3, 20])] = piece
    return bytes(content)


def check(content):
    try:
        reading = read(content)
        if reading.open_questions:
            reading = read(content, answers={question.key: question.choices[0][0] for question in reading.questions})
    except SheetError as error:
        return str(error)
    json.dumps(
        [reading.rows, list(map(str, reading.faults + reading.questions + reading.guesses)), reading.notes],
        allow_nan=False,
        ensure_ascii=False,
    ).encode()
    if reading.is_valid:
        assert reading.rows
        assert all({"order", "part", "quantity", "due"} <= row.keys() for row in reading.rows)
    return "read"


@pytest.mark.parametrize("name", ["clean.csv", "excel-us.csv", "erp-brazil.csv", "report.xlsx", "every column"])
def test_damaged_bytes(name):
    content = EVERY_COLUMN.encode() if name == "every column" else (SAMPLES / name).read_bytes()
    content = content[:700] if name == "erp-brazil.csv" else content
    outcomes = {check(damaged(content, random.Random(seed))) for seed in range(ROUNDS)}
    assert "read" in outcomes


def test_damaged_parts_of_a_workbook():
    with zipfile.ZipFile(SAMPLES / "report.xlsx") as archive:
        parts = [name for name in archive.namelist() if not name.startswith(("docProps", "xl/theme"))]
    content = (SAMPLES / "report.xlsx").read_bytes()
    outcomes = set()
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        outcomes.add(check(rezipped(content, chance.choice(parts), lambda xml, chance=chance: damaged(xml, chance))))
    assert "read" in outcomes
    assert len(outcomes) > 1


def damaged_within(content, chance):
    """An archive is damaged in one of its parts, since its checksums would catch anything else."""
    if not content.startswith(b"PK"):
        return damaged(content, chance)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        part = chance.choice(archive.namelist())
    return rezipped(content, part, lambda old: damaged(old, chance))


def report():
    return REPORT.format(rule=RULE, part="LNR-41     ")


def unruled_report():
    return REPORT.format(rule="", part="LNR-41     ")


@pytest.mark.parametrize("form", [*FORMS, report, unruled_report])
def test_damaged_files_of_every_form(form):
    content = form()
    content = content.encode() if isinstance(content, str) else content
    rounds = ROUNDS // 10 if form is xls else ROUNDS  # each starts a process
    outcomes = [check(damaged_within(content, random.Random(seed))) for seed in range(rounds)]
    assert "read" in outcomes or form is xls  # where a byte added or lost spoils the whole file


def test_damaged_habits():
    books = [*map(lines, SAME_BOOK.values()), *(book(header, *cells) for header, cells, *_rest in READ + ASKED)]
    outcomes = set()
    for seed in range(3 * ROUNDS):
        chance = random.Random(seed)
        outcomes.add(check(damaged(chance.choice(books).encode(), chance)))
    assert "read" in outcomes
