"""Which castings a heat poured, and which heats poured an order line."""

from collections.abc import Collection, Iterator

from django.db.models import F, Q

from dss.core.pouring import Trace
from dss.models import Commitment, HeatLoad, Release
from orders.models import Plant


def trace(plant: Plant, number: str, lines: Collection[int]) -> Iterator[Trace]:
    standing = Release.objects.filter(plant=plant).standing()
    wanted = Q(commitment__line__in=lines) | (Q(heat__number__folded=number) if number else Q())
    loads = HeatLoad.objects.filter(wanted, heat__release__in=standing).exclude(filled=0)
    by_time = ("heat__release__cycle", F("heat__starts_at").asc(nulls_last=True), "heat_id", "pk")
    releases = standing.defer("facts", "figures", "appraisal").in_bulk()
    for load in loads.select_related("heat", "commitment__line").order_by(*by_time):
        heat, commitment, poured = load.heat, load.commitment, load.castings_poured
        commitment.release = releases[commitment.release_id]
        yield Trace(
            *(commitment.release, str(heat), heat.number, heat.day, *_casting(commitment)),
            castings=load.castings_planned if poured is None else poured,
            recorded=poured is not None,
            commitment=commitment,
        )
    for each in Commitment.objects.filter(release__in=standing, line__in=lines, from_stock__gt=0):
        yield Trace(each.release, "", "", None, *_casting(each), each.from_stock, recorded=True, commitment=each)


def _casting(commitment: Commitment) -> tuple[str, str]:
    return commitment.facts["part"], commitment.facts["alloy"]
