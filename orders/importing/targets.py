"""The order book and each registered table, in the one shape that the upload and export pages work with."""

from collections.abc import Iterable
from typing import Any, Protocol
from zoneinfo import ZoneInfo

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from orders.access import Ability
from orders.importing import order_lines, table_rows
from orders.importing.outcome import ImportResult, Preview
from orders.importing.table_columns import MINUTES, cell_of, specification_of
from orders.models import Alloy, AlloyAlias, Customer, Operation, OrderLine, Part, Plant, PlantRecord
from orders.spreadsheets.core.columns import Specification, ValueType
from orders.spreadsheets.core.inputs import Known
from orders.spreadsheets.reading import Reading
from orders.spreadsheets.writing import ExportTable
from orders.tables.order_book import ORDER_BOOK
from orders.tables.plant_data import Table, find_table

BOOK = "order-book"


class Target(Protocol):
    plant: Plant
    slug: str
    title: str
    ability: Ability
    specification: Specification
    identity: tuple[str, ...]  # the columns by which a row is known again in a later file

    def preview(self, reading: Reading) -> Preview: ...

    def apply(
        self, reading: Reading, user: User | None, fingerprint: str | None, cancel_missing: bool
    ) -> ImportResult: ...

    def records(self) -> Iterable[Any]: ...

    def cell(self, record: Any, key: str) -> Any:
        """What an export holds in a column."""


def find_target(plant: Plant, slug: str) -> Target:
    return BookTarget(plant) if slug == BOOK else TableTarget(plant, find_table(plant, slug))


class BookTarget:
    def __init__(self, plant: Plant) -> None:
        self.plant, self.slug, self.title = plant, BOOK, _("Order book")
        self.ability, self.specification = Ability.ORDERS, ORDER_BOOK
        self.identity: tuple[str, ...] = ("order", "line", "part")

    def preview(self, reading: Reading) -> Preview:
        return order_lines.preview(
            self.plant, reading.rows, row_numbers=reading.row_numbers, complete=True, left_out=self._left_out(reading)
        )

    def _left_out(self, reading: Reading) -> list[list[str]]:
        return [[row.cells.get(key, "") for key in self.identity] for row in reading.left_out if row.by_user]

    def apply(self, reading: Reading, user: User | None, fingerprint: str | None, cancel_missing: bool) -> ImportResult:
        return order_lines.apply(
            self.plant,
            reading.rows,
            user,
            cancel_missing=cancel_missing,
            row_numbers=reading.row_numbers,
            fingerprint=fingerprint,
            complete=True,
            left_out=self._left_out(reading),
        )

    def records(self) -> Iterable[Any]:
        return OrderLine.objects.filter(plant=self.plant).select_related("customer", "part", "alloy")

    def cell(self, record: Any, key: str) -> Any:
        # The ERP's own count, or bringing an export back would pass off deliveries made here as known to the ERP.
        return record.erp_balance if key == "open_quantity" else cell_of(record, OrderLine._meta.get_field(key))


class TableTarget:
    def __init__(self, plant: Plant, table: Table) -> None:
        self.plant, self.table, self.slug, self.title = plant, table, table.slug, table.title
        self.ability, self.specification = table.ability, specification_of(table)
        self.identity = table.key

    def preview(self, reading: Reading) -> Preview:
        return table_rows.preview(self.plant, self.table, reading.rows, reading.row_numbers, reading.targets)

    def apply(self, reading: Reading, user: User | None, fingerprint: str | None, cancel_missing: bool) -> ImportResult:
        rows, numbers = reading.rows, reading.row_numbers
        return table_rows.apply(self.plant, self.table, rows, numbers, reading.targets, user, fingerprint)

    def records(self) -> Iterable[Any]:
        return self.table.rows(self.plant)

    def cell(self, record: Any, key: str) -> Any:
        return cell_of(record, self.table.field(key))


def known_to(target: Target) -> Known:
    """What the plant holds already, against which the reader judges the file's columns."""
    plant = target.plant

    def stored(model: type[PlantRecord]) -> set[str]:
        return set(model.objects.filter(plant=plant).order_by().values_list(model.NAMED_BY, flat=True))

    names = {}
    if target.slug == BOOK:
        names = {"part": stored(Part), "alloy": stored(Alloy) | stored(AlloyAlias), "customer": stored(Customer)}
    return Known(names, ZoneInfo(plant.time_zone), plant.currency)


def operation_codes(target: Target) -> list[str]:
    """The operations that get a column of minutes each, if the table has minutes."""
    if not any(column.prefix for column in target.specification.columns):
        return []
    return list(Operation.objects.filter(plant=target.plant).values_list("code", flat=True))


def export(target: Target, *, blank: bool = False) -> ExportTable:
    """Every row under the headers that an import knows, or with `blank` the headers alone."""
    columns = [column for column in target.specification.columns if column.key != MINUTES]
    operations = operation_codes(target)
    # For the reader's eye: an import does not read these.
    extras = ("delivered", "in_progress", "promised") if target.slug == BOOK and not blank else ()
    headers = [*(column.key for column in columns), *(f"min:{code}" for code in operations), *extras]
    rows = (
        [
            *(target.cell(record, column.key) for column in columns),
            *(record.minutes.get(code) for code in operations),
            *(getattr(record, name) for name in extras),
        ]
        for record in (() if blank else target.records())
    )
    texts = [index for index, column in enumerate(columns) if column.kind in (ValueType.CODE, ValueType.TEXT)]
    return ExportTable(target.title, headers, rows, text_columns=texts)
