"""Habits of ERPs and of their users. Each file reads right, or is asked about; an ordinary one raises no question."""

from zoneinfo import ZoneInfo

import pytest

from orders.spreadsheets.core.faults import Cause
from orders.spreadsheets.core.inputs import Corrections, Known
from tests.orders.spreadsheets.books import SAMPLES, column, faults, read, rows, with_column, with_dues, workbook

A, B, C = "2027-02-15", "2027-03-22", "2027-04-19"
TOP = "Order;Customer;Part;Qty;Due"
LINES = f"1;Acme Pumps;P-1;2;{A}", f"1;Acme Pumps;P-2;3;{B}", f"2;Ridge Quarry;P-3;4;{C}"
PLAIN = [("1", "Acme Pumps", "P-1", 2, A), ("1", "Acme Pumps", "P-2", 3, B), ("2", "Ridge Quarry", "P-3", 4, C)]
KEYS = ("order", "customer", "part", "quantity", "due")


def book(header, *cells):
    """The plain book with more columns on its right."""
    return "\n".join([f"{TOP};{header}", *(f"{line};{cell}" for line, cell in zip(LINES, cells, strict=True))])


def lines(text):
    """A file on one line, with " / " between its rows, and @1, @2 and @3 for the three dates."""
    return text.replace(" / ", "\n").replace("@1", A).replace("@2", B).replace("@3", C)


def picked(content, keys=KEYS, **options):
    return [tuple(row.get(key) for key in keys) for row in rows(content, **options)]


# fmt: off
SAME_BOOK = {
    "headings with no colon": "Part;Qty;Due / Order 1 - Acme Pumps / P-1;2;@1 / P-2;3;@2 / Order 2 - Ridge Quarry / "
        "P-3;4;@3",
    "label and value in two cells": "Part;Qty;Due;Obs / Pedido:;1;Cliente:;Acme Pumps / P-1;2;@1 / P-2;3;@2 / "
        "Pedido:;2;Cliente:;Ridge Quarry / P-3;4;@3",
    "two labels in one cell": "Part;Qty;Due / Order No: 1   Customer: Acme Pumps   Date: 01/12/2026 / P-1;2;@1 / "
        "P-2;3;@2 / Order No: 2   Customer: Ridge Quarry / P-3;4;@3",
    "nested headings": "Part;Qty;Due / Kunde: Acme Pumps / Auftrag: 1 / P-1;2;@1 / P-2;3;@2 / Summe;5 / "
        "Kunde: Ridge Quarry / Auftrag: 2 / P-3;4;@3 / Summe;4 / Gesamt;9",
    "a header to a heading": "Open orders / Customer: Acme Pumps / Order;Part;Qty;Due / 1;P-1;2;@1 / 1;P-2;3;@2 / "
        "Customer: Ridge Quarry / Order;Part;Qty;Due / 2;P-3;4;@3",
    "bare headings above each header": "Acme Pumps / Order;Part;Qty;Due / 1;P-1;2;@1 / 1;P-2;3;@2 / Ridge Quarry / "
        "Order;Part;Qty;Due / 2;P-3;4;@3",
    "bare headings": "Order;Part;Qty;Due / Acme Pumps / 1;P-1;2;@1 / 1;P-2;3;@2 / Ridge Quarry / 2;P-3;4;@3",
    "QuickBooks": ";Num;Item;Qty;Due Date / Acme Pumps / ;1;P-1;2;@1 / ;1;P-2;3;@2 / Total Acme Pumps;;;5 / "
        "Ridge Quarry / ;2;P-3;4;@3 / Total for Ridge Quarry;;;4 / TOTAL;;;9",
    "parent rows": f"{TOP} / 1;Acme Pumps / ;;P-1;2;@1 / ;;P-2;3;@2 / 2;Ridge Quarry / ;;P-3;4;@3",
    "parent rows with sums": f"{TOP} / 1;Acme Pumps;;5 / ;;P-1;2;@1 / ;;P-2;3;@2 / 2;Ridge Quarry;;4 / ;;P-3;4;@3",
    "an outline of two levels": "Customer;Order;Part;Qty;Due / Acme Pumps / ;1 / ;;P-1;2;@1 / ;;P-2;3;@2 / "
        "Ridge Quarry / ;2 / ;;P-3;4;@3",
    "Odoo's groups": f"{TOP} / Acme Pumps (2);;;5 / 1;Acme Pumps;P-1;2;@1 / 1;Acme Pumps;P-2;3;@2 / "
        "Ridge Quarry (1);;;4 / 2;Ridge Quarry;P-3;4;@3",
    "a page break inside a group": f"Backlog / {TOP} / 1;Acme Pumps;P-1;2;@1 / Page 1 of 2 / Backlog / {TOP} / "
        ";;P-2;3;@2 / 2;Ridge Quarry;P-3;4;@3",
    "ditto marks": f'{TOP} / 1;Acme Pumps;P-1;2;@1 / 〃;"""";P-2;3;@2 / 2;Ridge Quarry;P-3;4;@3',
    "remarks between the rows": f"{TOP} / {LINES[0]} / Call before shipping / {LINES[1]} / See drawing / {LINES[2]}",
    "a promise that is often blank": "Order;Customer;Part;Qty;Requested Date;Promised Date / 1;Acme Pumps;P-1;2;@1; / "
        "1;Acme Pumps;P-2;3;@1;@2 / 2;Ridge Quarry;P-3;4;@3;",
    "the customer beside the order": "Part;Qty;Due / Pedido 1;Acme Pumps / P-1;2;@1 / P-2;3;@2 / "
        "Pedido 2;Ridge Quarry / P-3;4;@3",
    "two equal headers": "Pedido;Cód.;Cliente;Cód.;Qtde;Entrega / 1;17;Acme Pumps;P-1;2;@1 / "
        "1;17;Acme Pumps;P-2;3;@2 / 2;18;Ridge Quarry;P-3;4;@3",
    "month headings": f"{TOP} / February 2027 / {LINES[0]} / March 2027 / {LINES[1]} / April 2027 / {LINES[2]}",
    "a row counter before the part": "No.;Order;Customer;Product;Qty;Due / 1;1;Acme Pumps;P-1;2;@1 / "
        "2;1;Acme Pumps;P-2;3;@2 / 3;2;Ridge Quarry;P-3;4;@3",
    "the customer's code and name": "Pedido;Cliente;Nome;Produto;Qtde;Entrega / 1;000017;Acme Pumps;P-1;2;@1 / "
        "1;000017;Acme Pumps;P-2;3;@2 / 2;000031;Ridge Quarry;P-3;4;@3",
    "the code after the customer": "Pedido;Cliente;Código;Item;Qtde;Entrega / 1;Acme Pumps;C1;P-1;2;@1 / "
        "1;Acme Pumps;C1;P-2;3;@2 / 2;Ridge Quarry;C2;P-3;4;@3",
    "two codes": "Pedido;Código;Cliente;Código;Produto;Qtde;Entrega / 1;17;Acme Pumps;P-1;Rotor aberto;2;@1 / "
        "1;17;Acme Pumps;P-2;Tampa;3;@2 / 2;31;Ridge Quarry;P-3;Cunha lateral;4;@3",
    "a code and a part's name": "Pedido;Cliente;Código;Peça;Qtde;Entrega / 1;Acme Pumps;P-1;Rotor aberto;2;@1 / "
        "1;Acme Pumps;P-2;Tampa;3;@2 / 2;Ridge Quarry;P-3;Cunha lateral;4;@3",
    "SAP in German": "Verkaufsbeleg;Pos.;Auftraggeber;Material;Auftragsmenge;ME;Lieferdatum / "
        "1;000010;Acme Pumps;P-1;2;ST;@1 / 1;000020;Acme Pumps;P-2;3;ST;@2 / 2;000010;Ridge Quarry;P-3;4;ST;@3",
    "a delivery's number": "Order;Customer;Part;Qty;Delivery;Ship Date / 1;Acme Pumps;P-1;2;80001234567;@1 / "
        "1;Acme Pumps;P-2;3;80001234568;@2 / 2;Ridge Quarry;P-3;4;80001234569;@3",
    "Odoo's products": "Order Reference;Customer;Order Lines/Product;Order Lines/Quantity;Delivery Date / "
        "1;Acme Pumps;[P-1] Rotor;2;@1 / ;;[P-2] Cover;3;@2 / 2;Ridge Quarry;[P-3] Wedge;4;@3",
    "Epicor's fields": "OrderHed_OrderNum;Customer_Name;OrderDtl_PartNum;OrderDtl_OrderQty;OrderDtl_NeedByDate / "
        + " / ".join(LINES),
    "pieces in four languages": f"{TOP} / 1;Acme Pumps;P-1;2 pz;@1 / 1;Acme Pumps;P-2;3 Stück;@2 / "
        "2;Ridge Quarry;P-3;4 uds.;@3",
    "names of months": f"{TOP} / 1;Acme Pumps;P-1;2;15 febbraio 2027 / 1;Acme Pumps;P-2;3;Mo, 22. März 2027 / "
        "2;Ridge Quarry;P-3;4;lunes, 19 de abril del 2027",
    "columns that change nothing": book(
        "PO;Salesperson;Order Date;State;UM;Currency;Stock;Notes;Discount;Cancelled",
        *["77;Ana;2026-12-01;SP;PC;BRL;500;urgent;0;N", "77;Ana;2026-12-01;MT;UN;BRL;0;;0;N", "8;Rui;;TO;EA;BRL;3;;;"],
    ),
}
# fmt: on


@pytest.mark.parametrize("habit", SAME_BOOK)
def test_a_habit_does_not_change_the_book(habit):
    assert picked(lines(SAME_BOOK[habit])) == PLAIN


# fmt: off
READ = [
    ("Qty Shipped", ["2", "", "5"], "open_quantity", [0, 3, 0]),
    ("Qtd. Faturada", ["1", "0", "0"], "open_quantity", [1, 3, 4]),
    ("Gelieferte Menge;Qty Cancelled", ["1;0", "1;2", "0;0"], "open_quantity", [1, 0, 4]),
    ("Saldo", ["-1", "3", "1"], "open_quantity", [0, 3, 1]),
    ("Price;Balance", ["10;20", "20;20", "5;20"], "open_quantity", [None] * 3),
    ("Entregue", ["Sim", "Não", "Não"], "status", ["closed", None, None]),
    ("Qty Cancelled", ["2", "", ""], "status", ["cancelled", None, None]),
    ("Pendente;Rate", ["Sim;A", "Não;B", "Sim;A"], "status", [None, "closed", None]),
    ("Status", ["Shipped", "Partially shipped", "Storniert"], "status", ["closed", "open", "cancelled"]),
    ("D_E_L_E_T_", ["", "*", ""], "status", [None, "cancelled", None]),
    ("Reason for rejection", ["", "Too expensive", ""], "status", [None, "cancelled", None]),
    ("OpenLine", ["TRUE", "FALSE", "TRUE"], "status", [None, "closed", None]),
    ("On Hold", ["N", "N", "Y"], "status", [None, None, "hold"]),
    ("Alloy", ["\\N", "(null)", "WCB"], "alloy", [None, None, "WCB"]),
    ("Net Price;Price Unit", ["500;100", "5;1", "5.000,00;1.000"], "unit_price", [5, 5, 5]),
    ("Price;Price Per", ["500;C", "5;E", "5000;M"], "unit_price", [5, 5, 5]),
    ("Preis je 100 Stk", ["500", "600", "700"], "unit_price", [5, 6, 7]),
    ("Price;Amount", ["500;10", "6;18", "7;28"], "unit_price", [5, 6, 7]),
    ("Net Weight;Price;Amount", ["10;3;60", "20;3;180", "5;3;60"], "unit_price", [30, 60, 15]),
    ("Peso Líquido;Preço (R$/kg);Valor Total", ["10;3;60", "20;3;180", "5;3;60"], "unit_price", [30, 60, 15]),
    ("Price;IPI;Valor Total", ["10;10;22", "10;10;33", "10;0;40"], "unit_price", [10, 10, 10]),
    ("Price;Amount", ["10;55", "10;", "10;44"], "unit_price", [10, 10, 10]),
    ("Price;Total", ["10;50", "10;50", "10;40"], "unit_price", [10, 10, 10]),
    ("Line Total", ["10", "18", "28"], "unit_price", [5, 6, 7]),
    ("Net Weight;Unit", ["1000;g", "2;kg", "3;TO"], "net_kg", [1, 2, 3000]),
    ("Peso Bruto Total (t)", ["1", "3", "2"], "poured_kg", [500, 1000, 500]),
    ("Net Weight;Unit Weight", ["20;10", "60;20", "20;5"], "net_kg", [10, 20, 5]),
    ("Net Weight;Gross Weight", ["10;34", "20;90", "5;36"], "poured_kg", [17, 30, 9]),
    ("Weight;Total Gross Weight", ["10;20", "20;60", "5;20"], "poured_kg", [10, 20, 5]),
    ("Unit Wt (lbs)", ["100", "", "1"], "net_kg", [45.359237, None, 0.45359237]),
    ("Alloy", ["WCB", "same", "-"], "alloy", ["WCB", "WCB", None]),
    ("Net Weight;Price;Weight in", ["1;5;t", "1;5;kg", "1;5;kg"], "net_kg", [1000, 1, 1]),
    ("Linha", ["Bombas", "Bombas", "Britagem"], "line", [None] * 3),
    ("Descrição;% Desc", ["Rotor;0", "Tampa;0", "Cunha;0"], "description", ["Rotor", "Tampa", "Cunha"]),
]
ASKED = [
    ("Weight", ["10", "20", "5"], "poured_kg", "poured_kg", [10, 20, 5]),
    ("Peso Total", ["10", "30", "20"], "line_net_kg", "net_kg", [5, 10, 5]),
    ("Kg fundido", ["10", "20", "5"], "poured_kg", "poured_kg", [10, 20, 5]),
    ("Pcs sent so far", ["1", "0", "4"], "delivered_quantity", "open_quantity", [1, 3, 0]),
    ("Agreed price", ["10", "20", "5"], "unit_price", "unit_price", [10, 20, 5]),
    ("Valor", ["10", "30", "20"], "as-written", "unit_price", [10, 30, 20]),
    ("Balance;Shipped", ["2;0", "3;1", "4;0"], "subtracted", "open_quantity", [2, 2, 4]),
    ("Price;Amount", ["10;20", "10;300", "10;40"], "from-amount", "unit_price", [10, 100, 10]),
    ("Price;Disc %;Amount", ["10;10;18", "10;0;30", "10;0;40"], "from-amount", "unit_price", [9, 10, 10]),
    ("Price;Discount", ["10;10", "10;", "10;0"], "discounted", "unit_price", [9, 10, 10]),
    ("Net Weight;Price;Per", ["10;3;KG", "20;3;1", "5;3;EA"], "net_kg", "unit_price", [30, 3, 3]),
    ("Net Weight;Price/kg", ["10;3", "20;3", "5;3"], "net_kg", "unit_price", [30, 60, 15]),
    ("Net Weight;Total Net Weight", ["10;20", "2;60", "5;20"], "from-total", "net_kg", [10, 20, 5]),
    ("Delivered", ["2026-12-01", "", ""], "closed", "status", ["closed", None, None]),
    ("Delivered", ["Yes", "Partly", "No"], "as-written", "status", ["closed", None, None]),
    ("Shipped;Amount", ["1;10", "0;30", "0;40"], "of-open", "unit_price", [10, 10, 10]),
    ("Price;Basis", ["500;/100", "5;/1", "5;/1"], "price_basis", "unit_price", [5, 5, 5]),
    ("UoM", ["EA", "DZ", "EA"], "12", "quantity", [2, 36, 4]),
    ("Obs", ["", "item cancelado pelo cliente", ""], "cancelled", "status", [None, "cancelled", None]),
    ("Status;Order Status", ["Open;Open", "Open;Open", "Open;On hold"], "hold", "status", ["open", "open", "hold"]),
    ("Type", ["Sales Order", "Estimate", "Sales Order"], "-", "part", ["P-1", "P-3"]),
    ("Nova Data", ["", "2027-05-31", ""], "revised", "due", [A, "2027-05-31", C]),
    ("Qty 2;Due 2", [";", "5;2027-05-31", ";"], "-", "quantity", [2, 3, 4]),
]
# fmt: on


@pytest.mark.parametrize(("header", "cells", "key", "values"), READ, ids=[case[0] for case in READ])
def test_a_column_that_changes_the_reading_is_used(header, cells, key, values):
    assert column(key, book(header, *cells)) == values


@pytest.mark.parametrize(("header", "cells", "answer", "key", "values"), ASKED, ids=[case[0] for case in ASKED])
def test_or_else_it_is_asked_about(header, cells, answer, key, values):
    content = book(header, *cells)
    [question] = read(content).open_questions
    assert column(key, content, answers={question.key: answer}) == values


def test_a_pivot_table_leaves_its_outer_groups_blank():
    text = "Customer;Order;Part;Qty;Due / Acme Pumps;1;P-1;2;@1 / ;;P-2;3; / ;2;P-3;4;@3"
    assert picked(lines(text), ("customer", "order", "due")) == [
        ("Acme Pumps", *each) for each in [("1", A), ("1", A), ("2", C)]
    ]
    text = "Part;Alloy;Order;Qty;Due / P-1;WCB;1;2;@1 / ;;2;3;@2 / P-3;CF8;2;4;@3"
    assert picked(lines(text), ("part", "alloy", "order")) == [
        ("P-1", "WCB", "1"),
        ("P-1", "WCB", "2"),
        ("P-3", "CF8", "2"),
    ]


def test_a_cell_that_is_merely_missing_takes_nothing_from_above():
    assert column("customer", lines(f"{TOP} / {LINES[0]} / 2;;P-2;3;@2")) == ["Acme Pumps", None]
    assert "Row 4, column Order" in faults(lines(f"{TOP} / {LINES[0]} / {LINES[1]} / ;;P-3;4;@3"))
    assert "Row 3, column Part" in faults(lines(f"{TOP} / {LINES[0]} / 1;Acme Pumps;;3;@2"))
    assert [fault.row for fault in read(lines(f"{TOP} / 1;Acme Pumps;P-1;;@1 / ;;P-2;3;")).faults] == [2]
    assert "Row 3, column Due" in faults(lines(f"{TOP} / {LINES[0]} / 1;Acme Pumps;P-2;3;"))
    assert "Row 3, column Part" in faults(lines("Order;Part;Description;Qty;Due / 1;P-1;Rotor;2;@1 / 1;;Freight;1;@1"))


@pytest.mark.parametrize(
    "rest",
    [
        "1;10;P-1;3;@2 / 1;10;P-1;2;@1",
        "1;10;P-1;3;@2 / ;;;2;@1",
        "1;10;P-1;; / ;;;3;@2 / ;;;2;@1",
        "1;10;P-1;5; / ;;;3;@2 / ;;;2;@1",
    ],
)
def test_deliveries_under_one_line_are_numbered_by_date(rest):
    content = lines(f"Order;Line;Part;Qty;Due / {rest} / 1;20;P-2;4;@3")
    expected = [("10/2", "P-1", 3, B), ("10", "P-1", 2, A), ("20", "P-2", 4, C)]
    assert picked(content, ("line", "part", "quantity", "due")) == expected


def test_a_lines_quantity_repeated_on_each_delivery_is_not_doubled():
    text = "Order;Line;Part;Order Qty;Confirmed;Due / 1;1;P-1;10;4;@1 / 1;1;P-1;10;6;@2 / 1;2;P-2;3;3;@2"
    assert column("quantity", lines(text)) == [4, 6, 3]


def test_a_heading_that_mentions_a_status_is_asked_about():
    content = lines(f"{TOP} / {LINES[0]} / Pedidos cancelados em dezembro / {LINES[1]}")
    assert not read(content).is_valid
    assert column("status", content, answers={"section:cancelled": "cancelled"}) == [None, "cancelled"]


def test_dollars_among_euros_are_reported():
    assert "Row 4" in faults(book("Price", "€5", "€6", "$7"))


def test_a_row_counter_is_not_the_line():
    text = "Seq;Order;Part;Qty;Due / 1;A;P-1;1;@1 / 2;A;P-2;1;@1 / 3;B;P-3;1;@1 / 4;C;P-4;1;@1"
    assert column("line", lines(text)) == [None] * 4
    assert column("line", lines(text), chosen={"seq": "line"}) == ["1", "2", "3", "4"]


@pytest.mark.parametrize(
    ("heading", "status"),
    [("*** CANCELLED ***", "cancelled"), ("Pedidos entregues", "closed"), ("Status: On hold", "hold")],
)
def test_a_section_gives_its_status(heading, status):
    text = f"Pedidos em aberto / {TOP} / {LINES[0]} / {heading} / {LINES[1]} / Open orders / {LINES[2]}"
    assert column("status", lines(text)) == [None, status, None]


def test_headings_that_could_be_anything_are_asked_about():
    text = lines("Order;Part;Qty;Due / Aurora / 1;P-1;2;@1 / Litoral / 2;P-3;4;@3")
    assert [question.key for question in read(text).open_questions] == ["headings"]
    assert column("customer", text, answers={"headings": "customer"}) == ["Aurora", "Litoral"]
    assert column("customer", text, known=Known({"customer": ["AURORA", "Litoral"]})) == ["Aurora", "Litoral"]
    assert column("alloy", text.replace("Aurora", "WCB").replace("Litoral", "CF8M")) == ["WCB", "CF8M"]


def test_a_heading_may_look_like_a_code_or_a_total():
    text = lines("Order;Part;Qty;Due / 3M Brasil / 1;P-1;2;@1 / Total Energies / 2;P-3;4;@3")
    assert column("customer", text) == ["3M Brasil", "Total Energies"]


def test_columns_are_judged_against_what_the_plant_has():
    known = Known({"part": ["D-1", "D-2", "D-3"], "alloy": ["WCB", "CF8"]})
    content = book("Drawing;Spec No", "D-1;WCB", "D-2;WCB", "D-3;CF8")
    [question] = read(content, known=known).open_questions
    found = picked(content, ("part", "alloy"), known=known, answers={question.key: "part"})
    assert found == [("D-1", "WCB"), ("D-2", "WCB"), ("D-3", "CF8")]
    assert column("part", content.replace("Part", "Item"), known=known) == ["D-1", "D-2", "D-3"]


def test_an_alloy_or_a_counter_is_never_the_part():
    assert "no column for Part" in faults(lines("Order;Item;Material;Qty;Due / 1;20;WCB;2;@1 / 1;30;CF8M;2;@1"))
    assert "no column for Part" in faults(lines("ID;Order;Qty;Due / 8801;1;2;@1 / 8802;1;2;@1"))


def test_a_weight_or_price_in_proportion_to_the_quantity_is_the_lines():
    content = lines("Order;Part;Qty;Gross Weight;Price;Due / 1;P-1;2;20;8;@1 / 2;P-1;5;50;20;@1 / 3;P-2;3;9;3;@1")
    assert picked(content, ("poured_kg", "unit_price")) == [(10, 4), (10, 4), (3, 1)]


def test_a_remark_may_give_the_unit_of_the_weights():
    assert column("net_kg", "All weights in lbs\n" + with_column("Net Weight", "100")) == [45.359237]


def test_a_total_that_disagrees_is_asked_about():
    content = lines(f"{TOP} / {' / '.join(LINES)} / Total;;;9")
    assert read(content).checks == ["The rows add up to the file's own total of Qty."]
    assert read(content, corrections=Corrections(left_out=[2])).is_valid
    [question] = read(content.replace(";9", ";19")).open_questions
    assert "gives 19 for Qty and the rows above add up to 9" in question.text


def test_a_row_that_only_looks_like_a_total_is_data():
    text = "Order;Customer;Part;Description;Qty;Due / 1;Total;P-1;Rotor;2;@1 / ;;TOTAL-7;Total seal;2;"
    assert column("part", lines(text)) == ["P-1", "TOTAL-7"]


def test_a_finished_row_may_have_no_quantity():
    content = with_column("Status", "Cancelled", "Open").replace(";2;2027", ";0;2027")
    reading = read(content)
    assert (reading.rows[0]["quantity"], [fault.row for fault in reading.faults]) == (0, [3])


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *[("due", week) for week in ["KW 12/2027", "2027-W12", "CW12/27", "Sem. 12 2027", "wk 12-27", "27W12"]],
        *[("Delivery Week", week) for week in ["12/2027", "202712", "2027-12", "12.27"]],
        ("KW;Jahr", "12;2027"),
        ("Week;Order Date", "12;2026-12-01"),
    ],
)
def test_a_week_is_its_friday(header, cell):
    reading = read(with_dues(cell).replace("due", header))
    assert ([row["due"] for row in reading.rows], len(reading.guesses)) == (["2027-03-26"], 1)


def test_a_year_that_seems_to_come_first_is_asked_about():
    content = with_dues("27-02-15", "27-03-22", "27-03-05")
    [question] = read(content).open_questions
    assert column("due", content, answers={question.key: "year-first"}) == [A, B, "2027-03-05"]
    assert column("due", with_dues("27-Feb-15", "27-Mar-22"), answers={question.key: "year-first"}) == [A, B]
    assert column("due", content.replace("due", "due (yy-mm-dd)")) == [A, B, "2027-03-05"]


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        ("2027-03-26T01:00:00Z", "2027-03-25"),
        ("2027-03-26 01:00:00+00", "2027-03-25"),
        ("26/03/2027 01:00 UTC", "2027-03-25"),
        ("2027-03-26T01:00:00-03:00", "2027-03-26"),
        ("2027-03-26 01:00:00", "2027-03-26"),
    ],
)
def test_a_moment_with_a_zone_is_the_plants_day(cell, day):
    assert column("due", with_dues(cell), known=Known(time_zone=ZoneInfo("America/Sao_Paulo"))) == [day]


def test_prices_in_another_currency_than_the_plants_are_asked_about():
    content, known = book("Price;Currency", "5;EUR", "6;EUR", "7;€"), Known(currency="BRL")
    assert [question.key for question in read(content, known=known).open_questions] == ["currency:eur"]
    assert column("unit_price", content, known=known, answers={"currency:eur": "-"}) == [None] * 3


def test_a_cell_formatted_as_a_weight_or_in_another_currency_is_reported():
    prices = [(5, "[$€-407] 0.00"), (5, "[$€-407] 0.00"), (5, "[$USD] 0.00")]
    table = [[1, "P", count, A, price] for count, price in zip([(2, '0 "kg"'), 2, 2], prices, strict=True)]
    reading = read(workbook(["order", "part", "qty", "due", "price"], *table))
    assert [(fault.row, fault.cause) for fault in reading.faults] == [(2, Cause.UNIT), (4, Cause.CURRENCY)]


def with_sheet(name, *table):
    def add(book):
        sheet = book.create_sheet(name)
        for cells in table:
            sheet.append(cells)

    return workbook(TOP.split(";"), *(line.split(";") for line in LINES[:2]), change=add)


def test_a_second_sheet_continues_the_first_or_is_asked_about():
    header, line = TOP.split(";"), LINES[2].split(";")
    assert picked(with_sheet("Page 2", header, line)) == picked(with_sheet("Sheet2", line)) == PLAIN
    assert picked(with_sheet("Notes", ["Call on Monday"])) == PLAIN[:2]
    reordered = with_sheet("Cancelled", header[::-1], line[::-1])
    assert not read(reordered).is_valid
    assert picked(reordered, (*KEYS, "status"), answers={"sheet": "*"})[1:] == [
        (*PLAIN[1], None),
        (*PLAIN[2], "cancelled"),
    ]


def test_a_typed_value_mends_its_fault_and_what_follows_from_it():
    content = book("UM;Price;Shipped", "PC;5;1", "KG;2;0", "PC;5;x").replace("P-2;3;", "P-2;30;")
    assert [(fault.row, fault.key) for fault in read(content).faults] == [(3, "quantity"), (4, "open_quantity")]
    corrections = Corrections({3: {"quantity": 3}, 4: {"open_quantity": 0}})
    found = picked(content, ("quantity", "open_quantity", "unit_price"), corrections=corrections)
    assert found == [(2, 1, 5), (3, 3, 20), (4, 0, 5)]


def test_a_row_left_out_still_gives_its_order_to_the_next_and_is_listed():
    content = lines(f"{TOP} / 1;Acme Pumps;Freight;1;TBD / ;;P-2;3;@2")
    reading = read(content, corrections=Corrections(left_out_texts={"part": ["FREIGHT"]}))
    assert (reading.is_valid, reading.rows[0]["order"]) == (True, "1")
    assert [(row.row, row.cells["part"], row.by_user) for row in reading.left_out] == [(2, "Freight", True)]


def test_the_first_book_asks_nothing_and_agrees_with_its_own_sums():
    reading = read((SAMPLES / "first-book" / "orders.csv").read_bytes())
    assert (len(reading.rows), reading.open_questions, len(reading.checks)) == (158, [], 3)
    assert [(fault.key, fault.text) for fault in reading.faults] == [("due", "TBD")]
