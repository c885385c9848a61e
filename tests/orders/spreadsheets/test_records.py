import pytest

from tests.orders.spreadsheets.books import column, faults, read

TOP = "Carteira de pedidos;;;;;Página 1\nFundição Aço Bom Ltda\n\nPedido;Item;Cliente;Peça;Qtde;Peso Bruto;Entrega"
FIRST, LAST = "004100;1;Bombas;PC-1;2;10,5;25/01/2027", "004101;1;Bombas;PC-2;3;20,5;26/01/2027"


def book(row):
    return f"{TOP}\n{FIRST}\n{row}\n{LAST}"


@pytest.mark.parametrize(
    "row",
    [
        TOP.replace("Página 1", "Página 2"),
        "PEDIDO;ITEM;CLIENTE;PEÇA;QTDE;PESO BRUTO;ENTREGA",
        "Total;;;;2;10,5;",
        "TOTAL GERAL:;;;;2;;",
        "Sub-total Bombas;;;;2;;",
        "004100 Total;;;;2;;",
        "004100;;Subtotal;;2;;",
        "Total do pedido;;;004100;2;;",
        "Total;-;-;-;2;10,5;-",
        "Total;;;1;2;;",
        ";;;Total;2;;",
        ";;;;2;10,5;",
        "Bombas;;;;2;10,5;",
        ";;;;;0;",
        "------;---;-----;----;---;----;-----",
        "Página 1 de 2",
        "Emitido por;João;em;04/01/2027",
        "Cliente: Bombas São João",
        "Usuário:;ana;;;;Data:;04/01/2027",
        "2 registros",
        "*** Fim do relatório ***",
        "Obs.: pesos sujeitos a revisão",
        "\x0c",
        "\x1a",
    ],
)
def test_what_is_not_data_is_left_out(row):
    assert column("order", book(row)) == ["004100", "004101"]


@pytest.mark.parametrize(
    "row",
    [
        "004102;1;Total;PC-3;1;5,5;27/01/2027",
        "004102;1;Total Energies;TOTAL-1;1;5,5;27/01/2027",
        "004102;1;Página 1 Editora;PC-3;1;5,5;27/01/2027",
    ],
)
def test_data_is_never_taken_for_a_total(row):
    assert column("order", book(row)) == ["004100", "004102", "004101"]


@pytest.mark.parametrize(
    "row",
    [
        "004102;1;Total;PC-3;1;5,5;",
        "004102;1;Total Energies;;1;5,5;",
        ";2;Válvulas;PC-3;1;5,5;27/01/2027",
        "004102",
        ";;;PC-3;;;",
        ";;;;7;;",
        ";;Bombas;;7;;",
        "004102,1,Bombas,PC-3,1,5.5,27/01/2027",
        "Pedido;Item;Cliente;Peça;Peso Bruto;Qtde;Entrega",
    ],
)
def test_a_broken_record_is_reported_not_dropped(row):
    assert "Row 6" in faults(book(row))


def test_data_above_the_header_is_not_dropped_in_silence():
    assert "Row 1: This row looks like data" in faults(f"{FIRST}\n{TOP}\n{LAST}")


def test_rows_left_out_are_named():
    assert read(book("Total;;;;2;;")).notes == ["1 row was left out as a total, title or remark: “Total 2” (row 6)."]


def test_a_header_with_no_rows_is_a_fault():
    assert "no rows of data" in faults(f"{TOP}\nTotal;;;;0;;")
