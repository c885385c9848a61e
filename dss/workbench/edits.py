"""The changes that a planner makes to a scenario's choices. Each checks that what it names exists."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from django.utils.translation import gettext as _

from dss.core.choices import Capacities, Choices
from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from orders.errors import Fault, InvalidDataError
from orders.models import Alloy, Customer, Furnace, OrderLine, Plant, PlantRecord
from orders.models.book import line_key
from solvers.lookahead.problem import MOST_CYCLES


def weigh(choices: Choices, weights: Mapping[str, float]) -> Choices:
    return choices.but(weights={term: weight for term, weight in {**choices.weights, **weights}.items() if weight != 1})


def pin(plant: Plant, choices: Choices, pins: Mapping[str, str | None]) -> Choices:
    """Pin lines in or out, by key. A pin of None frees its line."""
    _require_known(plant, "line", [key for key, side in pins.items() if side], "pins")
    return choices.but(pins={key: side for key, side in {**choices.pins, **pins}.items() if side})


def adjust(plant: Plant, choices: Choices, adjustment: dict[str, Any]) -> Choices:
    """Set the premium or penalty of a line, customer or alloy. One of zero removes it."""
    named = (adjustment["target"], adjustment["key"])
    kept = [other.model_dump() for other in choices.adjustments if (other.target, other.key) != named]
    if adjustment.get("amount") or adjustment.get("percent"):
        _require_known(plant, named[0], [named[1]], "key")
        kept.append(adjustment)
    return choices.but(adjustments=kept)


def set_capacities(
    plant: Plant, choices: Choices, amounts: Mapping[str, Mapping[str, float | None]], cycle: int | None = None
) -> Choices:
    """`amounts` are by group and code, in stored units. None, or the plant's own figure, ends the trial.

    They are for the next cycle, unless `cycle` is a later one.
    """
    first = next_cycle(plant)
    if cycle is None or cycle == first:
        return choices.but(capacities=_tried(plant, first, choices.capacities, amounts, "capacities"))
    require_later_cycle(plant, cycle)
    trial = _tried(plant, cycle, choices.trial_for(cycle, first), amounts, f"later_capacities.{cycle}")
    others = {number: each.model_dump() for number, each in choices.later_capacities.items() if number != str(cycle)}
    return choices.but(later_capacities=others | ({str(cycle): trial} if any(trial.values()) else {}))


def end_trial(choices: Choices, group: str, code: str, cycle: int | None) -> Choices:
    """Stop trying a capacity in a later `cycle`, or else in the next. The equipment need not exist any more."""
    parts = choices.model_dump()
    trial = parts["capacities"] if cycle is None else parts["later_capacities"].get(str(cycle), {})
    trial.get(group, {}).pop(code, None)
    later = {number: each for number, each in parts["later_capacities"].items() if any(each.values())}
    return choices.but(capacities=parts["capacities"], later_capacities=later)


def require_later_cycle(plant: Plant, cycle: int) -> None:
    field, first = f"later_capacities.{cycle}", next_cycle(plant)
    if not kind_of(plant).view.plans_whole_book(plant):
        raise InvalidDataError(Fault(_("Only a jobbing plant that plans for dates looks at later cycles."), field))
    if not first < cycle < first + MOST_CYCLES:
        limits = {"first": first + 1, "last": first + MOST_CYCLES - 1}
        raise InvalidDataError(Fault(_("Give a cycle from %(first)d to %(last)d.") % limits, field))


def _tried(
    plant: Plant, cycle: int, before: Capacities, amounts: Mapping[str, Mapping[str, float | None]], field: str
) -> dict[str, Any]:
    own = {(row.group, row.code): row.own for row in kind_of(plant).workbench.capacities(plant, cycle)}
    trial = before.model_dump()
    for group, by_code in amounts.items():
        for code, amount in by_code.items():
            if (group, code) not in own:
                raise InvalidDataError(_unknown(code, f"{field}.{group}"))
            trial[group].pop(code, None)
            if amount is not None and amount != own[group, code]:
                trial[group][code] = amount
    return trial


def replace(plant: Plant, choices: Choices, parts: Mapping[str, Any]) -> Choices:
    """Replace whole fields of the choices, as the API sends them. Only the names that are new are checked."""
    wanted = choices.but(**parts)
    _require_known(plant, "line", wanted.pins.keys() - choices.pins.keys(), "pins")
    for target in ("line", "customer", "alloy"):
        keys = [new.key for new in wanted.adjustments if new.target == target and new not in choices.adjustments]
        _require_known(plant, target, keys, "adjustments")
    locked = [heat for heat in wanted.locked if heat not in choices.locked]
    _require_known(plant, "furnace", [heat.furnace for heat in locked], "locked")
    _require_known(plant, "alloy", [heat.alloy for heat in locked], "locked")
    _require_known(plant, "line", [key for heat in locked for key in heat.items], "locked")
    if "capacities" in parts:
        wanted = set_capacities(plant, wanted, wanted.capacities.model_dump())
    for cycle, trial in wanted.later_capacities.items():
        if trial != choices.later_capacities.get(cycle):
            require_later_cycle(plant, int(cycle))
            wanted = set_capacities(plant, wanted, trial.model_dump(), int(cycle))
    return wanted


def names_of(plant: Plant, target: str) -> Iterable[str]:
    if target == "line":
        return (line_key(*row) for row in OrderLine.objects.filter(plant=plant).values_list("order", "line"))
    models: dict[str, type[PlantRecord]] = {"customer": Customer, "alloy": Alloy, "furnace": Furnace}
    return models[target].objects.filter(plant=plant).values_list(models[target].NAMED_BY, flat=True)


def _require_known(plant: Plant, target: str, keys: Collection[str], field: str) -> None:
    if keys and (unknown := sorted(set(keys) - set(names_of(plant, target)))):
        raise InvalidDataError(*(_unknown(key, field) for key in unknown[:10]))


def _unknown(name: str, field: str) -> Fault:
    return Fault(_("This plant has nothing named “%(name)s”.") % {"name": name}, field)
