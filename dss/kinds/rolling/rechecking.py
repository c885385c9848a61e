"""Sets a rolling plan against data that has changed since it was made."""

from collections import Counter
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

import solvers
from dss.core.kind import CarriedPlan
from dss.core.plan_view import Shortfall
from dss.core.sentences import say
from dss.core.snapshot import Snapshot
from dss.kinds.rolling.base.kind import RollingKind
from dss.kinds.rolling.base.schedule import Schedule
from dss.kinds.rolling.workbench.shortfalls import describe, shortfalls_in
from dss.models import Run
from orders.formats import first_few
from solvers.closest.fitting import fit
from solvers.solving import plan_file

NAMES_SHOWN = 3


@dataclass(frozen=True)
class RollingRechecking:
    kind: RollingKind

    def lines_concerned(self, frozen: Snapshot) -> set[str]:
        """A line due after the horizon counts only through what it makes the problem ask for."""
        due_by = frozen.facts.get("due_by", frozen.facts["last_day"])
        needed = {need[0] for item in frozen.facts["items"] for need in item["needs"]}
        return {
            line["key"]
            for line in frozen.lines
            if line["key"] in needed or (line["waits"] != "hold" and line["due"] <= due_by)
        }

    def essentials(self, frozen: Snapshot, run: Run) -> Snapshot:
        """Without the items that are neither asked for nor made. The costs of setups are in the problem too."""
        made = {lot.item.id for lot in self.kind.schedule_of(run).lots} if run.has_plan else set()
        items = [item for item in frozen.facts["items"] if item["id"] in made or item["needs"] or item.get("ahead")]
        kept = {item["id"] for item in items}
        problem = dict(frozen.facts.get("as_ordered", frozen.problem))
        for section in problem.keys() & {"items", "parts"}:
            problem[section] = [item for item in problem[section] if item["id"] in kept]
        if "parts" in problem:
            mounted = {
                machine["id"]: machine["mounted"] for machine in problem["machines"] if machine["mounted"] in kept
            }
            problem["machines"] = [machine | {"mounted": mounted.get(machine["id"])} for machine in problem["machines"]]
        facts = {
            "items": [item | {"description": None} for item in items],
            "urgency": {name: weights for name, weights in frozen.facts.get("urgency", {}).items() if name in kept},
            "in_time_later": sorted(self.lines_concerned(frozen) & set(frozen.facts.get("in_time_later", ()))),
            "setup_costs": None,
        }
        return Snapshot(problem, frozen.lines, {**frozen.facts, **facts})

    def carry_over(self, run: Run, now: Snapshot) -> CarriedPlan | list[str]:
        """Only the first cycle is released. Hard demand that falls due after it can be left to the next plan."""
        before = self.kind.schedule_of(run)
        if run.input.facts["periods"] != now.facts["periods"]:
            return [_("It was made for other working periods than the plant has.")]
        ordered = solvers.read_problem(now.problem)
        problem, plan = fit(ordered, before.plan, before.problem)
        if broken := solvers.check(problem, plan).broken:
            return [say(rule) for rule in broken]
        if problem != ordered:
            now = replace(now, problem=problem.model_dump(), facts={**now.facts, "as_ordered": now.problem})
        carried = plan_file(problem, plan, run.method).model_dump()
        after = self.kind.schedule(now, carried)
        if parts := sorted({lot[0] for lot in _released_lots(before) ^ _released_lots(after)}):
            sentence = _("It makes parts that are not ordered any more, or whose mould has changed: %(names)s.")
            return [sentence % {"names": first_few(parts, NAMES_SHOWN)}]
        further = _further_shortfalls(before, after)
        first_cycle = {period.day for period in after.periods[: after.released]}
        if at_once := [short for short in further if short.day in first_cycle]:
            return [describe(after, short) for short in at_once]
        return CarriedPlan(now, carried, warnings=[describe(after, short) for short in further])


def _released_lots(schedule: Schedule) -> set[tuple[str, str, int, str, int, int]]:
    return {
        (lot.item.part, lot.item.alloy, lot.period, lot.place, lot.turn, lot.castings) for lot in schedule.released_lots
    }


def _further_shortfalls(before: Schedule, after: Schedule) -> list[Shortfall]:
    """Those by which an item, up to their day, is shorter than it was."""
    earlier, further = shortfalls_in(before), []
    total: Counter[tuple[str, str]] = Counter()
    for short in shortfalls_in(after):
        item = short.part, short.alloy
        total[item] += short.castings
        if total[item] > sum(old.castings for old in earlier if (old.part, old.alloy) == item and old.day <= short.day):
            further.append(short)
    return further
