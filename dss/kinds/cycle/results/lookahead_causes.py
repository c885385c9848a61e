"""When the look-ahead pours a line that is not in the next cycle, and why then."""

from collections import Counter
from math import floor

from django.utils.translation import gettext as _

from dss.core.mould_limits import MouldLimit
from dss.core.plan_view import Cause
from dss.core.sentences import say
from dss.core.snapshot import LineFacts
from dss.kinds.cycle.planning.reasons import why_no_room
from dss.kinds.cycle.results.causes import rest_of_joint, waiting
from dss.kinds.cycle.results.lookahead import Lookahead, PlannedCycle
from orders.formats import day, short_day
from solvers.core.base import within
from solvers.core.errors import Message
from solvers.lookahead.problem import Item

# What a cycle lacks: ("operation", its name), the cause and the id of a mould limit, or this.
HEATS = ("heats", "")


def cause_of(ahead: Lookahead, line: LineFacts) -> Cause | None:
    key = line["key"]
    finish = ahead.finish.get(key)
    if key not in ahead.items:
        return _outside(ahead, line, finish)
    if finish is None and "joint_moulds" in line:
        return rest_of_joint(line)
    if finish is None:
        return Cause("unplanned", _("Cannot be planned"), say(why_unplanned(ahead, key)[1]))
    if finish == ahead.first:
        return None
    start = first_allowed(ahead, key)
    fields = {
        "cycle": finish,
        "first": start,
        "due": day(line["due"]),
        "short_due": short_day(line["due"]),
        "delivery": day(ahead.ready_on(key)),
    }
    name, held_back = "", line["waits"] == "pattern" and start > ahead.last_on_time(key)
    if key in ahead.late and finish <= ahead.first + line["slack"] and not held_back:
        code, label = "ships_together", _("Waits for its order: cycle %(cycle)d")
        sentence = _("It is due on %(due)s, but the lines that it ships together with are not all ready by then.")
    elif finish > max(start, ahead.last_on_time(key)):
        lack, name = _blocker(ahead, key, start, finish)
        code, label, sentence = _late(lack)
    elif start > ahead.first:
        code, label, sentence = _held_back(line)
    elif (name := _full_limit(ahead, key)) and (limit := MouldLimit.of(name)):
        code, label = limit.cause, _("%(name)s is full: cycle %(cycle)d")
        sentence = _("It is due on %(due)s. %(name)s has no room for more of its moulds in this cycle.")
    else:
        code, label = "later", _("Due %(short_due)s: cycle %(cycle)d has room")
        sentence = _("It is due on %(due)s, and cycle %(cycle)d has room for it.")
    fields["name"] = limit.name if (limit := MouldLimit.of(name)) else name
    return Cause(code, label % fields, f"{sentence % fields} {_when(line) % fields}")


def first_allowed(ahead: Lookahead, key: str) -> int:
    item = ahead.items[key]
    return ahead.first + max(item.earliest, int(item.pin == "out"))


def is_late_in_any_plan(ahead: Lookahead, key: str) -> bool:
    """Even the first cycle that may take the line delivers it after its date."""
    first = first_allowed(ahead, key) if key in ahead.items else ahead.first
    # A line is planned for a day after its own only if one that it ships with cannot be ready sooner.
    return max(first, ahead.first + ahead.lines[key]["slack"]) > ahead.last_on_time(key)


def why_unplanned(ahead: Lookahead, key: str) -> tuple[str, Message]:
    """The code and the sentence that say why no cycle of the look-ahead finishes a line."""
    item, count = ahead.items[key], len(ahead.horizon)
    if "joint_moulds" in ahead.lines.get(key, ()):
        return "too_heavy", Message("Only some of its moulds are booked on two furnaces that tap together.")
    whole = item.all_or_none and item.quantity > 1
    cycles = ahead.horizon[first_allowed(ahead, key) - ahead.first :]
    lacks = Counter(_lacks(cycle, item, item.quantity if whole else 1) for cycle in cycles)
    if None in lacks:
        return "unplanned", Message("The plan has found no place for it yet. Improve the plan, or pin it in.")
    word, name = next((lack for lack, _count in lacks.most_common() if lack), HEATS)
    return word, why_no_room(name, whole, count)


def _outside(ahead: Lookahead, line: LineFacts, finish: int | None) -> Cause:
    cause = waiting(line)
    if finish is None:
        return cause
    fields = {"cycle": finish, "delivery": day(ahead.ready_on(line["key"]))}
    if line["waits"] == "stock":
        when = _when(line)
    else:
        when = _("It lies beyond the horizon, and is expected in cycle %(cycle)d, on %(delivery)s.")
    return Cause(cause.code, cause.label, f"{cause.sentence} {when % fields}")


def _when(line: LineFacts) -> str:
    if "ships_with" in line or "extra_days" in line:
        return _("Cycle %(cycle)d finishes it.")
    return _("Cycle %(cycle)d delivers it on %(delivery)s.")


def _full_limit(ahead: Lookahead, key: str) -> str:
    """The id of a mould limit that keeps the next cycle from taking more of the line, if there is one."""
    item = ahead.items[key]
    return ahead.horizon[0].figures.too_few_moulds(item, item.quantity if item.all_or_none else 1) or ""


def _held_back(line: LineFacts) -> tuple[str, str, str]:
    if line["waits"] == "pattern":
        return "pattern", _("Pattern not ready: cycle %(cycle)d"), _("Its pattern is not ready before cycle %(first)d.")
    if line["waits"] == "early":
        sentence = _("It is due on %(due)s, so the plant allows it no earlier than cycle %(first)d.")
        return "early", _("Too early: cycle %(cycle)d"), sentence
    return "pinned_out", _("Pinned out: cycle %(cycle)d"), _("It is pinned out.")


def _late(word: str) -> tuple[str, str, str]:
    if word in ("pattern_full", "flasks_full"):
        sentence = _("It is due on %(due)s. %(name)s has too few moulds left for it until cycle %(cycle)d.")
        return word, _("%(name)s is full until cycle %(cycle)d"), sentence
    if word == "operation":
        sentence = _("It is due on %(due)s, but %(name)s has too few minutes left for it until cycle %(cycle)d.")
        return "operation_full", _("%(name)s is full until cycle %(cycle)d"), sentence
    if word == "heats":
        sentence = _("It is due on %(due)s, but the heats have too little room left for it until cycle %(cycle)d.")
        return "heats_full", _("Heats are full until cycle %(cycle)d"), sentence
    sentence = _(
        "It is due on %(due)s. An earlier cycle has room for it, but with these weights the plan found it cheaper to "
        "wait than to melt for it. Raise the weight of the due date, or pin it in."
    )
    return "cheaper_later", _("Cheaper in cycle %(cycle)d"), sentence


def _blocker(ahead: Lookahead, key: str, start: int, finish: int) -> tuple[str, str]:
    """What most often keeps a line's last moulds out of the cycles before theirs. Empty if one of them has room."""
    moulds, lacks = ahead.moulds[key][finish], Counter[tuple[str, str]]()
    for cycle in ahead.horizon[start - ahead.first : finish - ahead.first]:
        if (lack := _lacks(cycle, ahead.items[key], moulds)) is None:
            return "", ""
        lacks[lack] += 1
    return lacks.most_common(1)[0][0]


def _lacks(cycle: PlannedCycle, item: Item, moulds: int) -> tuple[str, str] | None:
    """What a cycle has too little of to take these moulds beside its own work."""
    if (name := cycle.figures.too_few_moulds(item, moulds)) and (limit := MouldLimit.of(name)):
        return limit.cause, name
    minutes, free, kg = item.minutes, cycle.figures.free_min, item.weight_kg
    short = [
        load
        for load in cycle.figures.operations
        if not within(minutes.get(load.code, 0) * moulds, max(0.0, free[load.code]))
    ]
    if short:
        return "operation", max(short, key=lambda load: load.share).name
    return (
        HEATS
        if kg and sum(floor(room / kg + 1e-9) * heats for room, heats in cycle.room_for(item.alloy)) < moulds
        else None
    )
