"""A stale plan, checked against the plant's data as it is.

If it holds, it becomes a run of its own, with today's problem and the same first cycle. The first run stays as it was.
"""

from dataclasses import dataclass, field
from datetime import date
from zoneinfo import ZoneInfo

from django.contrib.auth.models import User
from django.utils import timezone

from dss.core.kind import CarriedPlan, kind_of
from dss.core.snapshot import LineFacts
from dss.models import Run, RunInput
from dss.runs.staleness import Comparison
from orders.errors import ConflictError

# In a run's findings, the id of the run whose plan it carries over.
CARRIED_FROM = "carried_from"


@dataclass(frozen=True)
class LineChange:
    """The castings to plan and the due date, when the plan was made and now. None where the line was not open."""

    line: str
    customer: str
    part: str
    in_plan: bool
    castings_before: int | None
    castings_now: int | None
    due_before: date | None
    due_now: date | None


@dataclass(frozen=True)
class Recheck:
    """`seen` stands for these very changes. There is a `carried` plan if there are changes and no `faults`."""

    changes: list[str] = field(default_factory=list)
    lines: list[LineChange] = field(default_factory=list)
    seen: str | None = None
    faults: list[str] = field(default_factory=list)
    carried: Run | None = None
    warnings: list[str] = field(default_factory=list)


def recheck(run: Run) -> Recheck:
    """For a finished run that has a plan for the next cycle. `run.plant` must be freshly read."""
    plant = run.plant
    # A day's passing can end a quote, and raises no revision.
    if (plant.revision, plant.today()) == (run.revision, run.created_at.astimezone(ZoneInfo(plant.time_zone)).date()):
        return Recheck()
    try:
        comparison = Comparison(run, plant)
    except ConflictError as error:
        return Recheck(faults=[str(error)])
    if not (changes := comparison.sentences()):
        return Recheck()
    lines, outcome = _line_changes(run, comparison), kind_of(plant).rechecking.carry_over(run, comparison.whole)
    if not isinstance(outcome, CarriedPlan):
        return Recheck(changes, lines, faults=outcome)
    return Recheck(changes, lines, comparison.digest(), carried=_as_run(run, outcome), warnings=outcome.warnings)


def store_carried(copy: Run, user: User | None) -> Run:
    frozen = copy.input
    copy.pk, copy.created_by = None, user
    copy.save()
    frozen.run = copy
    frozen.save(force_insert=True)
    return copy


def _as_run(run: Run, carried: CarriedPlan) -> Run:
    """The carried plan as a run that can be read, but is not stored. It has no bound, as none was proved for it."""
    frozen, now = carried.snapshot, timezone.now()
    # It has the first run's id, so that queries about it work. Caches tell the two apart by `created_at`.
    copy = Run(
        pk=run.pk,
        created_at=now,
        finished_at=now,
        plant=run.plant,
        revision=run.plant.revision,
        status=Run.Status.DONE,
        plan=carried.plan,
        lookahead=carried.lookahead,
        objective=carried.plan["objective"],
        findings={CARRIED_FROM: run.pk},
        **{name: getattr(run, name) for name in ("scenario_id", "cycle", "choices", "method", "time_limit", "lane")},
    )
    copy.input = RunInput(problem=frozen.problem, lookahead=frozen.lookahead, lines=frozen.lines, facts=frozen.facts)
    return copy


def _line_changes(run: Run, comparison: Comparison) -> list[LineChange]:
    """Those of the plan's own lines first."""
    before, now = ({line["key"]: line for line in side.lines} for side in (comparison.then, comparison.now))
    served = kind_of(run.plant).releases.shares(run)
    changes = []
    for key in comparison.changed_lines():
        line = now.get(key) or before[key]
        (had, was_due), (has, is_due) = _ordered(before.get(key)), _ordered(now.get(key))
        changes.append(LineChange(key, line["customer"], line["part"], line["id"] in served, had, has, was_due, is_due))
    return sorted(changes, key=lambda change: not change.in_plan)


def _ordered(line: LineFacts | None) -> tuple[int | None, date | None]:
    if line is None:
        return None, None
    return line["castings"] + line.get("from_stock", 0), date.fromisoformat(line["due"])
