"""A line's price for one casting, from its currency, what the price is for, and the line's amount."""

from collections import Counter

from django.utils.translation import gettext as _

from orders.spreadsheets.book.statuses import FINISHED
from orders.spreadsheets.book.table import Table
from orders.spreadsheets.book.units import price_basis, weight_unit
from orders.spreadsheets.core import numbers
from orders.spreadsheets.core.cells import as_text, excerpt
from orders.spreadsheets.core.faults import Cause
from orders.spreadsheets.core.findings import AS_WRITTEN, LEAVE_OUT, row_list
from orders.spreadsheets.core.units import KILOGRAMS
from orders.spreadsheets.core.words import folded, words_of
from orders.spreadsheets.recognition.entries import Entry
from orders.spreadsheets.recognition.matching import FileColumn
from orders.spreadsheets.recognition.sample import is_most

_WEIGHTS = ("net_kg", "poured_kg")
_FROM_AMOUNT, _OF_OPEN, _DISCOUNTED = "from-amount", "of-open", "discounted"
_MOST_TAX = 1.4


def settle_prices(table: Table, entries: list[Entry]) -> None:
    column = table.column("line_amount")
    amounts = dict(
        zip((entry.number for entry in entries), table.figures(column, [entry.row for entry in entries]), strict=True)
    )
    if column and _is_order_total(entries, amounts):
        column, amounts = None, dict.fromkeys(amounts)
    _apply_weights(table, _by_weight(table, entries) + _apply_basis(table, entries), amounts)
    if column and (table.column("unit_price") or table.column("price_by_weight")):
        _check_amounts(table, column, [(entry, amount) for entry in entries if (amount := amounts[entry.number])])
    elif column:
        _derive(table, column, entries, amounts)
    else:
        _ask_about_discount(table, entries)
    _check_currency(table, entries)


def _by_weight(table: Table, entries: list[Entry]) -> list[tuple[Entry, float]]:
    """The rows that a column of prices by weight gives one, each with its price for a kilogram."""
    column = table.column("price_by_weight")
    if column is None:
        return []
    kilograms = float(next((KILOGRAMS[word] for word in words_of(column.header) if word in KILOGRAMS), 1))
    prices = table.figures(column, [entry.row for entry in entries])
    return [(entry, price / kilograms) for entry, price in zip(entries, prices, strict=True) if price and price > 0]


def _apply_basis(table: Table, entries: list[Entry]) -> list[tuple[Entry, float]]:
    """Divides a price for 100 by 100. Returns the rows priced by weight, each with its price for a kilogram."""
    columns, divided, by_weight = table.all_columns("price_basis"), [], []
    for entry in entries if columns else ():
        if "unit_price" not in entry.values or "unit_price" in entry.typed:
            continue
        texts = [text for column in columns if (text := as_text(entry.row.at(column.index))) not in ("", "0")]
        bases = [basis for text in texts if (basis := price_basis(text))]
        if len(bases) < len(texts):
            message = _("“%(text)s” does not say what the price is for.") % {"text": excerpt(" ".join(texts))}
            entry.refuse("unit_price", columns[0], message, Cause.UNIT)
            continue
        for count, _unit in bases:
            entry.put("unit_price", entry.values["unit_price"] / count)
            divided += [entry.number] if count > 1 else []
        if unit := next((unit for _count, unit in bases if unit), ""):
            by_weight.append((entry, entry.values.pop("unit_price") / float(KILOGRAMS[weight_unit(unit)])))
    if divided:
        text = _("In rows %(rows)s, the price is for several castings, and was divided by %(column)s.")
        table.findings.guess(text % {"rows": row_list(divided), "column": columns[0].label}, "unit_price", divided)
    return by_weight


def _apply_weights(table: Table, rows: list[tuple[Entry, float]], amounts: dict[int, float | None]) -> None:
    if not rows:
        return
    labels = {
        key: str(table.specification[key].label)
        for key in _WEIGHTS
        if any(key in entry.values for entry, _price in rows)
    }
    numbers_priced = [entry.number for entry, _price in rows]
    key = next(
        (
            key
            for key in labels
            if is_most(
                _agrees(entry, price * entry.values.get(key, 0), amounts[entry.number] or -1) for entry, price in rows
            )
        ),
        None,
    )
    if key:
        text = _("The price is by weight, and was multiplied by: %(label)s.") % {"label": labels[key]}
        table.findings.guess(text, "unit_price", numbers_priced)
    else:
        text = _("In rows %(rows)s, the price is by weight. Which weight is charged for?") % {
            "rows": row_list(numbers_priced)
        }
        options = labels | {LEAVE_OUT: _("Import these rows without prices")}
        key = table.findings.ask("price-by-weight", text, options, lasting=True)
    for entry, price in rows:
        if key in entry.values:
            entry.put("unit_price", price * entry.values[key])


def _agrees(entry: Entry, price: float, amount: float) -> bool:
    """The amount may be of what is still open. The price may have been rounded to cents."""
    counts = (entry.values.get(key) for key in ("quantity", "open_quantity"))
    return any(
        abs(count * price - amount) <= 0.011 + min(0.005 * count, 0.1 * abs(amount)) + 0.001 * abs(amount)
        or round(count * price) == amount
        for count in counts
        if count
    )


def _check_amounts(table: Table, column: FileColumn, rows: list[tuple[Entry, float]]) -> None:
    rows = [
        (entry, amount)
        for entry, amount in rows
        if entry.values.get("quantity")
        and entry.values.get("unit_price")
        and not entry.typed.keys() & {"quantity", "unit_price"}
    ]
    wrong = [(entry, amount) for entry, amount in rows if not _agrees(entry, entry.values["unit_price"], amount)]
    wrong = _without_other_bases(table, column, wrong)
    wrong = [
        (entry, amount)
        for entry, amount in wrong
        if entry.values.get("status") not in FINISHED and not _is_taxed(table, entry, amount)
    ]
    if not wrong:
        if rows and all(_agrees(entry, entry.values["unit_price"], amount) for entry, amount in rows):
            table.findings.checks.append(_("Quantity times price agrees with %(column)s.") % {"column": column.label})
        return
    entry, amount = wrong[0]
    text = _(
        "Quantity times price differs from %(column)s in rows %(rows)s: %(count)d at %(price)s is not %(amount)s. "
        "Which is right?"
    )
    names = {
        "column": column.label,
        "rows": row_list([entry.number for entry, _amount in wrong]),
        "count": entry.values["quantity"],
        "price": f"{entry.values['unit_price']:.10g}",
        "amount": excerpt(entry.row.at(column.index)),
    }
    options = {
        AS_WRITTEN: _("The quantity and the price"),
        _FROM_AMOUNT: _("The quantity and the amount: work out the price"),
    }
    # What holds for most rows is a habit of the ERP. A few rows are slips, and next week's are others.
    is_habit = bool(table.column("discount")) or len(wrong) > max(1, len(rows) / 2)
    if table.findings.ask("amounts" if is_habit else "amount", text % names, options, lasting=is_habit) == _FROM_AMOUNT:
        for entry, amount in wrong:
            entry.put("unit_price", amount / entry.values["quantity"])


def _is_order_total(entries: list[Entry], amounts: dict[int, float | None]) -> bool:
    """True if the column holds the value of each whole order, as Odoo's "Total" does: on its first line, or on all."""
    by_order: dict[object, list[Entry]] = {}
    for entry in entries:
        by_order.setdefault(entry.values.get("order"), []).append(entry)
    return is_most(
        (
            all(amounts[entry.number] in (None, first) for entry in rows)
            and not _agrees(rows[0], rows[0].values.get("unit_price", 0), first)
            for rows in by_order.values()
            if len(rows) > 1 and (first := amounts[rows[0].number])
        ),
        0.9,
    )


def _without_other_bases(
    table: Table, column: FileColumn, rows: list[tuple[Entry, float]]
) -> list[tuple[Entry, float]]:
    """Mends the prices that the amount shows to be for 100 castings or for a kilogram. Returns the other rows."""
    others, mended = [], []
    for entry, amount in rows:
        factors = [0.01, *(entry.values[key] for key in _WEIGHTS if entry.values.get(key, 0) > 2)]
        prices = (entry.values["unit_price"] * factor for factor in factors)
        if price := next((price for price in prices if _agrees(entry, price, amount)), None):
            entry.put("unit_price", price)
            mended.append(entry.number)
        else:
            others.append((entry, amount))
    if mended:
        text = _(
            "In rows %(rows)s, %(column)s shows that the price is for 100 or by weight. That of one casting was read."
        )
        table.findings.guess(text % {"rows": row_list(mended), "column": column.label}, "unit_price", mended)
    return others


def _is_taxed(table: Table, entry: Entry, amount: float) -> bool:
    has_tax = any(as_text(entry.row.at(column.index)).strip("0.,% -") for column in table.all_columns("tax"))
    return has_tax and 1 < amount / (entry.values["quantity"] * entry.values["unit_price"]) <= _MOST_TAX


def _derive(table: Table, column: FileColumn, entries: list[Entry], amounts: dict[int, float | None]) -> None:
    rows = [
        (entry, amount)
        for entry in entries
        if (amount := amounts[entry.number]) and amount > 0 and entry.values.get("quantity")
    ]
    if not rows or folded(column.header) == "total":
        return
    if folded(column.header) in ("valor", "value", "valore", "wert"):
        text = _("Is %(column)s the value of one casting, or of the whole line?") % {"column": column.label}
        options = {
            AS_WRITTEN: _("Of one casting"),
            _FROM_AMOUNT: _("Of the whole line"),
            LEAVE_OUT: _("Something else: do not read it"),
        }
        answer = table.findings.ask(f"column:{column.name}", text, options, lasting=True)
    elif any(0 < entry.values.get("open_quantity", 0) < entry.values["quantity"] for entry, _amount in rows):
        text = _("Is %(column)s the value of all that was ordered, or of what is still open?") % {
            "column": column.label
        }
        options = {_FROM_AMOUNT: _("Of all that was ordered"), _OF_OPEN: _("Of what is still open")}
        answer = table.findings.ask("amount-of", text, options, lasting=True)
    else:
        answer = _FROM_AMOUNT
        table.findings.guess(
            _("The price was worked out as %(column)s over the quantity.") % {"column": column.label}, "unit_price"
        )
    for entry, amount in rows if answer not in (None, LEAVE_OUT) else ():
        open_count = entry.values.get("open_quantity") if answer == _OF_OPEN else None
        entry.put("unit_price", amount if answer == AS_WRITTEN else amount / (open_count or entry.values["quantity"]))


def _ask_about_discount(table: Table, entries: list[Entry]) -> None:
    column = table.column("discount")
    shares = table.figures(column, [entry.row for entry in entries])
    rows = [
        (entry, share) for entry, share in zip(entries, shares, strict=True) if share and "unit_price" in entry.values
    ]
    if column and rows:
        text = _("The column %(column)s gives a discount in rows %(rows)s. Is it already in the price?")
        options = {AS_WRITTEN: _("Yes: keep the price")}
        if all(0 < share <= 100 for _entry, share in rows):
            options[_DISCOUNTED] = _("No: take it off, as a percentage")
        names = {"column": column.label, "rows": row_list([entry.number for entry, _share in rows])}
        if table.findings.ask("discount", text % names, options, lasting=True) == _DISCOUNTED:
            for entry, share in rows:
                entry.put("unit_price", entry.values["unit_price"] * (1 - share / 100))


def _check_currency(table: Table, entries: list[Entry]) -> None:
    """Prices are added up, so they must share one currency: the plant's, if that is known."""
    column, price = table.column("price_currency"), table.column("unit_price")
    priced = [entry for entry in entries if entry.values.get("unit_price") and "unit_price" not in entry.typed]
    own = table.known.currency.lower()
    if column:
        written = [as_text(entry.row.at(column.index)) for entry in priced]
        codes = [numbers.currency_of(text) or text.lower() for text in written]
    elif price and own:
        in_header = numbers.currency_of(price.meaning.unit) if price.meaning else ""
        codes = [numbers.parse(entry.row.at(price.index)).currency or in_header for entry in priced]
    else:
        return
    # An ERP may leave its home currency blank, and name only the others.
    counts = Counter(codes if column else filter(None, codes))
    usual = own if own in counts else "" if "" in counts else max(counts, key=counts.__getitem__, default="")
    for entry, code in zip(priced, codes, strict=True):
        if column and code and code != usual:
            message = _("The price is in another currency, %(code)s, than the rest. Type it in the plant's currency.")
            entry.refuse("unit_price", column, message % {"code": excerpt(code.upper())}, Cause.CURRENCY)
    if own and usual != own and numbers.currency_of(usual):
        text = _("The prices are in %(code)s, and the plant's currency is %(own)s. Nothing converts them.")
        options = {AS_WRITTEN: _("Import the figures as they are"), LEAVE_OUT: _("Import these rows without prices")}
        if (
            table.findings.ask(
                f"currency:{usual}", text % {"code": usual.upper(), "own": own.upper()}, options, lasting=True
            )
            == LEAVE_OUT
        ):
            for entry in priced:
                entry.values.pop("unit_price", None)
