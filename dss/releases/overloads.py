"""How every kind words the capacity that has been removed under a release."""

from datetime import date

from django.utils.translation import gettext as _

from orders import formats


def is_gone(name: str) -> str:
    return _("%(name)s has work in this cycle, but is no longer in the plant's data.") % {"name": name}


def heat_too_large(heat: str, needed_kg: float, usable_kg: float) -> str:
    weights = {"needed": formats.weight(needed_kg, up=True), "left": formats.weight(usable_kg)}
    return _("Heat %(heat)s pours %(needed)s, but its furnace now has only %(left)s.") % (weights | {"heat": heat})


def too_few_hours(name: str, needed: float, left: float, day: date | None = None) -> str:
    name = f"{name}, {formats.day(day)}" if day else name
    hours = {"name": name, "needed": formats.number(needed, 1), "left": formats.number(left, 1)}
    return _("%(name)s: the released work needs %(needed)s h, and there are now %(left)s h.") % hours


def cannot_run(part: str, machine: str) -> str:
    return _("Part %(part)s is released on %(machine)s, where it can no longer run.") % {
        "part": part,
        "machine": machine,
    }
