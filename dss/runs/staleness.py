"""What has changed under a plan since its run froze the plant and the order book."""

import json
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from django.db import connection
from django.utils.translation import get_language, ngettext
from django.utils.translation import gettext as _

from dss.core.choices import Choices
from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from dss.core.memo import Memo, state_of
from dss.core.snapshot import Snapshot
from dss.models import Run, RunInput
from dss.runs.inputs import with_shared_input
from orders.errors import ConflictError
from orders.formats import first_few
from orders.models import OrderLine, Plant
from orders.models.book import line_key

NAMES_SHOWN = 3
# A plan made before one of these changed is still the plan that the planner would get.
COSMETIC_LINE_FACTS = ("description",)
COSMETIC_FACTS = ("newest_line", "colours", "operations", "stages", "fallback", "as_ordered")
VALUES = ("terms", "value", "split_cost", "partial_cost")
# From this many lines on, building the problem anew takes longer than a page should.
LARGE_BOOK = 1000

_known: Memo[list[str]] = Memo(200)


def changes_under(run: Run) -> list[str]:
    """Sentences on what has changed. There are none if planning now would solve the same problem."""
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


def _compare(run: Run, plant: Plant) -> list[str]:
    then = with_shared_input(run).input
    if len(then.lines) >= LARGE_BOOK and (sentences := _edited_lines(run)):
        return sentences
    try:
        now = kind_of(plant).planning.build(plant, run.cycle, Choices.read(run.choices))
    except ConflictError as error:
        return [str(error)]
    sentences = [*_line_changes(then, now), *_plant_changes(then, now)]
    built = then.facts.get("as_ordered", then.problem)
    sentences = sentences or list(_line_changes(then, now, with_values=True))
    if not sentences and (
        (built, then.lookahead) != (now.problem, now.lookahead) or _comparable(then.facts) != _comparable(now.facts)
    ):
        sentences.append(_("The plant's data has changed."))
    return sentences


def _comparable(facts: Mapping[str, object]) -> object:
    return json.loads(json.dumps({name: value for name, value in facts.items() if name not in COSMETIC_FACTS}))


def _edited_lines(run: Run) -> list[str]:
    """A quick test: sentences on the lines whose quantity or date was edited. If none, the plan may still be stale."""
    edited: Any = OrderLine.objects.filter(plant=run.plant_id, updated_at__gt=run.created_at).with_state()
    rows = edited.values_list("pk", "order", "line", "to_plan_now", "promised", "due")
    after, ids = {}, set()
    for pk, order, line, castings, promised, due in rows:
        ids.add(pk)
        if castings:
            after[line_key(order, line)] = (castings, (promised or due).isoformat())
    before = {
        line["key"]: (line["castings"] + line.get("from_stock", 0), line["due"])
        for line in run.input.lines
        if line["id"] in ids
    }
    return [] if before == after else list(_line_sentences(before, after, [key for key in after if key in before]))


def _line_changes(then: RunInput, now: Snapshot, with_values: bool = False) -> Iterator[str]:
    """A line's value depends on the whole book, so it names a line as changed only where nothing else has."""
    before, after = _lines(then, with_values), _lines(now, with_values)
    return _line_sentences(before, after, [key for key in after if key in before and before[key] != after[key]])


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


def _lines(frozen: RunInput | Snapshot, with_values: bool) -> dict[str, object]:
    blank = dict.fromkeys(COSMETIC_LINE_FACTS + (() if with_values or frozen.lookahead is None else VALUES))
    items = {item["id"]: item | blank for item in frozen.problem.get("items", [])}
    return {line["key"]: ({**line, **blank}, items.get(line["key"])) for line in frozen.lines}


def _plant_changes(then: RunInput, now: Snapshot) -> Iterator[str]:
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
