"""Who changed, released or closed what, and when. All that one transaction wrote is one entry, however many rows."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from hashlib import sha256
from typing import Any

from django.apps import apps
from django.core.cache import cache
from django.db.models import Count, F, Model, QuerySet
from django.utils.text import capfirst
from django.utils.translation import get_language, gettext_lazy, ngettext
from django.utils.translation import gettext as _

from dss.core.memo import PlantMemo
from dss.history.rows import describe_row
from dss.models import Release, ReleaseEvent
from orders import formats
from orders.models import Customer, OrderLine, Part, Plant, Return

SUBJECTS = {
    "cycles": gettext_lazy("Cycles"),
    "orders": gettext_lazy("Order book"),
    "plant": gettext_lazy("Plant data"),
}
ROWS_DESCRIBED = 3
GROUPED_BY = ("history_date", "history_type", "history_user__username")

_counts: PlantMemo[int] = PlantMemo(50)
_pages: PlantMemo[list[dict[str, datetime]]] = PlantMemo(50)


@dataclass
class Entry:
    """`details` describe its first few rows, and `more` counts the rest."""

    at: datetime
    user: str | None = None
    subject: str = ""
    summary: str = ""
    details: list[str] = field(default_factory=list)
    more: int = 0
    release: Release | None = None


class History:
    """A plant's entries, newest first, read a slice at a time as a paginator asks for them."""

    def __init__(self, plant: Plant, subject: str = "", user: str = "", order: str = "") -> None:
        self.plant, self.subject, self.user, self.order = plant, subject, user, order
        self.key = "history/" + sha256(repr((plant.pk, subject, user, order, get_language())).encode()).hexdigest()

    @cached_property
    def events(self) -> QuerySet[ReleaseEvent]:
        events = ReleaseEvent.objects.filter(release__plant=self.plant)
        if self.user:
            events = events.filter(user__username=self.user)
        if self.order:
            versions = OrderLine.history.filter(plant=self.plant, order=self.order)
            events = events.filter(at__in=versions.values("history_date"))
        return events if self.subject in ("", "cycles") else events.none()

    @cached_property
    def tables(self) -> dict[type[Model], QuerySet]:
        # What a release does to lines, furnaces and stock is part of its own entry.
        of_events = ReleaseEvent.objects.filter(release__plant=self.plant).values("at")
        tables = {
            model: rows.exclude(history_date__in=of_events)
            for model, rows in _tables(self.plant).items()
            if self.subject in ("", _subject_of(model))
        }
        if self.user:
            tables = {model: rows.filter(history_user__username=self.user) for model, rows in tables.items()}
        if self.order:
            tables = {model: rows.filter(order=self.order) for model, rows in tables.items() if model is OrderLine}
        return tables

    @cached_property
    def moments(self) -> QuerySet:
        stamps = [_moments(rows, "history_date") for rows in self.tables.values()]
        return _moments(self.events, "at").union(*stamps).order_by("-moment")

    def __len__(self) -> int:
        return _counts.get(self.plant, self.key, lambda _stored: self.moments.count())

    def __getitem__(self, page: slice) -> list[Entry]:
        """Entries are cached, because each takes several queries to describe and never changes."""
        rows = _pages.get(self.plant, (self.key, page.start, page.stop), lambda _stored: list(self.moments[page]))
        keys = {row["moment"]: f"{self.key}/{row['moment'].isoformat()}" for row in rows}
        entries = cache.get_many(keys.values())
        if missing := [at for at, key in keys.items() if key not in entries]:
            cache.set_many(described := {keys[entry.at]: entry for entry in self._describe(missing)})
            entries |= described
        return [entries[key] for key in keys.values()]

    def _describe(self, moments: list[datetime]) -> list[Entry]:
        entries = {at: Entry(at) for at in moments}
        events = self.events.filter(at__in=entries).select_related("release", "user")
        for event in events.defer("release__facts", "release__figures", "release__appraisal"):
            _describe_event(entries[event.at], event)
        for model, rows in self.tables.items():
            groups = rows.filter(history_date__in=entries).values_list(*GROUPED_BY).annotate(Count("pk"))
            for at, kind, user, count in groups.order_by("history_type"):
                entries[at].user = user
                _describe_rows(entries[at], model, rows.filter(history_date=at, history_type=kind), kind, count)
        return list(entries.values())


def _moments(rows: QuerySet, column: str) -> QuerySet:
    return rows.order_by().values(moment=F(column)).distinct()


def _tables(plant: Plant) -> dict[type[Model], QuerySet]:
    """Every model that keeps a history and belongs to a plant, so a new one needs no mention here."""
    models: list[Any] = [model for model in apps.get_models() if hasattr(model, "history") and hasattr(model, "plant")]
    tables = {model: model.history.filter(plant=plant) for model in dict.fromkeys([OrderLine, *models])}
    return {Plant: Plant.history.filter(id=plant.pk)} | tables


def _subject_of(model: type[Model]) -> str:
    return "orders" if model in (OrderLine, Part, Customer, Return) else "plant"


def _describe_event(entry: Entry, event: ReleaseEvent) -> None:
    entry.user = event.user.username if event.user else None
    entry.subject, entry.release = "cycles", event.release
    entry.summary = event_sentence(event)
    entry.details = [event.note] if event.note else []


def event_sentence(event: ReleaseEvent) -> str:
    sentences = {
        "released": _("Cycle %(cycle)d was released, taking %(castings)s from the book."),
        "withdrawn": _("Cycle %(cycle)d was withdrawn, returning %(castings)s to the book."),
        "poured": _("The pour of cycle %(cycle)d was recorded: %(castings)s."),
        "part_poured": _("Part of the pour of cycle %(cycle)d was recorded: %(castings)s."),
        "unpoured": _("Part of the pour of cycle %(cycle)d was taken back: %(castings)s."),
        "scrapped": _("Scrap was recorded in cycle %(cycle)d: %(castings)s."),
        "unscrapped": _("Scrap in cycle %(cycle)d was taken back: %(castings)s."),
        "closed": _("Cycle %(cycle)d was closed, delivering %(castings)s."),
    }
    count = {"count": formats.number(event.castings)}
    castings = ngettext("%(count)s casting", "%(count)s castings", event.castings) % count
    return sentences[event.action] % {"cycle": event.release.cycle, "castings": castings}


def _describe_rows(entry: Entry, model: type[Model], rows: QuerySet, kind: str, count: int) -> None:
    sentences = {
        "+": ngettext("%(table)s: %(count)s row added.", "%(table)s: %(count)s rows added.", count),
        "~": ngettext("%(table)s: %(count)s row changed.", "%(table)s: %(count)s rows changed.", count),
        "-": ngettext("%(table)s: %(count)s row deleted.", "%(table)s: %(count)s rows deleted.", count),
    }
    sentence = sentences[kind] % {"table": capfirst(model._meta.verbose_name_plural), "count": formats.number(count)}
    entry.subject, entry.summary = entry.subject or _subject_of(model), f"{entry.summary} {sentence}".strip()
    room = max(0, ROWS_DESCRIBED - len(entry.details))
    described = [describe_row(model, row) for row in rows.order_by("pk")[:room]]
    entry.details += described
    entry.more += count - len(described)
