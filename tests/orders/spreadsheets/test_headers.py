import pytest

from tests.orders.spreadsheets.books import HEADER, ROW, column, faults, read, rows, with_column


def targets(header, cells=None, **options):
    cells = cells or ";".join(["A7"] * (header.count(";") + 1))
    columns = read(f"{header}\n{cells}", **options).columns
    return [found.meaning and found.meaning.target for found in columns]


@pytest.mark.parametrize(
    ("target", "headers"),
    [
        ("order", "Order No;Sales Order;Pedido;Nº Pedido;N° PEDIDO;Order #;Nr. do Pedido;OrderNumber;NUM_PEDIDO"),
        ("line", "Line;Linha;Seq;Item;Line #;Seq."),
        ("customer", "Client;Cliente;Customer Name;Razão Social"),
        ("part", "Part No;Pattern;Peça;Cód. Peça;Modelo;CODIGO DA PECA;Part #;P/N;codpeca"),
        ("alloy", "Grade;Material;Liga"),
        ("quantity", "Qty;Qtd;Qtde;Quantidade;Qtde. (pçs);Quant.;Qty Ordered;QTD PEDIDA"),
        ("open_quantity", "Balance;Open Qty;Saldo;open quantity;Qtde em aberto;Saldo (un)"),
        ("status", "Situação;STATUS"),
        ("quote", "Cotação"),
        ("max_quantity", "Qtd Máxima;Max. Qty"),
        ("poured_kg", "Pour Weight;Gross Weight;Peso Bruto;Gross Wt. (kg);Peso Bruto (kg/pç);Poured Kg"),
        ("net_kg", "Net Weight;Peso Líquido;Peso Líq. [kg];net kg"),
        ("pieces_per_mould", "Cavities;Peças por Molde;Pieces per mold"),
        ("scrap_pct", "Scrap;Refugo;% Refugo;Scrap (%)"),
        ("unit_price", "Price;Preço Unit.;Preço Unitário (R$);Vlr. Unit.;Unit Price (USD);Price ($)"),
        ("unit_cost", "Cost;Custo Unit."),
        ("due", "Due Date;Entrega;Data de Entrega;Prazo;Dt. Entrega;Due date (dd/mm/yyyy)"),
        ("ready", "Pattern Ready;Modelo Disponível"),
        ("priority", "Prioridade"),
        ("partial", "Parcial (S/N)"),
        ("min:Rough grinding", "min:Rough grinding;MIN : Rough grinding"),
        (None, "Preço Total;Price/kg;Preço (R$/kg);Qtde (kg);Peso Bruto Total;Order Date;Data do Pedido;Weight"),
        (None, "Pedido Cliente;Customer PO;Qty Delivered;Qtd Entregue;Gross Weight (cwt);Valor Total;Unit"),
    ],
)
def test_headers_are_known_in_any_spelling(target, headers):
    others = [name for name in ("order", "part", "quantity", "due") if name != target]
    found = {header: targets(";".join([header, *others]))[0] for header in headers.split(";")}
    assert found == dict.fromkeys(headers.split(";"), target)


@pytest.mark.parametrize(
    ("header", "kilograms"),
    [
        ("Peso Bruto (t)", 2000),
        ("Peso bruto em toneladas", 2000),
        ("Pour Weight, lbs", 0.90718474),
        ("poured_g", 0.002),
        ("PESOBRUTOKG", 2),
        ("Gross weight (lb/pc)", 0.90718474),
    ],
)
def test_a_unit_in_a_weight_header_is_converted(header, kilograms):
    assert column("poured_kg", with_column(header, "2")) == [kilograms]


def test_item_is_the_part_only_when_no_other_column_is():
    assert targets("Pedido;Item;Qtd;Entrega")[1] == "part"
    assert targets("Pedido;Item;Peça;Qtd;Entrega")[1:3] == ["line", "part"]
    assert targets("Pedido;Item;Material;Qtd;Entrega")[1:3] == ["part", "alloy"]
    assert targets("Order;Item No.;Qty;Due")[1] == "part"
    assert targets("Pedido;Linha;Item;Qtd;Entrega")[1:3] == ["line", "part"]


def test_line_numbers_are_never_taken_for_parts():
    body = "7;10;AB-1;WCB;2;2027-01-25\n7;20;AB-2;WCB;2;2027-01-25"
    assert targets("Order;Item;Material;Grade;Qty;Due", body)[1:4] == ["line", "part", "alloy"]
    assert "no column for Part" in faults(f"Order;Item;Drawing;Grade;Qty;Due\n{body}")


def test_the_surer_header_wins_and_the_other_is_named():
    reading = read("Pedido;Modelo;Cód. Peça;Qtd;Prazo;Data de Entrega\n1;M1;P1;2;30 dias;25/01/2027")
    assert reading.rows == [{"order": "1", "part": "P1", "quantity": 2, "due": "2027-01-25"}]
    assert reading.notes == ["Columns not read: Modelo, Prazo."]


def test_two_equally_likely_columns_must_agree():
    assert rows(with_column("Qty", "2")) == [ROW]
    assert "D “quantity” and F “Qty”" in faults(with_column("Qty", "3"))
    assert column("quantity", with_column("Qty", "3"), chosen={"quantity": ""}) == [3]


def test_unknown_headers_can_be_matched_by_hand():
    text = "Commande;Pièce;Nombre de pièces;Délai;Poids (t)\n1;P;2;2027-01-25;0,5"
    assert faults(text).count("The header has no column") == 4
    chosen = {"commande": "order", "piece": "part", "nombredepieces": "quantity", "delai": "due", "poidst": "poured_kg"}
    assert rows(text, chosen=chosen) == [
        {"order": "1", "part": "P", "quantity": 2, "due": "2027-01-25", "poured_kg": 500}
    ]


@pytest.mark.parametrize(
    "header",
    [
        f"{HEADER};Gross weight;Net weight\n;;;pcs;;t;(t)",
        f";;;;;Weight (t);\n{HEADER};Gross;Net",
        f"{HEADER};Peso;Peso\n;;;;;Bruto (t);Líquido (t)",
        "Nº;;Cód.;;Data de;Peso;Peso\nPedido;Item;Peça;Qtde;Entrega;Bruto t;Líquido t",
        f";;;;;t;t\n{HEADER};Gross weight;Net weight",
    ],
)
def test_a_header_may_take_two_rows(header):
    assert rows(f"{header}\n004100;1;PC-1;2;2027-01-25;2;1") == [ROW | {"poured_kg": 2000, "net_kg": 1000}]


def test_minutes_are_gathered_by_operation():
    assert column("minutes", with_column("min:moulding;min:grinding", "12,5;", ";3", ";")) == [
        {"moulding": 12.5},
        {"grinding": 3},
        None,
    ]
