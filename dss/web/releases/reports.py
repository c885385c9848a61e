"""The shop papers and the report of a released cycle, as pages and as workbooks."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from dss.models import Release
from dss.releases.papers import papers_of, papers_workbook
from dss.releases.report import Report
from dss.releases.report_sheets import report_workbook
from dss.runs.queue import live_workers
from dss.web.releases.cycles import find_release
from dss.web.releases.trend_chart import trend_chart
from orders.access import Ability, page
from orders.models import Plant

CYCLES_OFFERED = 26


@page(get=Ability.READ)
def papers(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    release = find_release(plant, pk)
    every = papers_of(release)
    groups = list(dict.fromkeys(paper.group for paper in every))
    only = dict(zip(map(str, range(1, len(groups) + 1)), groups, strict=True)).get(request.GET.get("only", ""))
    shown = [paper for paper in every if only in (None, paper.group)]
    context = {"release": release, "papers": shown, "groups": groups, "only": only}
    return render(request, "dss/releases/papers.html", context)


@page(get=Ability.READ)
def download_papers(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    return papers_workbook(find_release(plant, pk))


@page(get=Ability.READ)
def report(request: HttpRequest, plant: Plant, pk: int | None = None) -> HttpResponse:
    """Without `pk`, shows the report of the cycle that was closed last."""
    releases = plant.release_set.standing()
    latest = releases.filter(state=Release.State.CLOSED).first() or releases.first()
    release = latest if pk is None else find_release(plant, pk)
    if release is None:
        return render(request, "dss/releases/no_report.html")
    shown = Report(release)
    context = {
        "release": release,
        "report": shown,
        "releases": releases.only("plant", "cycle", "state")[:CYCLES_OFFERED],
        "trends": [(measure, trend_chart(shown.trend, measure.key)) for measure in shown.trended],
    }
    return render(request, "dss/releases/report.html", context)


@page(get=Ability.READ)
def appraised(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    """Polled by a report that still lacks its baseline and bottleneck. Reloads the page when they are ready."""
    if find_release(plant, pk).appraisal is not None:
        return HttpResponse(headers={"HX-Refresh": "true"})
    return render(request, "dss/releases/appraising.html", {"no_worker": not live_workers().exists()})


@page(get=Ability.READ)
def download_report(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    return report_workbook(find_release(plant, pk))


urlpatterns = [
    path("cycles/<int:pk>/papers/", papers, name="cycle-papers"),
    path("cycles/<int:pk>/papers.xlsx", download_papers, name="cycle-papers-xlsx"),
    path("reports/", report, name="reports"),
    path("reports/<int:pk>/", report, name="report"),
    path("reports/<int:pk>/appraised/", appraised, name="report-appraised"),
    path("reports/<int:pk>/report.xlsx", download_report, name="report-xlsx"),
]
