"""Recording the pour: heat numbers, and the moulds that were filled."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Prefetch, QuerySet
from django.utils.translation import gettext as _

from dss.kinds.cycle.releases import last_alloys
from dss.models import Commitment, Heat, HeatLoad, Release, ReleaseEvent
from dss.releases.ledger import note_event, open_commitments, store, sync_lines
from orders import formats
from orders.errors import Fault, InvalidDataError
from orders.services.writing import changing
from solvers.core.base import within

ROWS = "heats"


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


def expected_heats(release: Release) -> list[Heat]:
    """The heats as recorded, or else as planned less the moulds that were scrapped, which the last heats go without."""
    heats = list(with_loads(release.heats.all()))
    missed: Counter[int] = Counter()
    for heat in reversed(heats):
        if heat.melted is None:
            heat.melted = True
            for load in heat.loads.all():
                lost = load.commitment.lost // load.commitment.facts["pieces_per_mould"]
                load.filled = max(0, load.moulds - lost + missed[load.commitment_id])
                missed[load.commitment_id] += load.moulds - load.filled
    return heats


def record_pour(release: Release, user: User | None, differences: Sequence[Poured] = ()) -> Release:
    """What was not poured returns to the book. Until the cycle is closed, recording it again corrects it."""
    with changing(release.plant, user) as change:
        commitments = open_commitments(release)
        left_before = last_alloys.after(release)
        heats = expected_heats(release)
        faults = list(_apply(release, heats, differences))
        _count_made(commitments, heats)
        if faults := faults or [*_number_faults(heats), *_scrap_faults(commitments)]:
            raise InvalidDataError(*faults)
        _store(release, heats)
        last_alloys.propagate(change, release, left_before, last_alloys.after(release))
        release.state = Release.State.POURED
        sync_lines(change, release, commitments)
        note_event(change, release, ReleaseEvent.Action.POURED, sum(each.made or 0 for each in commitments))
    return release


def record_rows(release: Release, user: User | None, rows: Sequence[dict[str, Any]]) -> Release:
    filled = [{line["order_line"]: line["filled"] for line in row["lines"]} for row in rows]
    heats = [Poured(row["id"], row.get("number"), row.get("melted"), n) for row, n in zip(rows, filled, strict=True)]
    return record_pour(release, user, heats)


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
    names = {"heat": heat, "kg": formats.number(heat.poured_kg, 1), "capacity": formats.number(heat.capacity_kg, 1)}
    if poured.filled.keys() - loads.keys():
        yield _("Heat %(heat)s can fill only the moulds of its own lines.") % names
    elif any(count < 0 for count in poured.filled.values()):
        yield _("Give 0 or more moulds for each line of heat %(heat)s.") % names
    elif not melted and any(poured.filled.values()):
        yield _("Heat %(heat)s was not melted, so it filled no mould.") % names
    elif not within(heat.poured_kg or 0, heat.capacity_kg):
        yield _("These moulds take %(kg)s kg, but heat %(heat)s holds only %(capacity)s kg.") % names


def _count_made(commitments: list[Commitment], heats: list[Heat]) -> None:
    filled: Counter[int] = Counter()
    for heat in heats:
        filled.update({load.commitment_id: load.filled or 0 for load in heat.loads.all()})
    for commitment in commitments:
        commitment.made = filled[commitment.pk] * commitment.facts["pieces_per_mould"]


def _number_faults(heats: list[Heat]) -> Iterator[Fault]:
    for number, uses in Counter(heat.number for heat in heats if heat.number).items():
        if uses > 1:
            yield Fault(_("Heat number %(number)s is given to more than one heat.") % {"number": number}, "number")


def _scrap_faults(commitments: list[Commitment]) -> Iterator[Fault]:
    for commitment in commitments:
        if commitment.good < 0:
            sentence = _("%(line)s would have fewer castings poured (%(made)d) than scrapped (%(scrapped)d).")
            figures = {"line": commitment, "made": commitment.made, "scrapped": commitment.scrapped}
            yield Fault(sentence % figures, "filled")


def _store(release: Release, heats: list[Heat]) -> None:
    # Cleared first, or two heats that swap numbers would trip the constraint half way.
    release.heats.update(number="")
    store(heats, ["number", "melted"])
    store([load for heat in heats for load in heat.loads.all()], ["filled"])
