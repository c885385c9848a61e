"""Judges an order book's columns by their values as well as their names."""

import re

from django.utils.translation import gettext as _

from orders.spreadsheets.book import codes, helpers, line_totals
from orders.spreadsheets.book.table import Table
from orders.spreadsheets.book.units import price_basis
from orders.spreadsheets.core import numbers
from orders.spreadsheets.core.columns import ValueType
from orders.spreadsheets.core.faults import SheetFault
from orders.spreadsheets.core.findings import LEAVE_OUT
from orders.spreadsheets.core.words import folded, listed, words_of
from orders.spreadsheets.recognition.date_columns import is_week_column
from orders.spreadsheets.recognition.headers import LAST_RESORT, Meaning
from orders.spreadsheets.recognition.matching import FileColumn, match_columns
from orders.spreadsheets.recognition.sample import is_most

# Beside a keyword, these show that the column is about something else.
_OTHER_SUBJECT = frozenset(
    "stock estoque inventory lager giacenza days dias date data fecha datum cost custo total totale list tabela "  # noqa: SIM905
    "pattern modelo tooling freight frete id code cod surcharge".split()
)
_NUMBERED = re.compile(r"(.*\D)[2-9]\W*|[2-9](?:nd|rd|th|[ªºa.])? (.*)")


def judge_columns(table: Table) -> list[SheetFault]:
    helpers.find_unit_columns(table)
    faults = match_columns(table.columns, table.layout, table.vocabulary, lambda *option: _doubt(table, *option))
    codes.judge_codes(table)
    _drop_money_balance(table)
    helpers.find_helpers(table)
    _ask_by_keyword(table)
    _ask_about_price_basis(table)
    line_totals.judge_quantity(table)
    line_totals.judge_weights(table)
    line_totals.judge_price(table)
    _mark_passed_over(table)
    _ask_about_further_deliveries(table)
    return faults


def _doubt(table: Table, column: FileColumn, meaning: Meaning) -> int | None:
    key, sample = meaning.column.key, table.sample
    if meaning.column.kind in (ValueType.CODE, ValueType.TEXT):
        return codes.doubt(table, column, meaning)
    if (key == "due" and is_week_column(column)) or not sample.filled(column):
        return 0
    if key == "status" and folded(column.header) in ("state", "estado"):  # as often part of an address
        return 0 if any(folded(text) in meaning.column.choice_words for text in sample.texts(column)) else None
    if sample.suits(column, meaning.column.kind):
        return 0
    # Under a sure header, bad values are faults. Under any other, they show that it means something else.
    is_flag = any(found.column.kind is ValueType.BOOLEAN for found in helpers.meanings(table, column))
    return None if is_flag or (meaning.rank > 1 and not meaning.column.required) else 1


def _drop_money_balance(table: Table) -> None:
    """A balance may be one of money."""
    column = table.column("open_quantity")
    if column and table.is_open(column) and helpers.holds_money(table, column):
        column.meaning = None
        table.findings.guess(
            _("The column %(column)s holds money, so it was not read as a quantity.") % {"column": column.label}
        )


def _ask_by_keyword(table: Table) -> None:
    """A column that no name explains, but that sounds and looks like one that is missing."""
    has_balance = any(map(table.column, ("open_quantity", "delivered_quantity", "invoiced_quantity")))
    has_weight = any(
        column.target and table.specification[column.target].kind is ValueType.WEIGHT
        for column in table.columns
        if ":" not in column.target
    )
    is_given = {
        "open_quantity": has_balance,
        "delivered_quantity": has_balance,
        "unit_price": any(map(table.column, ("unit_price", "price_by_weight"))),
        "unnamed_weight": has_weight,
        "alloy": bool(table.column("alloy")),
    }
    for key in (key for key, given in is_given.items() if not given):
        wanted = table.specification[key]
        for column in table.unread():
            words = set(words_of(column.header))
            if (
                words.isdisjoint(listed(wanted.keywords))
                or words & _OTHER_SUBJECT
                or helpers.is_only_reported(table, column)
            ):
                continue
            if wanted.kind is ValueType.WHOLE and helpers.counts_pieces(table, column):
                table.ask_column(column, ["open_quantity", "delivered_quantity"])
            elif key == "unnamed_weight" and table.sample.suits(column, wanted.kind):
                table.assign(column, key)
            elif key == "unit_price" and table.sample.suits(column, wanted.kind):
                table.ask_column(column, [key, "line_amount"])
            elif key == "alloy" and not is_most(numbers.readings(cell) for cell in table.sample.filled(column)):
                table.ask_column(column, [key])
            else:
                continue
            is_given["delivered_quantity"] |= key == "open_quantity"
            break


def _ask_about_price_basis(table: Table) -> None:
    """Only 1, 100 and 1000 beside the price may be what it is for, whatever their header."""
    for column in table.unread() if not table.column("price_basis") else ():
        bases = [price_basis(text) for text in table.sample.texts(column)]
        is_beside = abs(column.index - table.index("unit_price")) == 1
        if is_beside and None not in bases and any(basis and basis[0] >= 100 for basis in bases):
            table.ask_column(column, ["price_basis"])


def _mark_passed_over(table: Table) -> None:
    """Where a less likely header could also give a column, and its values differ, the choice is a guess."""
    for column in table.unread():
        for meaning in table.vocabulary.guess(column.header)[:1]:
            taken = table.column(meaning.target)
            if (
                taken
                and table.is_open(taken)
                and meaning.rank != LAST_RESORT
                and not table.sample.doubt(column, meaning)
            ):
                pairs = zip(table.sample.cells(column), table.sample.cells(taken), strict=True)
                if any(one != other for one, other in pairs if one is not None):
                    text = _("%(label)s was read from the column %(taken)s, and not from %(column)s.")
                    names = {"label": meaning.column.label, "taken": taken.label, "column": column.label}
                    table.findings.guess(text % names, meaning.target)


def _ask_about_further_deliveries(table: Table) -> None:
    for column in table.unread():
        found = _NUMBERED.fullmatch(column.header)
        targets = (
            {meaning.target for meaning in table.vocabulary.guess((found[1] or found[2]).strip())} if found else ()
        )
        if "due" in targets and table.sample.suits(column, ValueType.DATE):
            text = _(
                "The column %(column)s seems to hold further deliveries. Each needs a row of its own in the file. "
                "Go on without them?"
            )
            options = {LEAVE_OUT: _("Yes: do not read that column")}
            table.findings.ask(f"column:{column.name}", text % {"column": column.label}, options, lasting=True)
