import pytest

from orders.spreadsheets.recognition.conventions import LOCALES
from tests.orders.spreadsheets.books import HEADER, column, faults, read, with_column, with_dues


@pytest.mark.parametrize(
    "cell",
    [
        *["1234.5", "1234,5", "1.234,50", "1,234.50", "1 234,5", "1\xa0234,5", "1\u202f234.5", "1'234.50", "+1234.5"],
        *["R$ 1.234,50", "R$\xa01.234,50", "$1,234.50", "US$ 1,234.5", "1.234,50 €", "BRL 1234,5", " $  1,234.50 "],
        *["1.2345E+03", "1,2345e3", "１２３４.５", "0001234.50"],
    ],
)
def test_a_price_in_any_spelling(cell):
    assert column("unit_price", with_column("price", cell)) == [1234.5]


@pytest.mark.parametrize(
    "cell",
    [
        "doze",
        "NaN",
        "inf",
        "1,2,3",
        "12.34.56",
        "1.23,45",
        "1 2",
        "-5",
        "(5)",
        "5-",
        "−5",
        "5%",
        "5 kg",
        "1e999",
        "10²",
        "1_000",
    ],
)
def test_a_bad_price_is_quoted_with_its_place(cell):
    assert f"Row 2, column price (unit_price): “{cell}”" in faults(with_column("price", cell))


@pytest.mark.parametrize(
    ("header", "cells", "key", "values"),
    [
        ("scrap", ["5", "5%", "2,5 %", "0,05"], "scrap_pct", [5, 5, 2.5, 0.05]),
        ("Peso Bruto (t)", ["2", "500 kg", "1,5t"], "poured_kg", [2000, 500, 1500]),
        ("Saldo", ["3 pçs", "4,00", "-", "0", ""], "open_quantity", [3, 4, 0, 0, None]),
        ("net_kg", ["-", "NULL", "3"], "net_kg", [None, None, 3]),
        ("partial", ["Sim", "NÃO", "yes", "no", "1", "0", "TRUE"], "partial", [True, False] * 3 + [True]),
        ("Situação", ["Em Aberto", "CANCELADO", "On hold"], "status", ["open", "cancelled", "hold"]),
        ("ready", ["  /  /  ", "00/00/0000", "-", "2027-01-02"], "ready", [None, None, None, "2027-01-02"]),
        ("alloy", ["1045.0", "4140.0"], "alloy", ["1045", "4140"]),
        ("alloy", ["1.0", "1.4408", "1E5", "NA"], "alloy", ["1.0", "1.4408", "1E5", "NA"]),
    ],
)
def test_each_kind_of_column(header, cells, key, values):
    assert column(key, with_column(header, *cells)) == values


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("Saldo", "2,5", "whole"),
        ("priority", "6", "too large"),
        ("scrap", "100%", "too large"),
        ("cavities", "0", "too small"),
        ("partial", "maybe", "neither yes nor no"),
        ("quote", "1,23457E+11", "rounded"),
        ("customer", "#N/D", "error #N/D"),
        ("net_kg", "R$ 5", "unit"),
    ],
)
def test_each_kind_of_bad_cell(header, cell, cause):
    assert cause in faults(with_column(header, cell))


def test_a_price_in_another_currency_is_reported():
    assert "Row 4" in faults(with_column("price", "R$ 5", "R$ 6", "US$ 7"))


@pytest.mark.parametrize(
    "cell",
    [
        *["25/03/2027", "3/25/2027", "25.03.27", "25-3-27", "2027/03/25", "20270325", "25032027", "46471", "46471,75"],
        *["2027-03-25T23:30:00-03:00", "2027-03-25 00:00:00.000", "2027-03-25T00:00:00Z", "25/03/2027 14h30"],
        *["3/25/2027 2:30 PM", "3/25/27 12:00:00 AM", "25/03/2027 às 14:30", "25/03/2027 - 08:00", "25/03/27 0:00"],
        *["25 Mar 2027", "25-mar-27", "25/mar./2027", "March 25th, 2027", "Mar 25, 27", "25MAR2027", "2027-Mar-25"],
        *["25 de março de 2027", "quinta-feira, 25 de Março de 2027", "Thursday, March 25, 2027"],
        "Thu Mar 25 00:00:00 BRT 2027",
    ],
)
def test_a_date_in_any_spelling(cell):
    assert column("due", with_dues(cell)) == ["2027-03-25"]


def test_month_names_of_both_languages():
    dues = column("due", with_dues("1º fev 2027", "2 Feb 2027", "03-OUT-27", "4/set/27", "5 dez. 2027", "6 ago 27"))
    assert dues == ["2027-02-01", "2027-02-02", "2027-10-03", "2027-09-04", "2027-12-05", "2027-08-06"]


@pytest.mark.parametrize(
    "cell", ["31/02/2027", "mar/27", "25/03", "30", "2027", "ASAP", "13/13/2027", "25/03/0027", "25/03/20277", "-"]
)
def test_a_bad_date_is_quoted(cell):
    assert f"“{cell}” is not a date" in faults(with_dues(cell))


def test_one_date_settles_the_order_of_all():
    assert column("due", with_dues("03/04/27", "25/04/27")) == ["2027-04-03", "2027-04-25"]
    assert column("due", with_dues("03/04/27", "04/25/27")) == ["2027-03-04", "2027-04-25"]


@pytest.mark.parametrize(
    "text",
    [
        with_dues("03/04/2027;25/01/2027").replace("due", "due;ready"),
        with_dues("03/04/2027;25/12/2026").replace("due", "due;Emissão"),
        "Emitido em 21/12/2026\n" + with_dues("03/04/2027"),
        with_dues("03/04/2027").replace("due", "due (dd/mm/yyyy)"),
    ],
)
def test_the_rest_of_the_file_settles_the_date_order(text):
    assert column("due", text) == ["2027-04-03"]


def test_an_open_date_order_is_asked_and_the_answer_used():
    text = with_dues("05/05/2027", "03/04/2027", "2027-01-25")
    [question] = read(text).open_questions
    assert "03/04/2027" in question.text
    assert column("due", text, answers=LOCALES["en-US"])[1] == "2027-03-04"
    assert column("due", text, answers=LOCALES["pt-BR"])[1] == "2027-04-03"
    assert read(with_dues("05/05/2027")).is_valid


def test_the_file_overrules_the_locale():
    assert column("due", with_dues("03/04/2027", "25/04/2027"), answers=LOCALES["en-US"])[0] == "2027-04-03"


def test_columns_may_differ_only_while_no_cell_depends_on_it():
    assert column("net_kg", with_column("price;net_kg", "1.234,50;2.5", "10,50;3")) == [2.5, 3]
    assert "“2.5” is not written like" in faults(with_column("price;net_kg", "1.234,50;2.5", "10,50;1.000"))


def test_how_a_doubt_was_settled_is_said():
    assert "Month first: 4 March 2027" in read(with_dues("03/04/27", "04/25/27")).notes[0]


def test_a_column_of_units_applies_to_the_weights():
    assert column("net_kg", with_column("Net Weight;Weight Unit", "100;LB", "2;KG", "3;")) == [45.359237, 2, 3]
    assert "unit" in faults(with_column("Net Weight;Weight Unit", "100;LB", "2;ST"))


def test_contradictions_name_both_cells():
    assert "“04/26/2027” is not written like “25/04/2027” in row 2" in faults(with_dues("25/04/2027", "04/26/2027"))
    assert "“2.5” is not written like “1,5” in row 2" in faults(with_column("price", "1,5", "2.5", "3,5"))


@pytest.mark.parametrize(
    ("header", "cells", "price"),
    [
        ("price", ["1.234", "2,5"], 1234),
        ("price", ["1.234", "2.5"], 1.234),
        ("price", ["1,234", "0,125"], 1.234),
        ("price", ["1.234", "1.234.567"], 1234),
        ("price;net_kg", ["1.234;2,5"], 1234),
        ("price;Valor Total", ["1.234;2.468,00"], 1234),
        ("price;Saldo", ["1.234;1.250"], 1234),
        ("price", ["R$ 1.234"], 1234),
        ("price", ["$1,234"], 1234),
    ],
)
def test_the_whole_file_settles_the_decimal_mark(header, cells, price):
    assert column("unit_price", with_column(header, *cells))[0] == price


@pytest.mark.parametrize(("header", "cell"), [("price", "1.234"), ("price;Rev", "1.234;1.5"), ("price", "1,234")])
def test_an_open_decimal_mark_is_asked_and_the_answer_used(header, cell):
    text = with_column(header, cell)
    assert [question.key for question in read(text).open_questions] == ["decimal"]
    prices = [column("unit_price", text, answers=LOCALES[locale])[0] for locale in ("pt-BR", "en-GB")]
    assert prices == ([1234, 1.234] if "." in cell else [1.234, 1234])


def test_commas_between_english_columns_mean_a_decimal_point():
    assert column("net_kg", "Order,Part,Qty,Due,Net Weight\n1,P,2,2027-01-25,1.250") == [1.25]
    assert read("Pedido,Peça,Qtde,Entrega,Peso Líquido\n1,P,2,2027-01-25,1.250").open_questions


def test_a_quantity_with_three_decimals_is_not_a_thousand():
    assert column("quantity", f"{HEADER};price\n1;1;P;2,000;2027-01-25;10,50") == [2]
    assert not read(f"{HEADER}\n1;1;P;2,000;2027-01-25").is_valid


def test_an_unknown_status_word_is_asked_once():
    text = with_column("status", "Liberado", "LIBERADO", "Faturado")
    assert [question.key for question in read(text).open_questions] == ["word:status:liberado", "word:status:faturado"]
    assert column("status", text, answers={"word:status:liberado": "open", "word:status:faturado": "-"}) == ["open"] * 2
