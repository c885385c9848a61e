"""The day on which released castings are delivered, where extra days or the rest of their order put it back."""

from collections.abc import Callable, Hashable, Sequence
from datetime import date

from dss.core.ship_together import last_days, ready_on, waiting_commitments
from dss.core.snapshot import LineFacts
from dss.models import Commitment, Release
from orders.services import bulk


def date_commitments(
    release: Release,
    commitments: Sequence[Commitment],
    own_day: Callable[[Commitment], date],
    rest_ready_on: Callable[[LineFacts], date],
) -> None:
    """Sets `ships_on` in a new release, and again in the earlier ones whose castings ship together with its own.

    `own_day` is when a commitment's castings could be delivered by themselves. `rest_ready_on` is when the plan expects
    to have ready a line that this release does not finish.
    """
    dated = [each for each in commitments if "extra_days" in each.facts or "ships_with" in each.facts]
    for each in dated:
        each.ships_on = own_day(each)
        each.facts = each.facts | {"ready_on": each.ships_on.isoformat()}
    together = [each for each in dated if "ships_with" in each.facts]
    orders = {each.facts["ships_with"] for each in together}
    earlier = [
        each for each in waiting_commitments(release.plant).exclude(release=release) if each.line.order in orders
    ]
    finished = {each.line_id for each in together if each.castings - each.from_stock >= each.facts["castings"]}
    rest = [line for line in release.run.input.lines if line.get("ships_with") in orders and line["id"] not in finished]
    members: list[tuple[Hashable, str, date | None]] = [
        *((each.line.order, "", ready_on(each)) for each in (*together, *earlier)),
        *((line["ships_with"], line["key"], rest_ready_on(line)) for line in rest),
    ]
    days, unfinished = last_days(members), {line["ships_with"] for line in rest}
    for each in (*together, *earlier):
        facts = {name: value for name, value in each.facts.items() if name != "awaits_order"}
        facts["ready_on"] = ready_on(each).isoformat()
        each.facts = facts | {"awaits_order": True} if each.line.order in unfinished else facts
        each.ships_on = days[each.line.order].day
    Commitment.objects.bulk_update([*dated, *earlier], ["ships_on", "facts"], bulk.BATCH)
    Release.objects.filter(pk__in={each.release_id for each in earlier}).update(updated_at=release.updated_at)
