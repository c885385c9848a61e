"""The days on which a jobbing release's lines are delivered."""

from collections.abc import Sequence
from datetime import date

from dss.core.delivery_days import date_commitments
from dss.core.snapshot import LineFacts
from dss.kinds.cycle.days.stored import stored_calendar
from dss.kinds.cycle.results.lookahead import lookahead_of
from dss.models import Commitment, Release


def date_deliveries(release: Release, commitments: Sequence[Commitment]) -> None:
    """A line that the plan does not date is taken to be ready with the following cycle, which is the soonest."""
    calendar = stored_calendar(release.facts, release.cycle)

    def own_day(commitment: Commitment) -> date:
        return calendar.delivery(release.cycle, commitment.facts.get("extra_days", 0))

    def rest_ready_on(line: LineFacts) -> date:
        soonest, ahead = calendar.delivery(release.cycle + 1, line.get("extra_days", 0)), lookahead_of(release.run)
        return max(soonest, (ahead and ahead.ready_on(line["key"])) or soonest)

    date_commitments(release, commitments, own_day, rest_ready_on)
