"""Reading a run's stored input. On a large book that is megabytes of JSON, and every page about the plan needs it."""

import json

from dss.core.kind import kind_of
from dss.core.memo import Memo
from dss.core.plan_view import PlanView
from dss.models import Run, RunInput

# Some 25 MB each at 10,000 lines. A workbench reads two: its plan, and the one before.
_inputs: Memo[RunInput] = Memo(8)


def with_shared_input(run: Run) -> Run:
    """The same run, whose `input` is now parsed once for all its readers. None of them may change it."""
    link = Run._meta.get_field("input")
    if not link.is_cached(run):
        frozen = _inputs.get((run.pk, run.created_at), lambda: RunInput.objects.defer("warm_start").get(run=run))
        link.set_cached_value(run, frozen)
    return run


def share_input(run: Run) -> None:
    """Keep the input of a run that this process has just stored, which saves reading it back."""
    given = run.input
    facts = json.loads(json.dumps(given.facts))
    kept = RunInput(run_id=run.pk, problem=given.problem, lookahead=given.lookahead, lines=given.lines, facts=facts)
    _inputs.get((run.pk, run.created_at), lambda: kept)


def view_of(run: Run) -> PlanView:
    return kind_of(run.plant).view(with_shared_input(run))
