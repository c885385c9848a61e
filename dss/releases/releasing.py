"""Releasing a run's plan to the shop, and taking it back."""

from collections.abc import Iterable
from datetime import date

from django.contrib.auth.models import User
from django.db.models import Q
from django.utils.text import Truncator
from django.utils.translation import gettext as _

import solvers
from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from dss.core.sentences import say
from dss.core.snapshot import ProblemFile
from dss.models import Commitment, Release, ReleaseEvent, Run, Scrap
from dss.models.releases import NOTE_LENGTH
from dss.releases.ledger import note_event, open_commitments, sync_lines
from dss.releases.measuring import figures_at_release
from dss.runs.rechecking import CARRIED_FROM, Recheck, recheck, store_carried
from orders.errors import ConflictError, Fault, InvalidDataError
from orders.models import OrderLine
from orders.services import bulk
from orders.services.writing import changing_if_needed

REASONS_SHOWN = 3


def release_run(run: Run, user: User | None, seen: str | None = None) -> Release:
    """Freeze a run's plan as its cycle's. Asked again for the same run, it returns the same release.

    A stale plan needs the `seen` of its recheck. The release then has a run of its own, with the plant's data as it is.
    """
    with changing_if_needed(run.plant, user) as (change, written):
        run = Run.objects.select_related("input").get(pk=run.pk)
        run.plant = change.plant
        if release := release_of(run):
            return release
        found = recheck_for_release(run)
        _require_seen(found, seen)
        run = store_carried(found.carried, user) if found.carried else run
        written.append(run)
        releases = kind_of(run.plant).releases
        release = Release.objects.create(
            plant=run.plant,
            run=run,
            cycle=run.cycle,
            delivery=date.fromisoformat(run.input.facts["delivery"]),
            facts=run.input.facts,
            released_at=change.at,
            updated_at=change.at,
        )
        commitments = _commit(release, releases.shares(run))
        releases.freeze(change, release, commitments)
        sync_lines(change, release, commitments)
        release.figures = figures_at_release(run, commitments)
        castings, note = (
            sum(each.castings for each in commitments),
            Truncator(" ".join(found.changes)).chars(NOTE_LENGTH),
        )
        note_event(change, release, ReleaseEvent.Action.RELEASED, castings, note)
    return release


def release_of(run: Run) -> Release | None:
    own = Q(run=run) | Q(**{f"run__findings__{CARRIED_FROM}": run.pk})
    return Release.objects.filter(own, plant=run.plant_id, cycle=run.cycle).standing().first()


def require_releasable(run: Run) -> None:
    """Raises `ConflictError` with the reason, if the run's plan may not be released now as it is."""
    _require_seen(recheck_for_release(run), None)


def recheck_for_release(run: Run) -> Recheck:
    """What has changed under the plan, and what forbids its release. Raises `ConflictError` if it is no candidate."""
    if run.purpose != "plan":
        raise ConflictError(_("This run answers a question about a plan. Release the plan itself."))
    if not run.finished:
        raise ConflictError(_("This plan is still being improved. Wait for it, or stop it, and then release it."))
    if not run.has_plan:
        raise ConflictError(_("This run found no plan, so there is nothing to release."))
    if Release.objects.filter(plant=run.plant, cycle=run.cycle).standing().exists():
        raise ConflictError(
            _("Another plan is already released for cycle %(cycle)d. Withdraw it first, or plan the next cycle.")
            % {"cycle": run.cycle}
        )
    if run.cycle != (cycle := next_cycle(run.plant)):
        raise ConflictError(
            _("This plan is stale: it is for cycle %(planned)d, and the next cycle is now %(next)d. Plan again.")
            % {"planned": run.cycle, "next": cycle}
        )
    found = recheck(run)
    if found.faults:
        return found
    run = found.carried or run
    _refuse(_("This plan breaks a rule, and cannot be released. %(reasons)s"), _broken_rules(run, run.input.problem))
    _refuse(
        _("This plan needs capacity that the plant does not have. Enter it under Plant data first. %(reasons)s"),
        _broken_rules(run, kind_of(run.plant).releases.real_problem(run)),
    )
    return found


def _require_seen(found: Recheck, seen: str | None) -> None:
    stale = _("This plan is stale. Plan again, and release the new plan. %(reasons)s")
    _refuse(stale, found.faults and [" ".join(found.changes), *found.faults])
    if found.seen and not seen:
        sentence = _("This plan is stale, but it still holds. Plan again, or look at the changes first. %(reasons)s")
        _refuse(sentence, found.changes)
    if found.seen and seen != found.seen:
        raise ConflictError(_("More has changed since you looked, so this stale plan was not released. Look again."))


def withdraw(release: Release, user: User | None, note: str) -> Release:
    """Put everything back as it was before the release. Asked again, it changes nothing."""
    if not note.strip():
        raise InvalidDataError(Fault(_("Say why the plan is withdrawn."), "note"))
    with changing_if_needed(release.plant, user) as (change, written):
        release.refresh_from_db()
        if release.state == Release.State.WITHDRAWN:
            return release
        written.append(release)
        if obstacle := why_not_withdraw(release):
            raise ConflictError(obstacle)
        commitments = open_commitments(release)
        kind_of(release.plant).releases.undo_release(change, release)
        release.state = Release.State.WITHDRAWN
        sync_lines(change, release, commitments)
        castings = sum(each.castings for each in commitments)
        note_event(change, release, ReleaseEvent.Action.WITHDRAWN, castings, note.strip())
    return release


def why_not_withdraw(release: Release) -> str | None:
    poured = release.heats.exclude(melted=None).exists() or release.lots.exclude(poured=None).exists()
    if release.state != Release.State.RELEASED or poured or Scrap.objects.filter(commitment__release=release).exists():
        return _("Work is recorded against cycle %(cycle)d, so it cannot be withdrawn.") % {"cycle": release.cycle}
    if later := Release.objects.filter(plant=release.plant, cycle__gt=release.cycle).standing().first():
        return _("Cycle %(later)d was planned to follow cycle %(cycle)d. Withdraw cycle %(later)d first.") % {
            "later": later.cycle,
            "cycle": release.cycle,
        }
    return None


def order_terms(line: OrderLine) -> dict[str, float | str | None]:
    """What an order can change under a release, beside its part, alloy and status."""
    names = ("quantity", "poured_kg", "net_kg", "pieces_per_mould")
    return {"due": line.due.isoformat(), **{name: getattr(line, name) for name in names}}


def _commit(release: Release, shares: dict[int, tuple[int, int]]) -> list[Commitment]:
    lines = OrderLine.objects.in_bulk(shares)
    commitments = [
        Commitment(
            release=release,
            line=line,
            part_id=line.part_id,
            alloy_id=line.alloy_id,
            facts=facts,
            ordered=order_terms(line),
            castings=shares[line.pk][0],
            planned=shares[line.pk][1],
            from_stock=facts.get("from_stock", 0),
        )
        for facts in release.run.input.lines
        if (line := lines.get(facts["id"]))
    ]
    return Commitment.objects.bulk_create(commitments, bulk.BATCH)


def _broken_rules(run: Run, problem_file: ProblemFile) -> list[str]:
    verdict = solvers.check(solvers.read_problem(problem_file), solvers.read_plan(run.plan or {}))
    return [say(rule) for rule in verdict.broken]


def _refuse(sentence: str, reasons: Iterable[str]) -> None:
    if shown := list(reasons)[:REASONS_SHOWN]:
        raise ConflictError(sentence % {"reasons": " ".join(filter(None, shown))})
