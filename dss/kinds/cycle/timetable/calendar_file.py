"""Released heats as an iCalendar file, which a phone or a mail program can show."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from django.db.models import Prefetch, Q
from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from icalendar import Calendar, Event

from dss.kinds.cycle.timetable.released import slots_of
from dss.models import Heat, HeatLoad, Release
from orders.formats import weight
from orders.models import Plant

CALENDAR_TYPE = "text/calendar"
# How long after its day a heat of a closed or withdrawn cycle is still listed.
KEPT_FOR = timedelta(days=90)
LINES_LISTED = 40


def heat_calendar(plant: Plant) -> HttpResponse:
    """A heat keeps its identity from one file to the next, and a withdrawn one is listed as cancelled."""
    if plant.kind != Plant.Kind.CYCLE:
        raise Http404
    calendar = Calendar()
    calendar.add("prodid", "-//Fornada//Heats//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", _printable(_("Heats of %(name)s") % {"name": plant.name}))
    listed = Q(release__in=Release.objects.filter(plant=plant).in_shop()) | Q(day__gte=plant.today() - KEPT_FOR)
    heats = Heat.objects.filter(listed, release__plant=plant, day__isnull=False).select_related("alloy")
    releases = Release.objects.filter(pk__in=heats.values("release")).defer("figures", "appraisal").in_bulk()
    loads = Prefetch("loads", HeatLoad.objects.select_related("commitment"))
    for heat in heats.prefetch_related(loads).order_by("starts_at", "pk"):
        heat.release = releases[heat.release_id]
        calendar.add_component(_event(plant, heat))
    response = HttpResponse(calendar.to_ical(), content_type=f"{CALENDAR_TYPE}; charset=utf-8")
    response["Content-Disposition"] = content_disposition_header(True, f"{plant.code}-heats.ics") or "attachment"
    return response


def _event(plant: Plant, heat: Heat) -> Event:
    release, event = heat.release, Event()
    slots, zone = slots_of(release, heat), ZoneInfo(plant.time_zone)
    start = (heat.starts_at or slots[0].start.replace(tzinfo=zone)).astimezone(UTC)
    cancelled = release.state == Release.State.WITHDRAWN or heat.melted is False
    names = {"heat": heat, "alloy": heat.alloy.code if heat.alloy else _("Wash heat")}
    event.add("uid", f"heat-{heat.pk}-{release.released_at.astimezone(UTC):%Y%m%dT%H%M%S}@{plant.code}.fornada")
    event.add("dtstamp", release.updated_at.astimezone(UTC))
    # Any number that rises with each change tells a calendar program to replace its copy.
    event.add("sequence", _seconds(release.released_at, release.updated_at) + cancelled)
    event.add("dtstart", start)
    event.add("dtend", start + (max(slot.end for slot in slots) - min(slot.start for slot in slots)))
    event.add("status", "CANCELLED" if cancelled else "CONFIRMED")
    event.add("summary", _printable(_("Heat %(heat)s: %(alloy)s") % names))
    event.add("location", _printable(" + ".join(filter(None, (heat.furnace_code, heat.partner_code)))))
    event.add("description", "\n".join(map(_printable, _description(heat))))
    return event


def _description(heat: Heat) -> list[str]:
    contents = [
        " · ".join(filter(None, (f"{load.moulds} × {facts['part']}", facts["key"], facts["customer"])))
        for load in heat.loads.all()
        for facts in [load.commitment.facts]
    ]
    more = len(contents) - LINES_LISTED
    lines = [
        _("Cycle %(cycle)d") % {"cycle": heat.release.cycle},
        heat.number and f"{_('Heat number')}: {heat.number}",
        f"{_('To melt')}: {weight(heat.charge_kg)}",
        f"{_('Pigged')}: {weight(heat.pigged_kg)}" if heat.pigged_kg else "",
        *contents[:LINES_LISTED],
        _("and %(count)d more") % {"count": more} if more > 0 else "",
    ]
    return list(filter(None, lines))


def _seconds(start: datetime, end: datetime) -> int:
    return max(0, int((end - start).total_seconds()))


def _printable(text: str) -> str:
    """The format has no way to write control characters."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
