"""The table of kinds and methods. Their modules load on first use, which keeps start-up short."""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any

from solvers.core.base import Plan, Problem, Record, Verdict
from solvers.core.errors import BadInputError
from solvers.cycle.methods.options import BeamOptions, GeneticOptions
from solvers.files.parsing import Source, parse_json
from solvers.files.reading import build, refusal, unknown_id


class NoOptions(Record):
    pass


@dataclass(frozen=True)
class Method:
    """`module` has `solve(problem, search)`. If it runs compiled code it also has `prepare()`, which loads it."""

    module: str
    options: type[Record] = NoOptions

    def load(self) -> ModuleType:
        return import_module(self.module)


# A kind is a package with `problem.Problem`, `plan.Plan` and `check.check`.
METHODS: dict[str, dict[str, Method]] = {
    "cycle": {
        "auto": Method("solvers.cycle.methods.auto"),
        "greedy": Method("solvers.cycle.methods.greedy"),
        "cpsat": Method("solvers.cycle.methods.cpsat"),
        "cpsat-relaxed": Method("solvers.cycle.methods.cpsat_relaxed"),
        "cpsat-alloys": Method("solvers.cycle.methods.cpsat_alloys"),
        "beam": Method("solvers.cycle.methods.beam", BeamOptions),
        "genetic": Method("solvers.cycle.methods.genetic", GeneticOptions),
    },
    "lookahead": {
        "auto": Method("solvers.lookahead.methods.auto"),
        "due-date": Method("solvers.lookahead.methods.due_date"),
        "keep-first": Method("solvers.lookahead.methods.keep_first"),
    },
    "daily": {
        "auto": Method("solvers.daily.methods.auto"),
        "greedy": Method("solvers.daily.methods.greedy"),
        "mip": Method("solvers.daily.methods.mip"),
    },
    "shift": {
        "auto": Method("solvers.shift.methods.auto"),
        "transport": Method("solvers.shift.methods.transport"),
        "priority": Method("solvers.shift.methods.priority"),
        "priority-backlog": Method("solvers.shift.methods.priority_backlog"),
        "mip": Method("solvers.shift.methods.mip"),
    },
    "diecast": {
        "auto": Method("solvers.diecast.methods.auto"),
        "constructive": Method("solvers.diecast.methods.constructive"),
        "mip": Method("solvers.diecast.methods.mip"),
    },
}


def find_method(kind: str, name: str) -> Method:
    if name not in METHODS[kind]:
        raise BadInputError(f'method: no method "{name}" for a {kind} problem; choose from {", ".join(METHODS[kind])}')
    return METHODS[kind][name]


def plan_type(kind: str) -> type[Plan]:
    return import_module(f"solvers.{kind}.plan").Plan


def read_problem(source: Source) -> Problem:
    """Read a problem file's text, bytes or parsed object. Raises `BadInputError`."""
    return problem_from(parse_json(source))


def problem_from(data: dict[str, Any]) -> Problem:
    """Check every field and reference of plain data. A stranger's file must pass `parse_json` first."""
    problem = build(import_module(f"solvers.{_kind_of(data)}.problem").Problem, data)
    if (error := refusal(problem.faults())).faults:
        raise error
    return problem


def read_plan(source: Source, kind: str | None = None) -> Plan:
    """Read a plan file's text, bytes or parsed object, which must be of `kind` if given. Raises `BadInputError`."""
    data = parse_json(source)
    if kind is not None:
        data.setdefault("kind", kind)
        _require_kind(_kind_of(data), kind)
    return build(plan_type(_kind_of(data)), data)


def check(problem: Problem, plan: Plan) -> Verdict:
    """Hold a plan against every rule of its problem, and work out its objective."""
    _require_kind(plan.kind, problem.kind)
    return import_module(f"solvers.{problem.kind}.check").check(problem, plan)


def _require_kind(of_plan: str, of_problem: str) -> None:
    if of_plan != of_problem:
        raise BadInputError(f"kind: this is a {of_plan} plan, but the problem is a {of_problem} problem")


def _kind_of(data: dict[str, Any]) -> str:
    kind = data.get("kind")
    if not isinstance(kind, str):
        raise BadInputError(f"kind: must be one of {', '.join(METHODS)}")
    if faults := list(unknown_id("kind", "kind", kind, METHODS)):
        raise BadInputError(*faults)
    if data.get("version") is True:  # Python holds it equal to 1.
        raise BadInputError("version: must be 1, not true")
    return kind
