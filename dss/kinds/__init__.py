"""What a kind of plant adds to the shared product: one package each, with one module for each job.

Shared code asks for a job's module with `job(plant, name)`, and so never branches on the kind. The kinds that plan
lots over a rolling horizon share most of their jobs: see `dss.kinds.rolling`.

`problem`: `TERMS`, the labels of what can be weighted; `build(plant, cycle, choices) -> Snapshot`; and
`require_plannable(plant, cycle)`, which refuses as `build` would, but quickly.
`view`: `Plan(run)`, a `dss.workbench.viewing.PlanView`; `capacities(plant, cycle)`, the `Capacity` rows that a scenario
may change; `values(plant, cycle, choices, ids)`, the weighted terms by line id, and `LINE_TERMS`, their labels;
and, if its plans have `prices_lines`, `pinned_in(snapshot, key)`.
`findings`, run by workers: `conflicts(problem)`, the keys of pins that cannot hold together, and
`worth(problem, plan)`, what one more unit of each capacity would earn, by group and code.

`release`: `real_problem(run)`, its problem file under the plant's real capacities; `shares(run)`, by line id the good
castings that its plan commits and the castings that it makes; `freeze(change, release, commitments)` and
`thaw(change, release)`, which store and undo the kind's own part; `scrap_stages(release)`, names by code;
`precedes_making(release, stage)`, true where scrap is a casting never made; and `conflicts(release)`, sentences on
equipment that no longer suits the plan. `put_away(change, release, commitments)` books the stock at the close. A
snapshot's `facts` need `delivery`, and may have `stages`.

`pour_form`: `PourForm`, a `dss.releases.forms.ReleaseForm` whose `save` sets each commitment's `made`.
`pour`: `record_rows(release, user, rows)`, the same for the API, whose body has the rows under the name `ROWS`.

`papers`: `papers(release)`, a list of `dss.releases.papers.Paper`.

`report`: `MEASURES`, labels and units by key, and the keys that are `HEADLINES`, `COMPARED` and `TRENDED`; `UNITS`, the
label, the unit and the words for one more of each sort of load; `BASELINE`, the method that stands for shop practice;
`planned(run, plan)`, with its `measures`, `loads`, `late` keys, each line's `shares` and, unless they are the lines'
own, the `terms`; `actual(release, earnings)`, the same measures once poured, given revenue and margin once closed;
`worths(run, problem, plan)`, of one more unit of each load; and, where shop practice can fall short of hard demand,
`closest_plan(problem, seconds)`. Where plans can have a look-ahead, `shop_practice(run, method, seconds)` gives the run
that `BASELINE` would have made, and `BOOK_HEADLINES`, `BOOK_COMPARED` and `BOOK_TRENDED` are the keys for such plans.

`dates`, whose results are the types of `dss.delivery.answers`: `quote(plant, cycle, lines) -> list[Answer]`, for
unsaved order lines; `forecaster(plant, cycle)`, which reads the database and returns a function `(stop) -> Forecast`
that does not; and `promises_missed(run) -> list[Missed]`. Each leaves room for the accepted quotes.
"""

from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NotRequired, TypedDict

from orders.models import Plant


class LineFacts(TypedDict):
    """An order line as a run saw it. Money and castings are for all that was still to be planned."""

    id: int
    key: str
    customer: str
    part: str
    description: str
    alloy: str
    due: str
    castings: int
    revenue: float
    margin: float
    estimated: list[str]
    # Why the line is not in the problem at all: "hold", "pattern", "too_heavy", or a word of the kind's own.
    waits: str | None
    # Cycles to spare before it is late; below 0, even this cycle delivers it late.
    slack: int
    terms: dict[str, float]
    # The moulds that the plan must pour now, for the sake of a promised date.
    promised_moulds: NotRequired[int]
    moulds: NotRequired[int]
    mould_kg: NotRequired[float]
    pieces_per_mould: NotRequired[int]
    scrap_pct: NotRequired[float]
    # Castings that free stock serves, and what they earn. `castings`, `revenue` and `margin` are then for the rest.
    from_stock: NotRequired[int]
    stock_revenue: NotRequired[float]
    stock_margin: NotRequired[float]


@dataclass(frozen=True)
class Snapshot:
    """A plant at one moment, as plain JSON: the problem file, and what ties it back to the order book."""

    problem: dict[str, Any]
    lines: list[LineFacts]
    facts: dict[str, Any]
    # The problem file of the whole book, where the plant plans for dates over the cycles ahead.
    lookahead: dict[str, Any] | None = None


def job(plant: Plant, name: str) -> Any:
    return job_of(plant.kind, name)


def terms_of(plant: Plant) -> dict[str, Any]:
    """The labels of the weights that count in this plant."""
    problem = job(plant, "problem")
    return problem.terms(plant) if hasattr(problem, "terms") else problem.TERMS


@cache
def job_of(kind: str, name: str) -> Any:
    """A kind that has no module for a job leaves it to the package that it names as its `FAMILY`."""
    own = f"dss.kinds.{kind}"
    if kind == "cycle":
        folders = {"problem": "planning", "findings": "planning", "view": "workbench", "dates": "delivery"}
        own += "." + folders.get(name, "releases")
    return import_module(
        f"{own}.{name}" if find_spec(f"{own}.{name}") else f"dss.kinds.{import_module(own).FAMILY}.{name}"
    )
