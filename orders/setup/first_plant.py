"""Stores the answers of the guided set-up, all or none."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import median

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from orders.calendar import Calendar
from orders.errors import ConflictError
from orders.models import Alloy, Furnace, Operation, OrderLine, Part, Plant, Reactor, Stage
from orders.models.book import metal_kg
from orders.models.fields import LARGEST
from orders.services.writing import Change, changing
from orders.setup import estimates
from orders.setup.equipment import Equipment, Week, equip, is_equipped
from orders.setup.wash_rules import FamilyPair, WashRules
from orders.working_week import WorkingWeek

_USUAL_MOULD_KG = 100.0
# A cycle of small castings takes more work than one of the book's mean weight.
_SPARE_WORK = 1.5


@dataclass(frozen=True)
class Answers:
    """What is None or empty was not asked, and stays as it is."""

    equipment: Equipment | None = None
    week: Week | None = None
    scrap_pct: float | None = None
    yield_pct: float | None = None
    # A casting's cost as a share of its price, from which the alloys' missing prices and costs are estimated.
    cost_pct: float | None = None
    families: Mapping[int, str] = field(default_factory=dict)
    wash_rules: Mapping[FamilyPair, bool] = field(default_factory=dict)
    # By the code of a typical operation, its hours in a cycle. None takes an estimate.
    operations: Mapping[str, float | None] = field(default_factory=dict)


def set_up(plant: Plant, user: User | None, answers: Answers) -> None:
    with changing(plant, user) as change:
        if answers.equipment is not None:
            if is_equipped(plant):
                raise ConflictError(_("Someone has set this plant up in the meantime."))
            equip(change, answers.equipment, answers.week)
        if answers.yield_pct is not None:
            _set_usual_yield(change, answers.yield_pct)
        if answers.scrap_pct is not None:
            _set_usual_scrap(change, answers.scrap_pct)
        if answers.cost_pct is not None:
            _estimate_prices(change, answers.cost_pct)
        if answers.families:
            WashRules(plant).confirm(change, answers.families, answers.wash_rules)
        if answers.operations:
            _add_operations(change, answers.operations)


def usual_yield(plant: Plant) -> float:
    """The yield that most of the plant's alloys have."""
    yields = Counter(Alloy.objects.filter(plant=plant).values_list("yield_pct", flat=True))
    return float(yields.most_common(1)[0][0] if yields else Alloy._meta.get_field("yield_pct").get_default())


def _set_usual_yield(change: Change, yield_pct: float) -> None:
    unset = Alloy._meta.get_field("yield_pct").get_default()
    alloys = list(Alloy.objects.filter(plant=change.plant, yield_pct=unset)) if yield_pct != unset else []
    for alloy in alloys:
        alloy.yield_pct = yield_pct
    change.update_all(alloys, ["yield_pct"])


def _set_usual_scrap(change: Change, scrap_pct: float) -> None:
    plant = change.plant
    if scrap_pct == plant.scrap_pct:
        return
    parts = list(Part.objects.filter(plant=plant, scrap_pct=plant.scrap_pct))
    for record in (plant, *parts):
        record.scrap_pct = scrap_pct
    change.save(plant)
    change.update_all(parts, ["scrap_pct"])


def _estimate_prices(change: Change, cost_pct: float) -> None:
    """An alloy's price per kg is the middle one of its priced lines, or of the whole book if it has none."""
    prices: dict[int, list[float]] = defaultdict(list)
    costs: dict[int, list[float]] = defaultdict(list)
    figures = ("alloy", "unit_price", "unit_cost", "poured_kg", "net_kg", "alloy__yield_pct")
    for alloy, price, cost, *weights in OrderLine.objects.filter(plant=change.plant).values_list(*figures):
        if kg := metal_kg(*weights):
            prices[alloy] += [price / kg] if price else []
            costs[alloy] += [cost / kg] if cost else []
    every_price = [price for each in prices.values() for price in each]
    usual_price = median(every_price or [0.0])
    for alloy in Alloy.objects.filter(plant=change.plant):
        price = alloy.price_per_kg or median(prices[alloy.pk] or [usual_price])
        found = {"price_per_kg": price, "cost_per_kg": median(costs[alloy.pk] or [price * cost_pct / 100])}
        if lacking := [name for name, value in found.items() if value and not getattr(alloy, name)]:
            for name in lacking:
                setattr(alloy, name, min(LARGEST, estimates.rounded(found[name], 3)))
            change.save(alloy)
            estimates.mark([alloy], *lacking)


def _add_operations(change: Change, hours: Mapping[str, float | None]) -> None:
    """An operation with no hours gets enough for all that the furnaces can melt, so that a guess holds no work back."""
    plant = change.plant
    stages = {stage.work: stage for stage in Stage.objects.filter(plant=plant).reverse()}
    taken = set(Operation.objects.filter(plant=plant).values_list("code", flat=True))
    melt_kg, mould_kg = _most_melted_kg(plant), _mean_mould_kg(plant)
    for code, name, work, per_mould, per_kg in estimates.OPERATIONS:
        if code in hours and code not in taken and stages:
            enough = estimates.rounded(_SPARE_WORK * melt_kg * (per_kg + per_mould / mould_kg) / 60)
            given = hours[code]
            stage = stages.get(work) or next(iter(stages.values()))
            operation = Operation(plant=plant, code=code, name=str(name), stage=stage)
            operation.minutes_per_mould, operation.minutes_per_kg = per_mould, per_kg
            operation.capacity_min = min(LARGEST, 60 * (enough if given is None else given))
            change.save(operation)
            estimates.mark([operation], "minutes_per_mould", "minutes_per_kg", *["capacity_min"] * (given is None))


def _most_melted_kg(plant: Plant) -> float:
    week = WorkingWeek.of(plant).without_special_days()
    days = sum(bool(week.hours(day)) for day in Calendar.of(plant).days(1))
    furnaces = list(Furnace.objects.filter(plant=plant))
    return sum(
        min(reactor.max_heats, days * (reactor.heats_per_day or reactor.max_heats))
        * max((each.capacity_kg for each in furnaces if each.reactor_id == reactor.pk), default=0.0)
        for reactor in Reactor.objects.filter(plant=plant)
    )


def _mean_mould_kg(plant: Plant) -> float:
    figures = ("quantity", "pieces_per_mould", "poured_kg", "net_kg", "alloy__yield_pct")
    lines = list(OrderLine.objects.filter(plant=plant).to_plan().values_list(*figures))
    total_kg = sum(quantity * metal_kg(*weights) for quantity, _pieces, *weights in lines)
    return total_kg / sum(quantity / pieces for quantity, pieces, *_weights in lines) if total_kg else _USUAL_MOULD_KG
