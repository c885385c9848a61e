"""The order book's columns, with what ERPs call them in English and Portuguese.

This is the one list of what a user may set on an order line. The import and its checks, the export, the line's form and
the REST serializers follow it, and take the rest from the field of `OrderLine` that has the column's key. It does not
import the model, because `fornada read-orders` runs without a database.

Headers are compared without case, accents, spacing, punctuation, word order or the usual abbreviations, so
"Dt. Entrega" needs no entry beside "Data de Entrega".
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from orders.spreadsheets.core.columns import Column, Specification, ValueType

STATUSES = {
    "open": (_("Open"), "opened, active, aberto, aberta, em aberto, ativo, ativa"),
    "hold": (
        _("On hold"),
        "on hold, held, blocked, suspended, suspenso, suspensa, bloqueado, bloqueada, em espera, retido, retida",
    ),
    "cancelled": (_("Cancelled"), "canceled, cancelado, cancelada"),
}

# fmt: off
ORDER_BOOK = Specification(
    identity=("order", "line"),
    columns=(
        Column("order", _("Order"), ValueType.CODE, required=True, names=(
            "Order No, Order Number, Sales Order, Sales Order No, SO No, Nº Pedido, Pedido de Venda, "
            "Nº Pedido de Venda, Ordem de Venda, Sales Document",
            "order, Pedido, Order ID, Cód. Pedido, SO, PV, Nº PV, OV, Order Ref",
            "Ordem, Nº Ordem, Job, Job No, Work Order, Encomenda",
        )),
        Column("line", _("Line"), ValueType.CODE, names=(
            "Line No, Line Number, Order Line, Order Line No, SO Line, Line Item, Linha, Nº Linha, Linha do Pedido, "
            "Item do Pedido, Order Item, Seq. Item",
            "Seq, Sequência, Sequence, Nº Seq, Ln, Pos, Position, Posição",
            "Item, Item No, It",
        )),
        Column("customer", _("Customer"), names=(
            "Customer Name, Client Name, Nome do Cliente",
            "customer, Client, Cliente",
            "Razão Social, Sold-to Party, Sold To",
            "Nome Fantasia",
            "Customer Code, Customer No, Cód. Cliente",
        )),
        Column("part", _("Part"), ValueType.CODE, required=True, names=(
            "Part No, Part Number, Part Code, P/N, Cód. Peça, Nº Peça",
            "Item Code, Product Code, Product No, Cód. Produto, Cód. Item, SKU, Casting No",
            "part, Peça",
            "Pattern, Pattern No, Pattern Code, Modelo, Cód. Modelo, Nº Modelo",
            "Código, Code",
            "Product, Produto, Casting",
        ), last_resort="Item, Item No, Material, Material No"),
        Column("description", _("Description"), names=(
            "Descrição, Part Description, Descrição da Peça",
            "Item Description, Product Description, Descrição do Item, Descrição do Produto, Part Name, Nome da Peça, "
            "Denominação, Material Description, Descrição do Material",
        )),
        Column("alloy", _("Alloy"), ValueType.CODE, names=(
            "Liga, Alloy Code, Cód. Liga, Alloy Grade, Liga Metálica",
            "Grade, Material Grade, Steel Grade",
            "Material",
            "Metal, Aço",
        )),
        Column("quantity", _("Quantity"), ValueType.WHOLE, required=True, minimum=1, maximum=10**9, names=(
            "Qty Ordered, Order Qty, Qtd Pedida, Qtd Pedido, Qtd Vendida, Qtd Solicitada",
            "quantity, Qty, Qtd, Qtde, Quantidade",
            "Ordered, Pieces, Pcs, Qtd Peças, Total Qty",
        )),
        Column("open_quantity", _("Open quantity"), ValueType.WHOLE, minimum=0, maximum=10**9, names=(
            "Open Qty, Balance Qty, Outstanding Qty, Remaining Qty, Qtd Saldo, Qtd em Aberto, Qtd Aberta, "
            "Qtd Pendente, Saldo a Entregar, Qtd a Entregar",
            "Balance, Saldo, Saldo em Aberto, Open Balance, Saldo a Faturar, Saldo do Pedido, Outstanding, Remaining",
        ), dash_is_zero=True),
        Column("status", _("Status"), ValueType.CHOICE, choices=STATUSES, names=(
            "Line Status, Situação do Item, Status do Item",
            "status, Situação, Sit",
            "Order Status, Situação do Pedido, Status do Pedido",
        )),
        Column("quote", _("Quote"), ValueType.CODE, names=("Quote No, Quote ID, Quotation, Cotação, Nº Cotação",)),
        Column("max_quantity", _("Most accepted"), ValueType.WHOLE, minimum=0, maximum=10**9, names=(
            "Max Qty, Qtd Máxima",
        )),
        Column("poured_kg", _("Poured weight (kg)"), ValueType.WEIGHT, minimum=0, maximum=10**7, names=(
            "Poured, Poured Weight, Pour Weight, Pouring Weight, Peso Vazado, Peso de Vazamento",
            "Gross Weight, Peso Bruto, P. Bruto, Unit Gross Weight, Peso Bruto Unitário, Peso com Canais",
        )),
        Column("net_kg", _("Net weight (kg)"), ValueType.WEIGHT, minimum=0, maximum=10**7, names=(
            "Net Weight, Peso Líquido, P. Líquido, Unit Net Weight, Peso Líquido Unitário",
            "Finished Weight, Casting Weight, Peso Acabado",
        )),
        Column("pieces_per_mould", _("Pieces per mould"), ValueType.WHOLE, minimum=1, maximum=10**4, names=(
            "Cavities, No. of Cavities, Pcs per Mould, Pcs/Mould, Pieces/Mould, Impressions, Peças por Molde, "
            "Peças/Molde, Pçs/Molde, Pç/Molde, Cavidades, Nº de Cavidades, Figuras",
        )),
        Column("scrap_pct", _("Scrap (%)"), ValueType.PERCENT, minimum=0, maximum=99, names=(
            "Scrap, Scrap Rate, Scrap Allowance, Refugo, Taxa de Refugo, Índice de Refugo, Refugo Previsto",
        )),
        Column("unit_price", _("Unit price"), ValueType.MONEY, minimum=0, names=(
            "Price Each, Price per Unit, Price per Piece, Preço Unit., Preço por Peça, Valor Unit.",
            "Price, Preço, Sales Price, Selling Price, Preço de Venda",
        )),
        Column("unit_cost", _("Unit cost"), ValueType.MONEY, minimum=0, names=(
            "Cost Each, Cost per Unit, Cost per Piece, Custo Unit., Custo por Peça",
            "Cost, Custo, Standard Cost, Custo Padrão",
        )),
        Column("due", _("Due date"), ValueType.DATE, required=True, names=(
            "Due Date, Data de Entrega",
            "Delivery Date, Entrega, Prazo de Entrega, Data Prevista de Entrega, Previsão de Entrega, "
            "Entrega Prevista",
            "Prazo, Data Prazo, Delivery, Promised Date, Promise Date, Data Prometida, Deadline",
            "Required Date, Requested Date, Requested Delivery Date, Need Date, Ship Date, Data Prevista",
        )),
        Column("ready", _("Pattern ready"), ValueType.DATE, names=(
            "Pattern Ready, Pattern Ready Date, Pattern Available, Ready Date, Modelo Disponível, Modelo Pronto, "
            "Data Modelo Disponível, Disponibilidade do Modelo",
        )),
        Column("priority", _("Priority"), ValueType.WHOLE, minimum=0, maximum=5, names=("Prioridade, Prio, Prior",)),
        Column("partial", _("May be split"), ValueType.BOOLEAN, names=(
            "Partial Delivery, Partial Allowed, Allow Partial, Parcial, Entrega Parcial, Aceita Parcial",
        )),
        Column("ship_together", _("Ship together"), ValueType.BOOLEAN, names=("Ship Complete, Entrega Total",)),
        Column("extra_days", _("Extra days"), ValueType.WHOLE, minimum=0, maximum=365, names=(
            "Outside Days, Outside Processing Days, Dias Extras, Dias Adicionais",
        )),
        Column("minutes", _("Minutes per mould"), ValueType.MINUTES, minimum=0, maximum=10**6, prefix="min"),
    ),
)
# fmt: on


def with_line_numbers(rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """The rows, where those with no `line` are numbered 1, 2, ... within their order, as a first import does."""
    numbered = [dict(row) for row in rows]
    numbers = LineNumbers((row["order"], row["line"]) for row in numbered if "line" in row)
    for row in numbered:
        if "line" not in row:
            row["line"] = numbers.take(row["order"])
    return [{key: row[key] for key in ORDER_BOOK.keys if key in row} for row in numbered]


class LineNumbers:
    """Hands out, for each order, the lowest line numbers that are not in use."""

    def __init__(self, used: Iterable[tuple[str, str]]) -> None:
        self._used = set(used)
        self._last: dict[str, int] = defaultdict(int)

    def take(self, order: str) -> str:
        self._last[order] += 1
        while (order, str(self._last[order])) in self._used:
            self._last[order] += 1
        return str(self._last[order])
