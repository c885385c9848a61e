"""The outlook page: which lines will be late, and the load by cycle."""

from django.core.paginator import Paginator
from django.db.models import F, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import path
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from dss.core.answers import OutlookLoad
from dss.core.loads import KG_IN_UNIT, load_amounts, share_of
from dss.core.memo import Memo
from dss.core.sentences import say
from dss.delivery import main_plan
from dss.delivery import outlook as outlooks
from dss.models import Outlook, OutlookLine
from dss.runs.queue import live_workers
from orders import formats
from orders.access import Ability, page, user_of
from orders.models import Plant
from orders.search import mentions

LINES_PER_PAGE = 50
TABS = {"late": _("Late"), "promise_missed": _("Promises missed"), "undated": _("No date"), "all": _("All open lines")}

_load_tables: Memo[str] = Memo(20)


@page(get=Ability.READ, post=Ability.QUOTE)
def show(request: HttpRequest, plant: Plant) -> HttpResponse:
    if request.method == "POST":
        outlooks.request_outlook(plant, user_of(request))
        return redirect("outlook", plant.code)
    context = _run_context(plant)
    if main_plan.is_outlook(plant):
        context |= {"follows_plan": True, "plan_run": main_plan.current(plant)}
    if outlook := outlooks.latest_outlook(plant):
        context |= {"load_table": _load_table(plant, outlook)} | _lines_context(request, outlook)
        context |= {"outlook": outlook, "out_of_date": outlooks.is_out_of_date(outlook)}
    return render(request, "dss/delivery/outlook/page.html", context)


@page(get=Ability.READ)
def progress(request: HttpRequest, plant: Plant) -> HttpResponse:
    context = _run_context(plant)
    if not context["working"]:
        return HttpResponse(headers={"HX-Refresh": "true"})
    return render(request, "dss/delivery/outlook/progress.html", context)


def _run_context(plant: Plant) -> dict[str, object]:
    run = outlooks.latest_run(plant)
    failed = run is not None and (run.status == run.Status.FAILED or (run.purpose == "plan" and not run.has_plan))
    return {
        "run": run,
        "working": run is not None and not run.finished,
        "has_worker": live_workers().exists(),
        "failure": " ".join(map(say, run.reasons)) if run and failed else "",
    }


def _load_table(plant: Plant, outlook: Outlook) -> str:
    """A long book has a hundred rows of bars, so they are drawn once for all readers."""

    def draw() -> str:
        cycles = [cycle | {"loads": [_shown(load) for load in cycle["loads"]]} for cycle in outlook.cycles]
        loads = cycles[0]["loads"]
        names, shows_metal = [_heading(load) for load in loads], any(load["unit"] == "kg" for load in loads)
        context = {"plant": plant, "cycles": cycles, "load_names": names, "shows_metal": shows_metal}
        return render_to_string("dss/delivery/outlook/load.html", context)

    key = (outlook.pk, outlook.made_at, outlook.revision, plant.code, get_language(), formats.weight_unit())
    return _load_tables.get(key, draw) if outlook.cycles else ""


def _shown(load: OutlookLoad) -> dict[str, object]:
    amounts = load_amounts(load["used"], load["capacity"], load["unit"], "", decimals=0)
    return {**load, "share": share_of(load["used"], load["capacity"]), "shown": amounts}


def _heading(load: OutlookLoad) -> str:
    in_pounds = load["unit"] in KG_IN_UNIT and not load["name"] and formats.weight_unit() != "kg"
    return formats.in_weight_unit(_("Metal")) if in_pounds else outlooks.load_name(load)


def _lines_context(request: HttpRequest, outlook: Outlook) -> dict[str, object]:
    counts, search = outlooks.counts(outlook), request.GET.get("q", "").strip()
    tab = request.GET.get("show", "")
    if tab not in TABS:
        tab = "late" if counts["late"] and not search else "all"
    lines = Paginator(_lines(outlook, tab, search), LINES_PER_PAGE).get_page(request.GET.get("page"))
    return {
        "counts": counts,
        "held": outlook.lines.filter(outlooks.STANDINGS["undated"], cause="hold").count(),
        "late_in_shop": outlook.lines.filter(outlooks.STANDINGS["late"], basis=OutlookLine.Basis.RELEASED).count(),
        "tabs": [(name, label, counts[name]) for name, label in TABS.items()],
        "tab": tab,
        "search": search,
        "page": lines,
        "rows": [(line, " ".join(map(say, line.reasons))) for line in lines],
    }


def _lines(outlook: Outlook, tab: str, search: str) -> QuerySet[OutlookLine]:
    lines = outlook.lines.filter(outlooks.STANDINGS.get(tab, Q()))
    if search:
        fields = ("order", "customer__name", "part__code", "description")
        lines = lines.filter(mentions(search, *(f"line__{field}" for field in fields)))
    first = F("days_late").desc() if tab == "late" else F("delivery").asc(nulls_last=True)
    return lines.select_related("line__customer", "line__part", "line__alloy").order_by(first, "due", "line_id")


urlpatterns = [
    path("outlook/", show, name="outlook"),
    path("outlook/progress/", progress, name="outlook-progress"),
]
