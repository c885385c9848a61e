"""Carrying out a jobbing plant's run, which plans the cycles ahead or leaves room for accepted quotes."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, cast

import solvers
from dss.kinds.cycle.planning.facts import CycleFacts
from dss.models import Run
from dss.runs import findings
from dss.runs.fallback import solve_or_fall_back
from dss.runs.first_plan import uncompiled_plan
from dss.runs.solving import Attempt
from solvers.core.base import Plan as AnyPlan
from solvers.core.stop import Stop
from solvers.cycle.methods.common.washes import without_idle_washes
from solvers.cycle.plan import Heat, Plan
from solvers.cycle.problem import Problem
from solvers.files.reading import build
from solvers.lookahead.plan import CycleHeats
from solvers.lookahead.plan import Plan as LookaheadPlan
from solvers.lookahead.problem import Problem as LookaheadProblem
from solvers.registry import plan_type, problem_from
from solvers.solving import Result, plan_file

# What a method that plans one cycle leaves of the time, for the cycles after it.
SHARE_AHEAD, SECONDS_AHEAD, SECONDS_AHEAD_PER_LINE = 0.3, 1.0, 1e-3
NEXT_CYCLE_BOUND_SECONDS = 0.05
# With more items than this for each second of its limit, a run would spend over a tenth of it on that bound.
BOUND_ITEMS_PER_SECOND = 5000


class JobbingAttempt(Attempt):
    @cached_property
    def problem(self) -> Problem:
        """A look-ahead has the same equipment, locks and items, so their references need no second look."""
        given = self.run.input
        return build(Problem, given.problem) if given.lookahead else cast(Problem, problem_from(given.problem))

    def work(self) -> Callable[[], None]:
        given = self.run.input
        # Each look-ahead plan with its first cycle's plan, by the id of the latter, so that they are saved together.
        self.lookaheads: dict[int, tuple[AnyPlan, LookaheadPlan]] = {}
        start = self.run.lookahead or given.warm_start or self._latest_lookahead()
        return partial(self._plan, given.problem, given.lookahead, given.facts, start)

    def methods(self) -> list[tuple[str, str]]:
        if not self.run.input.lookahead:
            return super().methods()
        return (
            [("lookahead", "auto")] if self.run.method == "auto" else [*super().methods(), ("lookahead", "keep-first")]
        )

    def note_first_plan(self) -> None:
        given = self.run.input
        if not given.lookahead:
            if not given.facts.get("held_items"):
                super().note_first_plan()
        elif self.run.method == "auto" and (plan := uncompiled_plan(given.lookahead)):
            whole = cast(LookaheadPlan, plan_file(problem_from(given.lookahead), plan, plan.method or self.run.method))
            first = self._next_cycle(whole.heats_of(given.lookahead["cycles"][0]["id"]), 0.0)
            self.lookaheads[id(first)] = (first, whole)
            self.latest = first

    def plan_columns(self, plan: AnyPlan) -> dict[str, Any]:
        _, lookahead = self.lookaheads.get(id(plan), (None, None))
        return {"lookahead": lookahead and lookahead.model_dump()}

    def traced(self, plan: AnyPlan) -> AnyPlan:
        return self.lookaheads[id(plan)][1] if self.run.method == "auto" and id(plan) in self.lookaheads else plan

    def is_no_worse(self, plan: AnyPlan) -> bool:
        """A better plan of the whole book may well be worth less in its first cycle alone."""
        return id(plan) in self.lookaheads or super().is_no_worse(plan)

    def _latest_lookahead(self) -> dict[str, Any] | None:
        """Planning again starts from the last plan that was made with the same choices, and so tends to keep it."""
        run = self.run
        same = Run.objects.filter(
            plant=run.plant_id, cycle=run.cycle, purpose="plan", method="auto", choices=run.choices
        )
        earlier = same.filter(pk__lt=run.pk, lookahead__isnull=False).values_list("lookahead", flat=True)
        return earlier.first() if run.method == "auto" else None

    def _plan(self, problem_file: Any, lookahead_file: Any, facts: CycleFacts, start: Any) -> None:
        self.stop = Stop(self.run.time_limit, cancelled=self.is_halted)
        lookahead = cast(LookaheadProblem, problem_from(lookahead_file)) if lookahead_file else None
        warm = build(plan_type(start["kind"]), start) if start else None
        if lookahead is not None and self.run.method == "auto":
            result = self._plan_lookahead(lookahead, "auto", _as_lookahead(lookahead, warm))
        else:
            held = problem_file | {"items": [*problem_file["items"], *facts.get("held_items", ())]}
            result = self._plan_cycle(held, lookahead, facts.get("fallback"), warm)
        self.reasons = result.reasons
        if not result.plan.found:
            self.latest = Plan(**result.plan.model_dump(include={"method", "seconds", "status", "reason"}))
            self.findings = findings.conflicts(self.problem, self.latest)

    def _plan_lookahead(
        self, lookahead: LookaheadProblem, method: str, warm: LookaheadPlan | None, own: Plan | None = None
    ) -> Result:
        """`own` is the first cycle's plan file, where another method has made it."""

        def note(plan: AnyPlan, seconds: float = 0.0) -> None:
            if plan.found:
                plan = cast(LookaheadPlan, plan)
                first = own or self._next_cycle(plan.heats_of(lookahead.cycles[0].id), seconds)
                first = first.model_copy(update={"seconds": round(self.stop.elapsed, 3)})
                self.lookaheads[id(first)] = (first, plan)
                self.latest = first

        result = solvers.solve(
            lookahead,
            method,
            time_limit=self.stop.remaining,
            seed=self.run.seed,
            warm_start=warm,
            cancelled=self.is_halted,
            progress=note,
        )
        has_time = len(self.run.input.problem["items"]) <= BOUND_ITEMS_PER_SECOND * self.run.time_limit
        note(result.plan, NEXT_CYCLE_BOUND_SECONDS if has_time else 0.0)
        return result

    def _plan_cycle(
        self, held_file: Any, lookahead: LookaheadProblem | None, fallback: Any, warm: AnyPlan | None
    ) -> Result:
        """Plans the next cycle with the quotes' pieces in it, takes those out, and then plans the cycles ahead."""
        has_quotes = len(held_file["items"]) > len(self.problem.items)
        seconds_ahead = 0.0 if lookahead is None else SECONDS_AHEAD + SECONDS_AHEAD_PER_LINE * len(lookahead.items)
        limit = self.stop.remaining - min(self.stop.remaining * SHARE_AHEAD, seconds_ahead)

        def own(plan: AnyPlan) -> Plan:
            return self._next_cycle(cast(Plan, plan).heats, 0.0) if has_quotes else cast(Plan, plan)

        result = solve_or_fall_back(
            problem_from(held_file) if has_quotes else self.problem,
            fallback,
            method=self.run.method,
            time_limit=limit,
            seed=self.run.seed,
            options=self.run.options,
            warm_start=warm if isinstance(warm, Plan) else None,
            cancelled=self.is_halted,
            progress=lambda plan: self.note(own(plan)) if plan.found else None,
        )
        if result.plan.found:
            self.latest = first = own(result.plan)
            if lookahead is not None:
                self.stop = Stop(min(self.stop.seconds, self.stop.elapsed + seconds_ahead), started=self.stop.started)
                self._plan_lookahead(lookahead, "keep-first", _as_lookahead(lookahead, result.plan), first)
        return result

    def _next_cycle(self, heats: list[Heat], seconds: float) -> Plan:
        """The checked plan file of these heats, less the quotes' pieces. `seconds` may go into its bound."""
        file, named = self.run.input.problem, {key for heat in heats for key in heat.items}
        # The check needs only the items that the heats pour, or must pour.
        needed = [item for item in file["items"] if item["id"] in named or item.get("pin") == "in"]
        items = {item["id"] for item in needed}
        problem = self.problem if seconds else build(Problem, file | {"items": needed})
        ordered = [
            heat.model_copy(update={"items": {k: n for k, n in heat.items.items() if k in items}}) for heat in heats
        ]
        plan = Plan(heats=ordered)
        if any(before.items and not after.items for before, after in zip(heats, ordered, strict=True)):
            plan = without_idle_washes(problem, plan)
        bound = None
        if seconds:
            from solvers.cycle.analysis.bound import relaxed_bound  # Compiled, so only a worker loads it.

            bound = relaxed_bound(problem, Stop(seconds))
        return cast(Plan, plan_file(problem, plan, self.run.method, bound))


def _as_lookahead(lookahead: LookaheadProblem, plan: AnyPlan | None) -> LookaheadPlan | None:
    if isinstance(plan, Plan):
        return LookaheadPlan(cycles=[CycleHeats(id=lookahead.cycles[0].id, heats=plan.heats)]) if plan.found else None
    return cast(LookaheadPlan | None, plan)
