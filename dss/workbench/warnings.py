"""What a planner should know about a plan before releasing it."""

from collections.abc import Iterator

from django.utils.translation import get_language, ngettext
from django.utils.translation import gettext as _

from dss.core.memo import Memo, state_of
from dss.core.plan_view import PlanView
from dss.workbench.promises import promise_warnings
from orders.formats import first_few

NAMES_SHOWN = 5
NO_EQUIPMENT = ("no_rate", "no_route", "no_tool", "other_alloy")

_known: Memo[list[str]] = Memo(200)


def trial_capacities(plan: PlanView) -> Iterator[str]:
    if plan.run.choices.get("capacities"):
        yield _("This plan tries capacities other than the plant's. Enter them under Plant data before releasing it.")
    if later := sorted(map(int, plan.run.choices.get("later_capacities", {}))):
        yield _(
            "This plan counts on capacities other than the plant's in later cycles: %(names)s. Its dates hold only if "
            "you enter them under Plant data."
        ) % {"names": first_few(later, NAMES_SHOWN)}


def idle_pins(plan: PlanView) -> Iterator[str]:
    pinned_in = [key for key, side in plan.run.choices.get("pins", {}).items() if side == "in"]
    if keys := [key for key in pinned_in if key in plan.lines and plan.lines[key]["waits"] not in (None, "stock")]:
        yield _("Pinned in, but cannot be made in this cycle: %(names)s.") % {"names": first_few(keys, NAMES_SHOWN)}


def too_heavy(plan: PlanView) -> Iterator[str]:
    if keys := [key for key, line in plan.lines.items() if line["waits"] == "too_heavy"]:
        yield ngettext(
            "No furnace can fill the mould of line %(names)s.",
            "No furnace can fill the moulds of lines %(names)s.",
            len(keys),
        ) % {"names": first_few(keys, NAMES_SHOWN)}


def set_aside(plan: PlanView) -> Iterator[str]:
    if keys := [key for key, line in plan.lines.items() if line["waits"] == "absurd"]:
        yield _("Set aside, because a quantity, weight, time or price is far beyond any real order: %(names)s.") % {
            "names": first_few(keys, NAMES_SHOWN)
        }


def unmakeable(plan: PlanView) -> Iterator[str]:
    if keys := [key for key, line in plan.lines.items() if line["waits"] in NO_EQUIPMENT]:
        yield _("Left out, because no machine can make them: %(names)s.") % {"names": first_few(keys, NAMES_SHOWN)}


def _warnings(plan: PlanView) -> list[str]:
    checks = (trial_capacities, idle_pins, too_heavy, set_aside, unmakeable)
    return [*promise_warnings(plan.run), *(sentence for check in checks for sentence in check(plan))]


def warnings_for(plan: PlanView) -> list[str]:
    """Cached for as long as the plan and the plant stay the same, since the page asks after every edit."""
    run = plan.run
    key = (run.pk, run.created_at, run.objective, state_of(run.plant), get_language())
    return _known.get(key, lambda: _warnings(plan))
