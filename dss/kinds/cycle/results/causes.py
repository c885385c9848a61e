"""Why a plan leaves a line out, from what the plan itself shows."""

from django.utils.translation import gettext as _

from dss.core.plan_view import Cause
from dss.core.sentences import say
from dss.core.snapshot import LineFacts
from dss.kinds.cycle.results.figures import Figures
from dss.kinds.cycle.results.stored import ItemById
from dss.kinds.demand import ABSURD
from orders.formats import number, weight
from solvers.core.base import within
from solvers.cycle.problem import Item


class Causes:
    def __init__(self, item_of: ItemById, figures: Figures) -> None:
        self.item_of, self.figures = item_of, figures

    def of(self, line: LineFacts) -> Cause | None:
        """Why the line is left out. Of several causes, it gives the one that is hardest to overrule."""
        left = line["moulds"] - self.figures.moulds.get(line["key"], 0)
        if line["waits"]:
            return waiting(line)
        if not left:
            return None
        if "joint_moulds" in line:
            return rest_of_joint(line)
        item = self.item_of(line["key"])
        if item.pin == "out":
            return Cause("pinned_out", _("Pinned out"), _("It is pinned out."))
        if self.figures.moulds.get(line["key"], 0) >= item.quantity:
            sentence = _("This cycle takes the moulds that its promised date needs. The rest is booked in later ones.")
            return Cause("booked_later", _("Rest booked later"), sentence)
        if item.value <= 0:
            return Cause("no_value", _("No value"), _("With these weights, pouring it is worth nothing or less."))
        moulds = left if item.all_or_none else 1
        return (
            self._mould_limit(item, moulds)
            or self._alloy(item)
            or self._operation(item, moulds)
            or self._room(item, moulds)
        )

    def _mould_limit(self, item: Item, moulds: int) -> Cause | None:
        if not (name := self.figures.too_few_moulds(item, moulds)) or not (load := self.figures.mould_load(name)):
            return None
        fields = {"name": load.name, "used": number(load.used), "most": number(load.capacity), "more": number(moulds)}
        sentence = _("%(name)s has %(used)s of its %(most)s moulds in this cycle, and the line needs %(more)s more.")
        return Cause(load.limit.cause, _("%(name)s is full") % fields, sentence % fields)

    def _alloy(self, item: Item) -> Cause | None:
        heats, alloy = [heat for heat in self.figures.heats if heat.alloy == item.alloy], {"alloy": item.alloy}
        if not heats:
            return Cause(
                "alloy_not_melted",
                _("%(alloy)s not melted") % alloy,
                _("This plan has no heat of %(alloy)s: the heats earn more with other alloys.") % alloy,
            )
        if not any(within(item.weight_kg, heat.capacity_kg) for heat in heats):
            sentence = _("One mould takes %(weight)s, and this plan melts %(alloy)s only in smaller furnaces.")
            return Cause(
                "heat_too_small", _("Heats too small"), sentence % {**alloy, "weight": weight(item.weight_kg, up=True)}
            )
        return None

    def _operation(self, item: Item, moulds: int) -> Cause | None:
        for load in self.figures.operations:
            needed, free = item.minutes.get(load.code, 0) * moulds, max(0.0, self.figures.free_min[load.code])
            if not within(needed, free):
                fields = {"operation": load.name, "needed": number(needed, 1), "free": number(free, 1)}
                sentence = _(
                    "%(operation)s is full: the line needs at least %(needed)s min, and %(free)s min are free. "
                    "It is worth less than the work that it would displace."
                )
                return Cause("operation_full", _("%(operation)s is full") % fields, sentence % fields)
        return None

    def _room(self, item: Item, moulds: int) -> Cause:
        heats = [heat for heat in self.figures.heats if heat.alloy == item.alloy]
        with_room = [heat for heat in heats if within(heat.poured_kg + item.weight_kg, heat.capacity_kg)]
        if moulds == 1 and with_room:
            if all(heat.locked for heat in with_room):
                return Cause("locked", _("Heat locked"), _("The only heats with room for it are locked."))
            return Cause("fits", _("Would fit"), _("There is room for it. Improve the plan, or pin it in."))
        sentence = _("The heats of %(alloy)s have no room for it, and it is worth less than what it would displace.")
        return Cause("worth_less", _("Worth less"), sentence % {"alloy": item.alloy})


def waiting(line: LineFacts) -> Cause:
    """Why a line is not among the next cycle's items at all."""
    if line["waits"] == "stock":
        return Cause("stock", _("From stock"), _("Free stock serves all of it, so nothing is poured."))
    if line["waits"] == "early":
        return Cause("early", _("Too early"), _("It is too early to pour it: the castings would wait too long."))
    if line["waits"] == "hold":
        return Cause("hold", _("On hold"), _("The line is on hold."))
    if line["waits"] == "pattern":
        return Cause("pattern", _("Pattern not ready"), _("Its pattern is not ready when moulding starts."))
    if line["waits"] == "absurd":
        return Cause("absurd", _("Set aside"), say(ABSURD))
    sentence = _("One mould takes %(weight)s, more than any furnace that may melt %(alloy)s has for moulds.")
    fields = {"weight": weight(line["mould_kg"], up=True), "alloy": line["alloy"]}
    return Cause("too_heavy", _("Too heavy"), sentence % fields)


def rest_of_joint(line: LineFacts) -> Cause:
    """For a line of which only some moulds are booked on two furnaces."""
    sentence = _(
        "Joint heats pour %(booked)s of its %(moulds)s moulds. Book the rest by hand, now or in a later cycle."
    )
    fields = {"booked": number(line["joint_moulds"]), "moulds": number(line["moulds"])}
    return Cause("too_heavy", _("Too heavy"), sentence % fields)
