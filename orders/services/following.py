"""What follows from writing a line, a part or a stock figure, whichever page, file or route it came by.

Open lines follow their part, stock keeps its alloy, and the ledger hears of shipments, counts and changed orders.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from django.db.models import F, Model, QuerySet

from orders.models import OrderLine, OtherStock, Part
from orders.models.book import FROM_PART
from orders.services import bulk, movements, promises
from orders.services.movements import LineReport, StockCount

if TYPE_CHECKING:
    from orders.services.writing import Change

MINUTES = "min:"
# By field, the column that holds each figure.
_COLUMNS = {name: "alloy_id" if name == "alloy" else name for name in FROM_PART}
_COUNTED = ("part_id", "alloy_id", "status", "quantity", "max_quantity", "delivered", "erp_delivered")

Figures = dict[str, Any]
Stored = dict[str, Any]


@dataclass(frozen=True)
class Sequel:
    """The further `fields` that a write must store, and what to do once it has."""

    fields: list[str] = field(default_factory=list)
    finish: Callable[[], None] = lambda: None


def prepare(change: "Change", records: Sequence[Any], fields: Collection[str] | None = None) -> Sequel:
    """Call it before rows of one model are written. With no `fields`, all are written."""
    if isinstance(records[0], OrderLine):
        return _of_lines(change, records, fields)
    if isinstance(records[0], Part):
        return _of_parts(change, [part for part in records if part.pk])
    if isinstance(records[0], OtherStock):
        return Sequel(finish=partial(movements.book, change, counts=list(_other_counts(records))))
    return Sequel()


def figures_in(values: Mapping[str, Any]) -> Figures:
    """Those of the values that a part supplies, with each operation's minutes as a figure by itself."""
    figures = {name: values[name] for name in FROM_PART if name in values and name != "minutes"}
    return figures | {MINUTES + code: minutes for code, minutes in values.get("minutes", {}).items()}


def _figures(columns: Mapping[str, Any]) -> Figures:
    return figures_in({name: columns[column] for name, column in _COLUMNS.items() if column in columns})


def _differing(one: Figures, other: Figures) -> set[str]:
    return set() if one == other else {name for name in one.keys() | other.keys() if one.get(name) != other.get(name)}


def _rows(model: type[Model], field: str, keys: Sequence[int]) -> Iterator[QuerySet[Any]]:
    for start in range(0, len(keys), bulk.BATCH):
        yield model._default_manager.filter(**{f"{field}__in": keys[start : start + bulk.BATCH]}).order_by()


def _stored(records: Sequence[Any], columns: Iterable[str]) -> dict[int, Stored]:
    keys, names = [record.pk for record in records if record.pk], {"id", *columns}
    batches = _rows(type(records[0]), "pk", keys) if keys else ()
    return {row["id"]: row for rows in batches for row in rows.values(*names)}


def _of_lines(change: "Change", lines: Sequence[OrderLine], fields: Collection[str] | None) -> Sequel:
    written = [column for name, column in _COLUMNS.items() if fields is None or name in fields]
    stored, reports, more = _stored(lines, (*_COUNTED, *written)), [], set()
    for line in lines:
        before, own = stored.get(line.pk), set(line.own_figures)
        if before is None or before["part_id"] != line.part_id:
            own |= _differing(_figures(vars(line)), _figures(vars(line.part)))
        elif any(before[column] != getattr(line, column) for column in written):
            now = _figures(vars(line))
            edited = _differing(_figures(before), _figures({column: getattr(line, column) for column in before}))
            own = (own - edited) | (edited & _differing(now, _figures(vars(line.part))))
        if own != set(line.own_figures):
            line.own_figures = sorted(own)
            more.add("own_figures")
        if before is not None and any(before[column] != getattr(line, column) for column in _COUNTED):
            if line.open_quantity and before["delivered"] >= before["quantity"]:
                more |= catch_up(line, change.plant.kind)
            shipped = line.delivered - before["delivered"]
            confirmed = max(0, line.erp_delivered - before["erp_delivered"] - max(0, shipped))
            reports.append(LineReport(line, (before["part_id"], before["alloy_id"]), shipped, confirmed))
    return Sequel(sorted(more), partial(movements.book, change, reports))


def catch_up(line: OrderLine, plant_kind: str) -> set[str]:
    """Give a line its part's figures, wherever it has none of its own. Returns the fields that changed."""
    figures = _figures(vars(line.part))
    return _take(line, figures, _differing(figures, _figures(vars(line))), plant_kind)


def _take(line: OrderLine, figures: Figures, names: set[str], plant_kind: str) -> set[str]:
    weights, taken = (line.poured_kg, line.net_kg), set()
    for name in names - set(line.own_figures):
        if name.startswith(MINUTES):
            code = name.removeprefix(MINUTES)
            others = {each: minutes for each, minutes in line.minutes.items() if each != code}
            line.minutes = others | ({code: figures[name]} if name in figures else {})
            taken.add("minutes")
        else:
            setattr(line, _COLUMNS[name], figures[name])
            taken.add(name)
    if line.lacks_weight(plant_kind):  # The part may do without a weight, but the line cannot.
        line.poured_kg, line.net_kg = weights
    return taken


def _of_parts(change: "Change", parts: Sequence[Part]) -> Sequel:
    stored = _stored(parts, ("stock", *_COLUMNS.values())) if parts else {}
    counts, relabelled = [], []
    for part in parts:
        before = stored[part.pk]
        held = before["stock"]
        if part.alloy_id != before["alloy_id"]:
            relabelled.append((part, before))
            held = sum(OtherStock.objects.filter(part=part, alloy=part.alloy_id).values_list("stock", flat=True))
            if part.stock == before["stock"]:
                part.stock = held
        if part.stock != held:
            counts.append(StockCount((part.pk, part.alloy_id), held, part.stock))

    def finish() -> None:
        for part, before in relabelled:
            _keep_stock_in_its_alloy(change.alone, part, before)
        movements.book(change, counts=counts)
        _update_lines(change, parts, stored)

    return Sequel(["stock"] if relabelled else [], finish)


def _keep_stock_in_its_alloy(change: "Change", part: Part, before: Stored) -> None:
    for now_its_own in OtherStock.objects.filter(part=part, alloy=part.alloy_id):
        change.delete(now_its_own)
    if before["stock"]:
        change.save(OtherStock(plant=change.plant, part=part, alloy_id=before["alloy_id"], stock=before["stock"]))


def _update_lines(change: "Change", parts: Sequence[Part], stored: Mapping[int, Stored]) -> None:
    """A delivered line stays as it was delivered, and catches up if it is opened again."""
    edited = {part.pk: part for part in parts if _figures(stored[part.pk]) != _figures(vars(part))}
    lines, fields = [], set()
    for rows in _rows(OrderLine, "part", list(edited)):
        for line in rows.filter(quantity__gt=F("delivered")):
            line.part = edited[line.part_id]
            then, now = _figures(stored[line.part_id]), _figures(vars(line.part))
            followed = _differing(then, now) - _differing(then, _figures(vars(line)))
            if taken := _take(line, now, followed, change.plant.kind):
                lines.append(line)
                fields |= taken
    if "alloy" in fields:
        change.update_all(lines, sorted(fields))
        promises.follow_quotes(change.plant, [(None, line) for line in lines], change)
    else:
        change.alone.update_all(lines, sorted(fields))


def _other_counts(rows: Sequence[OtherStock]) -> Iterator[StockCount]:
    stored = _stored(rows, ("part_id", "alloy_id", "stock"))
    for row in rows:
        article, held = (row.part_id, row.alloy_id), 0
        if before := stored.get(row.pk):
            if (earlier := (before["part_id"], before["alloy_id"])) == article:
                held = before["stock"]
            else:
                yield StockCount(earlier, before["stock"], 0)
        if row.stock != held:
            yield StockCount(article, held, row.stock)
