"""Recording the pour: heat numbers, and the moulds that were filled."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.contrib.auth.models import User
from django.db.models import F, Prefetch, QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from dss.core.pouring import Batch
from dss.core.snapshot import Label
from dss.kinds.cycle.releases import last_alloys
from dss.kinds.cycle.releases.tracing import trace
from dss.models import Commitment, Heat, HeatLoad, Release, ReleaseEvent
from dss.releases.ledger import note_event, open_commitments, store, sync_lines
from orders import formats
from orders.errors import ConflictError, Fault, InvalidDataError
from orders.services.writing import Change, changing
from solvers.core.base import within

__all__ = ["RECORD_NEXT", "ROWS", "TRACE_NOTE", "batches", "metal_to_melt", "record_rows", "take_back", "trace"]

ROWS = "heats"
HEATS_NAMED = 8
TRACE_NOTE: Label = gettext_lazy(
    "Castings are as poured, or as planned where the heat is not recorded. Scrap is kept by line, not by heat."
)
RECORD_NEXT: Label = gettext_lazy("Record the next heat")


@dataclass(frozen=True)
class Poured:
    """How one heat, named by its id, differs from what is known of it. `filled` has moulds by order line id."""

    heat: int
    number: str | None = None
    melted: bool | None = None
    filled: Mapping[int, int] = field(default_factory=dict)


def with_loads(heats: QuerySet[Heat]) -> QuerySet[Heat]:
    loads = HeatLoad.objects.select_related("commitment__line")
    return heats.select_related("alloy").prefetch_related(Prefetch("loads", loads))


def heats_in_order(release: Release) -> list[Heat]:
    """By day and start time, or by furnace in a release that has no timetable."""
    by_time = (F(name).asc(nulls_last=True) for name in ("day", "starts_at"))
    return list(with_loads(release.heats.order_by(*by_time, "furnace_code", "turn")))


def batches(release: Release) -> list[Batch]:
    return [
        Batch(
            id=heat.pk,
            name=_("Heat %(heat)s") % {"heat": heat},
            day=heat.day,
            starts_at=heat.starts_at,
            alloy=heat.alloy if heat.moulds else None,
            number=heat.number,
            planned=sum(load.castings_planned for load in heat.loads.all()),
            poured=None if heat.melted is None else _castings_poured([heat]),
            melted=heat.melted is not False,
        )
        for heat in heats_in_order(release)
    ]


def metal_to_melt(release: Release) -> dict[str, float]:
    metal: dict[str, float] = defaultdict(float)
    for heat in with_loads(release.heats.filter(melted=None)):
        if heat.alloy and heat.moulds:
            metal[heat.alloy.code] += heat.charge_kg
    return metal


def expected_heats(release: Release) -> list[Heat]:
    """The heats as recorded, or else as planned. The last heats go without the moulds that are scrapped or used."""
    heats = heats_in_order(release)
    filled: Counter[int] = Counter()
    for heat in sorted(heats, key=lambda heat: heat.melted is None):
        for load in heat.loads.all():
            if heat.melted is None:
                line = load.commitment
                moulded = (line.planned - line.lost) // line.facts["pieces_per_mould"]
                load.filled = max(0, min(load.moulds, moulded - filled[line.pk]))
            filled[load.commitment_id] += load.filled or 0
        heat.melted = heat.melted is not False
    return heats


def record_pour(
    release: Release, user: User | None, differences: Sequence[Poured] = (), *, partial: bool = False
) -> Release:
    """What was not poured returns to the book. Until the cycle is closed, recording it again corrects it.

    A `partial` record is of the named heats only: the others stay as they are, neither poured nor lost.
    """
    with changing(release.plant, user) as change:
        commitments = open_commitments(release)
        waiting = set(release.heats.filter(melted=None).values_list("pk", flat=True))
        heats, named = expected_heats(release), {poured.heat for poured in differences}
        if partial and heats and not named:
            raise InvalidDataError(Fault(_("Give the number or the outcome of at least one heat."), ROWS))
        if faults := list(_apply(release, heats, differences)):
            raise InvalidDataError(*faults)
        for heat in heats:
            if partial and heat.pk in waiting - named:
                _forget(heat)
        _book(change, release, commitments, heats)
        if partial and heats and not (waiting and waiting <= named):
            recorded = [heat for heat in heats if heat.pk in named]
            names = formats.first_few([f"{heat} {heat.number}".strip() for heat in recorded], HEATS_NAMED)
            note_event(change, release, ReleaseEvent.Action.PART_POURED, _castings_poured(recorded), names)
        else:
            note_event(change, release, ReleaseEvent.Action.POURED, _castings_poured(heats))
    return release


def record_rows(
    release: Release, user: User | None, rows: Sequence[dict[str, Any]], *, partial: bool = False
) -> Release:
    filled = [{line["order_line"]: line["filled"] for line in row["lines"]} for row in rows]
    heats = [Poured(row["id"], row.get("number"), row.get("melted"), n) for row, n in zip(rows, filled, strict=True)]
    return record_pour(release, user, heats, partial=partial)


def take_back(release: Release, user: User | None, heat_id: int) -> None:
    """Undo the record of one heat, which then waits to be poured again."""
    with changing(release.plant, user) as change:
        commitments, heats = open_commitments(release), heats_in_order(release)
        heat = next((each for each in heats if each.pk == heat_id and each.melted is not None), None)
        if heat is None:
            raise ConflictError(_("Nothing is recorded of this, so there is nothing to take back."))
        castings, name = _castings_poured([heat]), f"{heat} {heat.number}".strip()
        heat.number = ""
        _forget(heat)
        _book(change, release, commitments, heats)
        note_event(change, release, ReleaseEvent.Action.UNPOURED, castings, name)


def _forget(heat: Heat) -> None:
    heat.melted = None
    for load in heat.loads.all():
        load.filled = None


def _book(change: Change, release: Release, commitments: list[Commitment], heats: list[Heat]) -> None:
    """Store the heats, and bring the order book and the furnaces into line with them."""
    whole = all(heat.melted is not None for heat in heats)
    _count_made(commitments, heats, whole=whole)
    if faults := [*_number_faults(heats), *_scrap_faults(commitments)]:
        raise InvalidDataError(*faults)
    left_before = last_alloys.after(release)
    _store(release, heats)
    last_alloys.propagate(change, release, left_before, last_alloys.after(release))
    release.state = Release.State.POURED if whole else Release.State.RELEASED
    sync_lines(change, release, commitments)


def _castings_poured(heats: list[Heat]) -> int:
    return sum(load.castings_poured or 0 for heat in heats for load in heat.loads.all())


def _apply(release: Release, heats: list[Heat], differences: Sequence[Poured]) -> Iterator[Fault]:
    by_id = {heat.pk: heat for heat in heats}
    for row, poured in enumerate(differences, start=1):
        if poured.heat in by_id:
            yield from (Fault(cause, "filled", row) for cause in _apply_to_heat(by_id[poured.heat], poured))
        else:
            yield Fault(_("This heat is not in cycle %(cycle)d.") % {"cycle": release.cycle}, "id", row)


def _apply_to_heat(heat: Heat, poured: Poured) -> Iterator[str]:
    melted = heat.melted if poured.melted is None else poured.melted
    loads = {load.commitment.line_id: load for load in heat.loads.all()}
    for line, load in loads.items():
        usual = 0 if not melted else (load.filled or 0) if heat.melted else load.moulds
        load.filled = poured.filled.get(line, usual)
    heat.melted = melted
    heat.number = heat.number if poured.number is None else poured.number.strip()
    names = {
        "heat": heat,
        "weight": formats.weight(heat.poured_kg, up=True),
        "capacity": formats.weight(heat.capacity_kg),
    }
    if poured.filled.keys() - loads.keys():
        yield _("Heat %(heat)s can fill only the moulds of its own lines.") % names
    elif any(count < 0 for count in poured.filled.values()):
        yield _("Give 0 or more moulds for each line of heat %(heat)s.") % names
    elif not melted and any(poured.filled.values()):
        yield _("Heat %(heat)s was not melted, so it filled no mould.") % names
    elif not within(heat.poured_kg or 0, heat.capacity_kg):
        yield _("These moulds take %(weight)s, but heat %(heat)s holds only %(capacity)s.") % names


def _count_made(commitments: list[Commitment], heats: list[Heat], *, whole: bool) -> None:
    made: Counter[int] = Counter()
    pending: Counter[int] = Counter()
    for load in (load for heat in heats for load in heat.loads.all()):
        if load.castings_poured is None:
            pending[load.commitment_id] += load.castings_planned
        else:
            made[load.commitment_id] += load.castings_poured
    for each in commitments:
        each.made, each.pending = (made[each.pk], pending[each.pk]) if whole or each.pk in made else (None, 0)


def _number_faults(heats: list[Heat]) -> Iterator[Fault]:
    for number, uses in Counter(heat.number for heat in heats if heat.number).items():
        if uses > 1:
            yield Fault(_("Heat number %(number)s is given to more than one heat.") % {"number": number}, "number")


def _scrap_faults(commitments: list[Commitment]) -> Iterator[Fault]:
    for commitment in commitments:
        if commitment.good < 0:
            sentence = _("%(line)s would have fewer castings poured (%(made)d) than scrapped (%(scrapped)d).")
            figures = {"line": commitment, "made": commitment.made or 0, "scrapped": commitment.scrapped}
            yield Fault(sentence % figures, "filled")


def _store(release: Release, heats: list[Heat]) -> None:
    # Cleared first, or two heats that swap numbers would trip the constraint half way.
    release.heats.update(number="")
    store(heats, ["number", "melted"])
    store([load for heat in heats for load in heat.loads.all()], ["filled"])
