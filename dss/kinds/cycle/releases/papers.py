"""The moulding list, a sheet for each heat and each day of melting, the finishing lists, and what stock serves."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from dss.core.papers import Column, Paper, weight_cell
from dss.kinds.cycle.planning.facts import StageFacts
from dss.kinds.cycle.releases.papers_melting import charge_facts, day_sheets, start_of
from dss.kinds.cycle.releases.pour import heats_in_order
from dss.kinds.cycle.results.stored import problem_of
from dss.kinds.cycle.timetable.released import FurnaceHeat, furnace_heats
from dss.models import Commitment, HeatLoad, Release
from orders import formats
from orders.models import Stage


def papers(release: Release) -> list[Paper]:
    writer = PaperWriter(release)
    moulding, pouring = writer.stages(Stage.Work.MOULDING), writer.stages(Stage.Work.POURING)
    taking = list(release.commitments.filter(from_stock__gt=0))
    from_stock = [_stock_list(release, taking)] if taking else []
    if from_stock and not writer.heats:
        return from_stock
    # A plant that has named no stage for these still moulds and pours.
    moulding_stages: list[StageFacts | None] = [*moulding] or [None]
    return [
        *(writer.moulding_list(stage, alone=len(moulding) < 2) for stage in moulding_stages),
        *writer.heat_sheets(pouring[0] if pouring else None),
        *day_sheets(writer.furnace_heats),
        *(writer.finishing_list(stage) for stage in writer.stages(Stage.Work.FINISHING)),
        *from_stock,
    ]


class PaperWriter:
    def __init__(self, release: Release) -> None:
        problem, self.item_of = problem_of(release.run)
        self.release = release
        self.heats = heats_in_order(release)
        self.furnace_heats = furnace_heats(release, self.heats)
        self.operations = problem.operations
        # In the order of their first heats, which is the order in which the moulds are needed.
        self.loads: dict[Commitment, list[HeatLoad]] = defaultdict(list)
        for heat in self.heats:
            for load in heat.loads.all():
                self.loads[load.commitment].append(load)

    def stages(self, work: str) -> list[StageFacts]:
        return [stage for stage in self.release.facts["stages"] if stage["work"] == work]

    def moulding_list(self, stage: StageFacts | None, *, alone: bool) -> Paper:
        title = _("Moulding list") if alone or stage is None else _("%(stage)s list") % {"stage": stage["name"]}
        timed = any(heat.day for heat in self.heats)
        columns = [Column(_("Alloy"), "code"), Column(_("Heats"), "codes"), Column(_("Moulds"), "sum")]
        columns += [Column(_("Per mould"), "number"), *self._minute_columns(stage)]
        columns += [*([Column(_("Needed by"), "codes")] if timed else []), Column(_("Done"), "blank")]
        rows = [
            [
                *_casting(commitment),
                commitment.facts["alloy"],
                ", ".join(f"{load.heat} ({load.moulds})" if loads[1:] else str(load.heat) for load in loads),
                _moulds(loads),
                commitment.facts["pieces_per_mould"],
                *self._minutes(stage, commitment, _moulds(loads)),
                *([", ".join(start_of(load.heat, self.release) for load in loads)] if timed else []),
                None,
            ]
            for commitment, loads in self.loads.items()
        ]
        return Paper(title, title, _dates(stage), [*_casting_columns(), *columns], rows)

    def heat_sheets(self, stage: StageFacts | None) -> Iterator[Paper]:
        own = {each.heat.pk: each for each in self.furnace_heats if not each.is_second}
        return (_heat_sheet(own[heat.pk], self.release, stage) for heat in self.heats)

    def finishing_list(self, stage: StageFacts) -> Paper:
        """Most urgent first, and less whatever was not poured or has been scrapped."""
        title = _("%(stage)s list") % {"stage": stage["name"]}
        columns = [Column(_("Alloy"), "code"), Column(_("Heats"), "codes"), Column(_("Due"), "code")]
        columns += [Column(_("Castings"), "sum"), *self._minute_columns(stage), Column(_("Scrap"), "blank")]
        rows = [
            [
                *_casting(commitment),
                commitment.facts["alloy"],
                ", ".join(load.heat.number or str(load.heat) for load in self.loads[commitment] if load.filled != 0),
                date.fromisoformat(commitment.facts["due"]),
                castings,
                *self._minutes(stage, commitment, castings / commitment.facts["pieces_per_mould"]),
                None,
            ]
            for commitment in sorted(self.loads, key=_urgency)
            if (castings := commitment.good - commitment.from_stock) > 0
        ]
        return Paper(title, title, _dates(stage), [*_casting_columns(), *columns], rows)

    def _steps(self, stage: StageFacts | None) -> list[str]:
        return [operation.id for operation in self.operations if stage and operation.stage == stage["code"]]

    def _minute_columns(self, stage: StageFacts | None) -> list[Column]:
        names = self.release.facts["operations"]
        return [Column(_("%(operation)s (min)") % {"operation": names[step]}, "sum") for step in self._steps(stage)]

    def _minutes(self, stage: StageFacts | None, commitment: Commitment, moulds: float) -> list[int]:
        return [
            round(moulds * self.item_of(commitment.facts["key"]).minutes.get(step, 0)) for step in self._steps(stage)
        ]


def _heat_sheet(own: FurnaceHeat, release: Release, stage: StageFacts | None) -> Paper:
    heat = own.heat
    room = heat.capacity_kg - heat.reserve_kg
    weights = {"used": formats.weight_number(heat.planned_kg), "capacity": formats.weight(room)}
    facts = [
        (_("Alloy"), own.alloy),
        (_("Metal"), _("%(used)s of %(capacity)s") % weights),
        *(charge_facts([heat]) if heat.reserve_kg or heat.min_kg else []),
        (_("Furnace"), " + ".join(filter(None, (heat.furnace_code, heat.partner_code)))),
        (_("Follows"), own.follows or formats.MISSING),
        *([(_("Starts"), start_of(heat, release))] if heat.day else _dates(stage)),
        (_("Heat number"), heat.number),
    ]
    columns = [Column(_("Moulds"), "sum"), Column(formats.in_weight_unit(_("Per mould")), "number")]
    columns.append(Column(formats.in_weight_unit(_("Metal")), "sum"))
    rows = [
        [*_casting(load.commitment), load.moulds, *map(weight_cell, (load.mould_kg, load.planned_kg)), load.filled]
        for load in heat.loads.all()
    ]
    note = "" if rows else _("A wash heat: it cleans the furnace for the next alloy, and fills no mould.")
    return Paper(
        _("Heat sheets"),
        _("Heat %(heat)s") % {"heat": heat},
        facts,
        [*_casting_columns(), *columns, Column(_("Filled"), "blank")],
        rows,
        _("This heat was not melted.") if heat.melted is False else note,
    )


def _stock_list(release: Release, commitments: list[Commitment]) -> Paper:
    columns = [Column(_("Alloy"), "code"), Column(_("Due"), "code"), Column(_("Castings"), "sum")]
    rows = [
        [*_casting(each), each.facts["alloy"], date.fromisoformat(each.facts["due"]), each.from_stock, None]
        for each in sorted(commitments, key=_urgency)
    ]
    title, facts = _("Take from stock"), [(_("Delivery"), formats.day(release.delivery))]
    return Paper(title, title, facts, [*_casting_columns(), *columns, Column(_("Done"), "blank")], rows)


def _urgency(commitment: Commitment) -> tuple[str, str]:
    return commitment.facts["due"], commitment.facts["key"]


def _moulds(loads: list[HeatLoad]) -> int:
    return sum(load.moulds for load in loads)


def _casting_columns() -> list[Column]:
    return [Column(_("Order line"), "code"), Column(_("Customer")), Column(_("Part"), "code"), Column(_("Description"))]


def _casting(commitment: Commitment) -> list[Any]:
    return [commitment.facts[name] for name in ("key", "customer", "part", "description")]


def _dates(stage: StageFacts | None) -> list[tuple[str, str]]:
    if not stage:
        return []
    days = {"first": formats.short_day(stage["first_day"]), "last": formats.day(stage["last_day"])}
    return [(_("Dates"), _("%(first)s to %(last)s") % days)]
