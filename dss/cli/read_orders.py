"""`fornada read-orders`: prints an order book as the importer reads it. Needs no database."""

import argparse
import json
import sys
from pathlib import Path
from zoneinfo import ZoneInfo

from django.conf import settings

from dss.cli.files import read_file
from orders.spreadsheets.core.faults import Question, SheetError
from orders.spreadsheets.core.findings import LEAVE_OUT
from orders.spreadsheets.core.inputs import Known
from orders.spreadsheets.core.words import folded
from orders.spreadsheets.reading import SHEET, read_table
from orders.spreadsheets.recognition.conventions import LOCALES
from orders.spreadsheets.recognition.sheet_choice import ALL_SHEETS
from orders.spreadsheets.recognition.values import WORD, word_key
from orders.tables.order_book import ORDER_BOOK, with_line_numbers
from solvers.core.errors import BadInputError

HELP = "print an order book (a workbook, web page or text) as the importer reads it, a JSON list of rows"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path, help="- reads standard input")
    parser.add_argument(
        "--locale", choices=LOCALES, help="settles the dates and numbers that the file leaves ambiguous"
    )
    parser.add_argument("--sheet", help="the sheet to read, where several hold an order book; * reads them all")
    parser.add_argument(
        "--column",
        type=_pair,
        action="append",
        default=[],
        metavar="HEADER=COLUMN",
        help="what a header means, such as Weight=poured_kg; nothing after = leaves the column out",
    )
    parser.add_argument(
        "--status",
        type=_pair,
        action="append",
        default=[],
        metavar="WORD=MEANING",
        help=f"what a status word means: open, hold, cancelled or closed; {LEAVE_OUT} leaves its rows out",
    )
    parser.add_argument(
        "--answer",
        type=_pair,
        action="append",
        default=[],
        metavar="QUESTION=ANSWER",
        help="answers any other question; the question names its key and the possible answers",
    )
    parser.add_argument(
        "--time-zone", type=_zone, metavar="ZONE", help="the plant's, such as America/Sao_Paulo, for moments in UTC"
    )


def run(args: argparse.Namespace) -> int:
    if not settings.configured:
        settings.configure(USE_I18N=False)
    content = read_file(args.file, bytes)
    try:
        known = Known(time_zone=args.time_zone)
        reading = read_table(content, ORDER_BOOK, answers=_answers(args), chosen=_chosen(args), known=known)
    except SheetError as error:
        raise BadInputError(str(error)) from None
    if args.sheet not in (None, ALL_SHEETS, reading.sheet):
        raise BadInputError(f"No sheet called “{args.sheet}” holds an order book.")
    if not reading.is_valid:
        raise BadInputError(*map(str, reading.faults), *map(_with_advice, reading.open_questions))
    if any("line" not in row for row in reading.rows):
        reading.notes.append("Rows with no line are numbered 1, 2, ... within their order.")
    for note in reading.notes + reading.checks:
        print(f"note: {note}", file=sys.stderr)
    for guess in reading.guesses:
        print(f"guess: {guess.text}", file=sys.stderr)
    rows = (json.dumps(row, ensure_ascii=False) for row in with_line_numbers(reading.rows))
    sys.stdout.buffer.write(("[" + ",\n ".join(rows) + "]\n").encode())
    return 0


def _pair(text: str) -> tuple[str, str]:
    name, equals, meaning = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"“{text}” has no =")
    return name, meaning.strip()


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (LookupError, ValueError, OSError):
        raise argparse.ArgumentTypeError(f"“{name}” is not a time zone") from None


def _answers(args: argparse.Namespace) -> dict[str, str]:
    words = {word_key("status", word): meaning for word, meaning in args.status}
    return LOCALES.get(args.locale, {}) | words | dict(args.answer) | ({SHEET: args.sheet} if args.sheet else {})


def _chosen(args: argparse.Namespace) -> dict[str, str]:
    for _header, target in args.column:
        if target and ORDER_BOOK.column_for(target) is None:
            raise BadInputError(f"--column: the order book has no column “{target}”.")
    return {folded(header): target for header, target in args.column}


def _with_advice(question: Question) -> str:
    if question.key == SHEET:
        return f"{question.text} Name it with --sheet{', or give * for all' if ALL_SHEETS in question.options else ''}."
    if question.key in LOCALES["en-GB"]:
        return f"{question.text} Settle it with --locale {'|'.join(LOCALES)}."
    if question.key.startswith(WORD):
        return f"{question.text} Answer with --status WORD=open|hold|cancelled|closed."
    options = "; ".join(f"{answer} ({label})" for answer, label in question.choices)
    return f"{question.text} Answer with --answer {question.key}=ANSWER, one of: {options}."
