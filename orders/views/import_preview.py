"""What the preview of an upload shows."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from orders import formats
from orders.importing.corrections import RowCorrection, named
from orders.importing.fields import NameLookup
from orders.importing.outcome import Preview, RowChange
from orders.importing.targets import BOOK, Target, operation_codes
from orders.importing.totals import totals_of
from orders.importing.uploads import Review
from orders.models import Alloy, AlloyAlias, Upload
from orders.spreadsheets.core.columns import NUMERIC, Column, ValueType
from orders.spreadsheets.core.faults import Guess
from orders.spreadsheets.reading import Reading
from orders.spreadsheets.recognition.headers import CHOSEN
from orders.views.import_corrections import column_label, fault_context

_MOST_LISTED = 2_000
_MOST_NEW_LISTED = 200
_SAMPLES = 3
_ROWS_NAMED = 8


class Listing(NamedTuple):
    rows: list[Any]
    total: int

    @property
    def unlisted(self) -> int:
        return self.total - len(self.rows)


def preview_context(target: Target, upload: Upload, review: Review) -> dict[str, Any]:
    reading, preview = review.reading, review.preview
    is_book = target.slug == BOOK
    guesses, notes = _respelled_alloys(target, reading)
    notes += [note for note in reading.notes if note != reading.omissions]
    labels = {column.key: column.label for column in target.specification.columns}
    texts = {column.key for column in target.specification.columns if column.kind in (ValueType.CODE, ValueType.TEXT)}
    guessed = {guess.key for guess in reading.guesses if guess.key}
    if is_book and any("line" not in row for row in reading.rows):
        notes.append(
            _(
                "Rows with no line are matched to stored lines by order, part and due date. "
                "New ones are numbered 1, 2, … within their order."
            )
        )
    return {
        "target": target,
        "upload": upload,
        "reading": reading,
        "is_book": is_book,
        "notes": notes,
        "totals": totals_of(reading.rows) if is_book and reading.rows else None,
        "guesses": [(each.text, formats.first_few(each.rows, _ROWS_NAMED)) for each in reading.guesses + guesses],
        "typed": _listing(list(_typed(target, upload)), most=_MOST_NEW_LISTED),
        "left_out": _listing(
            sorted(reading.left_out, key=lambda row: (not row.by_user, row.row)), partial(named, target)
        ),
        "left_out_by_number": {int(row) for row, each in upload.corrections.items() if each["left_out"]},
        "always": [(key, labels.get(key, key), text) for key, texts in upload.left_out_texts.items() for text in texts],
        "text_columns": [(key, labels[key]) for key in reading.targets if key in texts],
        **(fault_context(target, review) if review.faults else {}),
        "faults": _listing(review.faults),
        "options": list(_options(target, reading).items()),
        "columns": [
            {
                "column": column,
                "target": column.target,
                "samples": " · ".join(list(dict.fromkeys(column.samples))[:_SAMPLES]),
                "is_guess": column.target in guessed,
                "is_chosen": column.meaning.rank == CHOSEN if column.meaning else column.name in upload.chosen,
            }
            for column in reading.columns
        ],
        "preview": preview,
        **(_changes(target, reading, preview) if preview else {}),
    }


def _listing(items: Sequence[Any], show: Callable[[Any], Any] = lambda item: item, most: int = _MOST_LISTED) -> Listing:
    return Listing([show(item) for item in items[:most]], len(items))


def _respelled_alloys(target: Target, reading: Reading) -> tuple[list[Guess], list[str]]:
    """A guess for each name that is read as an alloy's though it is written otherwise, and a note for each alias."""
    alloys, rows_by_name = NameLookup(Alloy, target.plant), defaultdict(list)
    aliases = set(AlloyAlias.objects.filter(plant=target.plant).values_list("name", flat=True))
    for number, row in zip(reading.row_numbers, reading.rows, strict=True):
        rows_by_name[row.get("alloy", "")].append(number)
    texts = {
        name: _("“%(name)s” is read as the alloy %(code)s.") % {"name": name, "code": alloy.code}
        for name in rows_by_name
        if (alloy := alloys.get(name)) and alloy.code.casefold() != name.casefold()
    }
    guesses = [Guess(text, rows=tuple(rows_by_name[name])) for name, text in texts.items() if name not in aliases]
    return guesses, [text for name, text in texts.items() if name in aliases]


def _typed(target: Target, upload: Upload) -> Iterator[tuple[int, RowCorrection, list[tuple[str, str]]]]:
    for number, each in sorted((int(row), each) for row, each in upload.corrections.items()):
        columns = (column for column in target.specification.columns if column.key in each["cells"])
        if not each["left_out"] and each["cells"]:
            yield number, each, [(column_label(col), _typed_value(each["cells"][col.key], col)) for col in columns]


def _typed_value(value: Any, column: Column) -> str:
    shown: dict[ValueType, Callable[[Any], str]] = {ValueType.DATE: formats.day, ValueType.WEIGHT: formats.weight}
    return shown[column.kind](value) if column.kind in shown else _in_column(value, column)


def _options(target: Target, reading: Reading) -> dict[str, str]:
    options = {"": _("Not read")}
    options |= {column.key: column_label(column) for column in target.specification.columns if not column.prefix}
    options |= {column.key: str(column.label) for column in target.specification.helpers}
    timed = [f"min:{code}" for code in operation_codes(target)] + [name for name in reading.targets if ":" in name]
    return options | {name: _("Minutes: %(operation)s") % {"operation": name.partition(":")[2]} for name in timed}


def _changes(target: Target, reading: Reading, preview: Preview) -> dict[str, Any]:
    wanted = {*reading.targets, "line", "alloy"}
    columns = [column for column in target.specification.columns if column.key in wanted]
    by_key = {column.key: column for column in target.specification.columns}
    names = {row.row: str(row.record) for row in preview.created + preview.updated + preview.unchanged}

    def new(row: RowChange) -> tuple[int, list[tuple[str, bool]]]:
        # Links to other rows cannot be read from a record that is not stored yet.
        linked = {name: after for name, _before, after in row.differences if isinstance(after, list)}
        values = (linked.get(column.key) or target.cell(row.record, column.key) for column in columns)
        return row.row, [
            (_in_column(value, column), column.kind in NUMERIC) for value, column in zip(values, columns, strict=True)
        ]

    def changed(row: RowChange) -> tuple[int, str, list[tuple[str, str, str]]]:
        changes = [
            (_heading(by_key[name]), _in_column(before, by_key[name]), _in_column(after, by_key[name]))
            for name, before, after in row.differences
        ]
        return row.row, names[row.row], changes

    return {
        "headings": [(_heading(column), column.kind in NUMERIC) for column in columns],
        "created": _listing(preview.created, new, _MOST_NEW_LISTED),
        "updated": _listing(preview.updated, changed),
        "missing": _listing(preview.missing),
        "warnings": _listing(preview.warnings, lambda fault: (fault.row, names.get(fault.row), fault.message)),
    }


def _heading(column: Column) -> str:
    return formats.field_heading(column.key, column.label)


def _in_column(value: Any, column: Column) -> str:
    if column.kind is ValueType.WEIGHT and isinstance(value, int | float):
        return formats.number(value / formats.KG_PER_UNIT[formats.weight_unit()], 3)
    return str(column.choices[value][0]) if column.choices and value in column.choices else _shown(value)


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, int | float):
        return formats.number(value, 4)
    if isinstance(value, date):
        return formats.day(value)
    if isinstance(value, dict):
        value = [f"{name} {_shown(figure)}" for name, figure in sorted(value.items())]
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    return formats.MISSING if value in (None, "") else str(value)
