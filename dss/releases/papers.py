"""A release's shop papers, and the workbook that holds them."""

from django.http import HttpResponse
from django.utils.translation import gettext as _

from dss.core.kind import kind_of
from dss.core.papers import Paper
from dss.models import Release
from dss.releases.ledger import require_standing
from orders.spreadsheets.download import download
from orders.spreadsheets.writing import ExportTable


def papers_of(release: Release) -> list[Paper]:
    require_standing(release)
    return kind_of(release.plant).papers(release)


def papers_workbook(release: Release) -> HttpResponse:
    cycle = _("Cycle %(cycle)d") % {"cycle": release.cycle}
    sheets = [
        ExportTable(
            paper.title,
            [column.label for column in paper.columns],
            [*paper.rows, paper.totals],
            " · ".join([cycle, paper.title, *(f"{label}: {value}" for label, value in paper.facts if value)]),
        )
        for paper in papers_of(release)
    ]
    return download(sheets, f"{release.plant.code}-{release.cycle}-papers")
