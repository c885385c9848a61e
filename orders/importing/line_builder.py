"""Turns checked rows into order lines in memory, with the parts and customers that they bring."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from orders.errors import Fault
from orders.importing.book_rows import BookRow
from orders.importing.outcome import Difference, assign
from orders.importing.row_factory import RowFactory
from orders.models import Alloy, Customer, OrderLine, Part, Plant
from orders.models.book import FROM_PART
from orders.services.following import figures_in

# These are the order's own even where its row also gives them to a new part.
_TERMS_OF_ORDER = ("alloy", "unit_price")
_FEW_ROWS = 200
_NOT_ASSIGNED = ("order", "line", "open_quantity")


class LineBuilder:
    """Builds and updates lines in memory. New parts and customers have no primary key until the caller stores them."""

    def __init__(self, plant: Plant, rows: Sequence[BookRow], faults: list[Fault], *, whole: bool) -> None:
        """Unless the `whole` book is wanted, a few rows load only their own orders and parts."""
        self._only = None if whole or len(rows) > _FEW_ROWS else rows
        self.plant, self.faults, self.today = plant, faults, plant.today()
        common = {"plant": plant, "updated_at": plant.updated_at}
        self._part_factory = RowFactory(Part, **common)
        self._line_factory = RowFactory(OrderLine, **common, entered=self.today)
        self.alloys = Alloy.objects.filter(plant=plant).in_bulk()
        self.parts: dict[str, Part] = {part.code: part for part in self._rows_of(Part, "code", "part")}
        self.customers: dict[str, Customer] = {row.name: row for row in Customer.objects.filter(plant=plant)}
        self._customers_loosely = {name.casefold(): customer for name, customer in self.customers.items()}
        self.new_parts: list[Part] = []
        self.new_customers: list[Customer] = []
        # A new part takes each figure from the first row that gives it.
        self._figures: dict[str, dict[str, Any]] = defaultdict(dict)
        self._parts_of_bad_rows = {row.values.get("part") for row in rows if not row.is_valid}
        for row in reversed(rows):
            if "part" in row.values and row.values["part"] not in self.parts:
                self._figures[row.values["part"]] |= {key: row.values[key] for key in FROM_PART if key in row.values}

    def _rows_of(self, model: Any, field: str, key: str) -> QuerySet[Any]:
        stored = model.objects.filter(plant=self.plant)
        if self._only is None:
            return stored
        return stored.filter(**{f"{field}__in": {row.values[key] for row in self._only if key in row.values}})

    def stored_lines(self) -> list[OrderLine]:
        """With their parts, alloys and customers attached, which is much quicker than a join that repeats them."""
        parts = {part.pk: part for part in self.parts.values()}
        customers = {customer.pk: customer for customer in self.customers.values()}
        lines = list(self._rows_of(OrderLine, "order", "order"))
        for line in lines:
            # Whatever the lists lack is fetched: a preview holds no lock, so a line may be newer than they are.
            line.part = parts.get(line.part_id) or line.part
            line.alloy = self.alloys.get(line.alloy_id) or line.alloy
            line.customer = customers.get(line.customer_id) or line.customer
        return lines

    def new_line(self, row: BookRow) -> OrderLine | None:
        part = self._part(row, {})
        if part is None:
            return None
        values = self._resolved(row, part, self._defaults(part))
        line = self._line_factory.make(values | {"order": row.values.get("order", "")})
        line.line, line.own_figures = row.values.get("line", ""), _own_figures(row, part)
        if "open_quantity" in row.values:
            line.take_balance(row.values["open_quantity"])
        self._check(line, row)
        return line

    def update(self, line: OrderLine, row: BookRow) -> list[Difference]:
        """Change the line in memory. If it names another part now, it takes that part's figures, like a new line."""
        if line.part.code == row.values["part"]:
            values = self._resolved(row, line.part, {"minutes": line.minutes})
        else:
            part = self._part(row, {key: getattr(line, key) for key in FROM_PART}) or line.part
            values = self._resolved(row, part, self._defaults(part))
            line.own_figures = _own_figures(row, part)
        open_before = line.open_quantity
        differences = assign(line, values)
        if "open_quantity" in row.values:
            delivered = line.delivered
            line.take_balance(row.values["open_quantity"])
            if line.delivered != delivered:
                differences.append(Difference("open_quantity", open_before, line.open_quantity))
        if differences:
            self._check(line, row)
        return differences

    def _defaults(self, part: Part) -> dict[str, Any]:
        alloy = self.alloys.get(part.alloy_id) or part.alloy
        return {key: alloy if key == "alloy" else getattr(part, key) for key in FROM_PART}

    def _resolved(self, row: BookRow, part: Part, defaults: dict[str, Any]) -> dict[str, Any]:
        values = defaults | {key: value for key, value in row.values.items() if key not in _NOT_ASSIGNED}
        values |= {"part": part, "minutes": defaults["minutes"] | row.values.get("minutes", {})}
        if "customer" in values:
            values["customer"] = self._customer(values["customer"])
        return values

    def _part(self, row: BookRow, fallback: dict[str, Any]) -> Part | None:
        code = row.values["part"]
        if code not in self.parts:
            figures = {"scrap_pct": self.plant.scrap_pct or 0} | fallback | self._figures[code]
            if "alloy" not in figures:
                self._refuse(_("Part %(part)s is new, so it needs an alloy.") % {"part": code}, "alloy", row)
                return None
            self.parts[code] = self._part_factory.make(figures | {"code": code})
            self.new_parts.append(self.parts[code])
        return self.parts[code]

    def _customer(self, name: str) -> Customer:
        customer = self.customers.get(name) or self._customers_loosely.get(name.casefold())
        if customer is None:
            customer = self._customers_loosely[name.casefold()] = Customer(plant=self.plant, name=name)
            self.new_customers.append(customer)
        return customer

    def _check(self, line: OrderLine, row: BookRow) -> None:
        if line.lacks_weight(self.plant.kind):
            self._refuse(_("Give the poured weight or the net weight."), "poured_kg", row)
        if line.max_quantity is not None and line.max_quantity < line.quantity:
            message = _("The most that the customer will take cannot be less than the quantity.")
            self.faults.append(Fault(message, "max_quantity", row.number))

    def _refuse(self, message: str, field: str, row: BookRow) -> None:
        """Report a missing value, unless the part is new and one of its rows with a fault may hold that value."""
        code = row.values["part"]
        if code not in self._parts_of_bad_rows or code not in self._figures:
            self.faults.append(Fault(message, field, row.number))


def _own_figures(row: BookRow, part: Part) -> list[str]:
    given = figures_in(row.values)
    return sorted(given if part.pk else given.keys() & _TERMS_OF_ORDER)
