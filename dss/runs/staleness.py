"""What has changed under a plan since its run froze the plant and the order book."""

import hashlib
import json
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any

from django.db import connection
from django.utils.translation import get_language, ngettext
from django.utils.translation import gettext as _

from dss.core.choices import Choices
from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from dss.core.memo import Memo, state_of
from dss.core.snapshot import Snapshot
from dss.models import Run
from dss.runs.inputs import with_shared_input
from orders.errors import ConflictError
from orders.formats import first_few
from orders.models import OrderLine, Plant
from orders.models.book import line_key

NAMES_SHOWN = 3
# A plan made before one of these changed is still the plan that the planner would get.
COSMETIC_LINE_FACTS = ("description",)
COSMETIC_FACTS = ("newest_line", "colours", "operations", "days", "fallback", "as_ordered")
VALUES = ("terms", "value", "split_cost", "partial_cost")
# From this many lines on, building the problem anew takes longer than a page should.
LARGE_BOOK = 1000
# An edit that is stamped this long before a run may have been committed after the run read the book.
OVERLAP = timedelta(seconds=5)

_known: Memo[list[str]] = Memo(200)


def changes_under(run: Run) -> list[str]:
    """Sentences on what has changed. There are none if nothing has that could touch the plan."""
    plant = Plant.objects.get(pk=run.plant_id)
    if (cycle := next_cycle(plant)) != run.cycle:
        return [
            _("This plan is for cycle %(planned)d, and the next cycle to plan is now %(next)d.")
            % {"planned": run.cycle, "next": cycle}
        ]
    if plant.revision == run.revision:
        return []
    if connection.in_atomic_block:  # The plant may yet change within this revision.
        return _compare(run, plant)
    return _known.get((run.pk, run.created_at, state_of(plant), get_language()), lambda: _compare(run, plant))


class Comparison:
    """What a run froze, beside the plant as it stands. Raises `ConflictError` if that cannot be planned.

    `whole` is all of the plant. `then` and `now` lack what cannot touch the run's plan.
    """

    def __init__(self, run: Run, plant: Plant) -> None:
        kind, frozen = kind_of(plant), _frozen(run)
        built = kind.planning.build(plant, run.cycle, Choices.read(run.choices))
        self.whole = replace(built, facts=json.loads(json.dumps(built.facts)))
        keys = kind.rechecking.lines_concerned(frozen) | kind.rechecking.lines_concerned(self.whole)
        self.then, self.now = (_only(keys, kind.rechecking.essentials(side, run)) for side in (frozen, self.whole))

    def sentences(self) -> list[str]:
        sentences = [*self._line_sentences(), *_plant_changes(self.then, self.now)]
        # A line's value depends on the whole book, so it names a line as changed only where nothing else has.
        sentences = sentences or list(self._line_sentences(with_values=True))
        if not sentences and _substance(self.then) != _substance(self.now):
            sentences.append(_("The plant's data has changed."))
        return sentences

    def changed_lines(self) -> list[str]:
        """The keys of the lines that are new, gone or changed."""
        before, after = _lines(self.then, False), _lines(self.now, False)
        return [key for key in before | after if before.get(key) != after.get(key)]

    def digest(self) -> str:
        """The same until something else changes that could touch the plan."""
        state = json.dumps([_lines(self.now, True), *_substance(self.now)], sort_keys=True)
        return hashlib.sha256(state.encode()).hexdigest()[:32]

    def _line_sentences(self, with_values: bool = False) -> Iterator[str]:
        before, after = _lines(self.then, with_values), _lines(self.now, with_values)
        return _line_sentences(before, after, [key for key in after if key in before and before[key] != after[key]])


def _compare(run: Run, plant: Plant) -> list[str]:
    if len(_frozen(run).lines) >= LARGE_BOOK and (sentences := _edited_lines(run, plant)):
        return sentences
    try:
        return Comparison(run, plant).sentences()
    except ConflictError as error:
        return [str(error)]


def _frozen(run: Run) -> Snapshot:
    given = with_shared_input(run).input
    return Snapshot(given.problem, given.lines, given.facts, given.lookahead)


def _only(keys: Collection[str], frozen: Snapshot) -> Snapshot:
    return replace(frozen, lines=[line for line in frozen.lines if line["key"] in keys and line["waits"] != "hold"])


def _substance(frozen: Snapshot) -> tuple[object, object, Mapping[str, object]]:
    facts = {name: value for name, value in frozen.facts.items() if name not in COSMETIC_FACTS}
    return frozen.problem, frozen.lookahead, facts


def _edited_lines(run: Run, plant: Plant) -> list[str]:
    """A quick test: sentences on the plain edits that surely touch the plan. If none, the plan may still be stale."""
    frozen = _frozen(run)
    keys = kind_of(plant).rechecking.lines_concerned(frozen)
    last_due = max((line["due"] for line in frozen.lines if line["key"] in keys), default="")
    edited: Any = OrderLine.objects.filter(plant=plant, updated_at__gt=run.created_at - OVERLAP).with_state()
    rows = edited.values_list("pk", "order", "line", "to_plan_now", "promised", "due", "ready", "status", "updated_at")
    after, ids, later, known = {}, set(), set(), {line["key"] for line in frozen.lines if line["waits"] != "hold"}
    for pk, order, line, castings, promised, due, ready, status, updated_at in rows:
        ids.add(pk)
        key, day = line_key(order, line), (promised or due).isoformat()
        is_new = key not in known and (frozen.lookahead is not None or (day <= last_due and ready is None))
        if castings and status != OrderLine.Status.HOLD and (key in keys or is_new):
            after[key] = (castings, day)
        if updated_at > run.created_at:
            later.add(key)
    before = {
        line["key"]: (line["castings"] + line.get("from_stock", 0), line["due"])
        for line in frozen.lines
        if line["id"] in ids and line["key"] in keys
    }
    changed = [key for key in after if key in before and (key in later or before[key] != after[key])]
    return [] if before == after else list(_line_sentences(before, after, changed))


def _line_sentences(before: Collection[str], after: Collection[str], changed: list[str]) -> Iterator[str]:
    if new := [key for key in after if key not in before]:
        yield ngettext("%(count)d line is new: %(names)s.", "%(count)d lines are new: %(names)s.", len(new)) % _few(new)
    if gone := [key for key in before if key not in after]:
        yield ngettext(
            "%(count)d line is no longer open: %(names)s.", "%(count)d lines are no longer open: %(names)s.", len(gone)
        ) % _few(gone)
    if changed:
        yield ngettext(
            "%(count)d line has changed: %(names)s.", "%(count)d lines have changed: %(names)s.", len(changed)
        ) % _few(changed)


def _lines(frozen: Snapshot, with_values: bool) -> dict[str, object]:
    blank = dict.fromkeys(COSMETIC_LINE_FACTS + (() if with_values or frozen.lookahead is None else VALUES))
    items = {item["id"]: item | blank for item in frozen.problem.get("items", [])}
    return {line["key"]: ({**line, **blank}, items.get(line["key"])) for line in frozen.lines}


def _plant_changes(then: Snapshot, now: Snapshot) -> Iterator[str]:
    sentences = {
        "reactors": _("Reactors have changed: %(names)s."),
        "furnaces": _("Furnaces have changed: %(names)s."),
        "machines": _("Machines have changed: %(names)s."),
        "operations": _("Operations have changed: %(names)s."),
        "periods": _("Working periods have changed: %(names)s."),
        "alloys": _("Alloys have changed: %(names)s."),
    }
    for section, sentence in sentences.items():
        before, after = _by_id(then.problem.get(section, [])), _by_id(now.problem.get(section, []))
        if codes := [code for code in before | after if before.get(code) != after.get(code)]:
            yield sentence % _few(codes)
    if any(then.problem.get(rule) != now.problem.get(rule) for rule in ("forbidden", "economic")):
        yield _("The rules for which alloy may follow which have changed.")
    if then.facts.get("delivery") != now.facts.get("delivery"):
        yield _("The calendar has changed.")


def _by_id(records: list[Any]) -> dict[str, object]:
    return {record["id"] if isinstance(record, dict) else record: record for record in records}


def _few(names: list[str]) -> dict[str, object]:
    return {"count": len(names), "names": first_few(names, NAMES_SHOWN)}
