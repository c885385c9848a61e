import json
import os
import subprocess
import sys

import pytest

from dss.cli import main
from tests.orders.spreadsheets.books import SAMPLES, with_column

BOOKS = sorted(path for path in SAMPLES.iterdir() if path.suffix in (".csv", ".xlsx"))
BOOKS += sorted(path for path in (SAMPLES / "exports").iterdir() if path.suffix != ".json")


@pytest.fixture
def read_orders(capsys, tmp_path):
    def run(book, *flags):
        if isinstance(book, str):
            (tmp_path / "book.txt").write_text(book, encoding="utf-8")
            book = tmp_path / "book.txt"
        status = main(["read-orders", str(book), *flags])
        output, errors = capsys.readouterr()
        return status, json.loads(output) if output else None, errors

    return run


@pytest.mark.parametrize("book", BOOKS, ids=lambda path: path.name)
def test_each_sample_gives_its_expected_result(book, read_orders):
    expected = json.loads(book.with_suffix(".expected.json").read_text(encoding="utf-8"))
    status, rows, errors = read_orders(book)
    if isinstance(expected, list):
        assert (status, rows) == (0, expected)
    else:
        assert (status, rows) == (2, None)
        assert [text for text in expected["refused"] if text not in errors] == []


@pytest.mark.parametrize(("locale", "due"), [("pt-BR", "2027-04-03"), ("en-GB", "2027-04-03"), ("en-US", "2027-03-04")])
def test_the_locale_settles_the_date_order(locale, due, read_orders):
    assert read_orders(SAMPLES / "day-or-month.csv", "--locale", locale)[1][0]["due"] == due


def test_rows_without_a_line_are_numbered_within_their_order(read_orders):
    _, rows, errors = read_orders("order,part,qty,due\nA,P,1,2027-01-25\nB,P,1,2027-01-25\nA,Q,1,2027-01-25")
    assert [row["line"] for row in rows] == ["1", "1", "2"]
    assert "numbered" in errors


def test_flags_answer_what_the_page_would_ask(read_orders):
    book = with_column("status;Weight (t)", "Liberado;2")
    status, _, errors = read_orders(book)
    assert (status, "--status" in errors) == (2, True)
    [row] = read_orders(book, "--status", "liberado=hold", "--column", "Weight (t)=net_kg")[1]
    assert (row["status"], row["net_kg"]) == ("hold", 2000)


def test_any_question_names_its_answers_and_a_guess_is_printed(read_orders):
    book = with_column("Weight;Qty Shipped", "2;1")
    status, _, errors = read_orders(book)
    assert (status, "--answer column:weight=ANSWER" in errors, "net_kg" in errors) == (2, True, True)
    _, [row], errors = read_orders(book, "--answer", "column:weight=net_kg")
    assert (row["net_kg"], row["open_quantity"], "guess: The open quantity" in errors) == (2, 1, True)


def test_a_moment_in_utc_is_read_in_the_given_zone(read_orders):
    book = "order,part,qty,due\nA,P,1,2027-01-26T01:30:00Z"
    assert read_orders(book, "--time-zone", "America/Sao_Paulo")[1][0]["due"] == "2027-01-25"


def test_a_missing_file_is_bad_input(read_orders, tmp_path):
    status, _, errors = read_orders(tmp_path / "absent.csv")
    assert (status, "absent.csv" in errors) == (2, True)


def test_it_needs_no_data_folder_and_prints_utf8_in_any_locale(tmp_path):
    environment = os.environ | {"FORNADA_HOME": str(tmp_path / "home"), "PYTHONIOENCODING": "ascii"}
    command = [sys.executable, "-m", "dss", "read-orders", str(SAMPLES / "report.xlsx")]
    result = subprocess.run(command, env=environment, capture_output=True, check=True)
    assert json.loads(result.stdout)[0]["customer"] == "Moinhos Pé & Mó, Ltda"
    assert not (tmp_path / "home").exists()
