"""The cycle report as a workbook."""

from collections.abc import Iterator
from typing import Any

from django.http import HttpResponse
from django.utils.translation import gettext as _

from dss.models import Release
from dss.releases.report import Measure, Report
from orders import formats
from orders.spreadsheets.download import download
from orders.spreadsheets.writing import ExportTable


def report_workbook(release: Release) -> HttpResponse:
    with formats.weights_in("kg"):
        return download(_sheets(Report(release)), f"{release.plant.code}-{release.cycle}-report")


def _sheets(report: Report) -> list[ExportTable]:
    title = _("%(plant)s, cycle %(cycle)d") % {"plant": report.plant, "cycle": report.release.cycle}
    money = {"currency": report.plant.currency}
    summary = [
        [each.heading, *(_value(each, name) for name in ("planned", "actual", "difference", "baseline"))]
        for each in report.measures
    ]
    return [
        ExportTable(_("Summary"), ["", _("Planned"), _("Actual"), _("Difference"), _("Shop practice")], summary, title),
        ExportTable(
            _("Load"),
            [
                *(_("Resource"), _("Unit"), _("Planned"), _("Capacity"), _("Load (%)")),
                *(_("One more, in weighted value (%(currency)s)") % money, _("Bottleneck")),
            ],
            list(_load_rows(report)),
        ),
        ExportTable(
            _("Late lines"),
            [
                *(_("Customer"), _("Late lines"), _("Left out"), _("Revenue (%(currency)s)") % money),
                *(_("Earliest due"), _("Order lines")),
            ],
            [
                [each.customer, len(each.lines), each.left_out, each.revenue, each.earliest_due, ", ".join(each.lines)]
                for each in report.late
            ],
        ),
        *_shortfall_sheets(report),
        *(report.scrap.sheets() if report.scrap.by_defect else []),
        ExportTable(_("Weighted value"), ["", _("Weighted value (%(currency)s)") % money], list(_value_rows(report))),
        ExportTable(
            _("Trend"),
            [_("Cycle"), _("Delivery"), "", *(each.heading for each in report.measures)],
            [
                [cycle["cycle"], cycle["delivery"], label, *(_value(each, name) for each in cycle["measures"])]
                for cycle in report.trend
                for name, label in (("planned", _("Planned")), ("actual", _("Actual")))
            ],
        ),
    ]


def _shortfall_sheets(report: Report) -> Iterator[ExportTable]:
    if rows := [[each.part, each.day, each.castings, ", ".join(each.lines)] for each in report.shortfalls]:
        yield ExportTable(_("Shortfalls"), [_("Part"), _("Period"), _("Castings"), _("Order lines")], rows)


def _load_rows(report: Report) -> Iterator[list[Any]]:
    for load in report.loads:
        worth = _("not worked out") if load["worth_unknown"] else load["worth"]
        figures = [load["used"], load["capacity"], round(100 * load["share"], 1), worth]
        yield [load["label"], load["unit_label"], *figures, _("Yes") if load is report.bottleneck else None]


def _value_rows(report: Report) -> Iterator[list[Any]]:
    yield from ([term["label"], term["amount"]] for term in report.terms)
    yield [_("This plan, net of its costs"), report.objective]
    if report.book:
        yield [_("Weighted cost over the whole book"), report.book["objective"]]
    yield [_("Shop practice"), report.baseline and report.baseline["objective"]]
    yield [_("Gain over shop practice"), report.gain]


def _value(measure: Measure, name: str) -> float | None:
    value = getattr(measure, name)
    return None if value is None else round(value * (100 if measure.unit == "share" else 1), 2)
