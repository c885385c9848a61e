"""The figures at the head of a jobbing plant's workbench."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from dss.core.plan_view import KeyFigure, PlanView
from dss.kinds.cycle.results.figures import Figures
from dss.kinds.cycle.results.lookahead import Lookahead
from orders.formats import number, percent, tonnes


def book_figures(plan: PlanView, found: Figures, ahead: Lookahead) -> list[KeyFigure]:
    """For a plan of the whole book, whose first cycle has the figures `found`."""
    late, heats = len(ahead.late), sum(len(cycle.heats) for cycle in ahead.cycles)
    if not late:
        proved = _("of %(count)s open") % {"count": number(len(plan.lines))}
    elif ahead.fewest_late is None:
        proved = _("the fewest possible is not proved")
    elif ahead.fewest_late >= late:
        proved = _("proved: no plan has fewer")
    else:
        proved = _("proved: no plan has fewer than %(count)s") % {"count": number(ahead.fewest_late)}
    costs = [round(amount) for amount in (ahead.melt_cost, ahead.lateness_cost, ahead.stock_cost)]
    melting, lateness, stock = map(plan.money, costs)
    lines = ngettext("%(count)s line", "%(count)s lines", len(plan.shares)) % {"count": number(len(plan.shares))}
    return [
        KeyFigure(_("Late lines, whole book"), number(late), proved, headline=True),
        KeyFigure(_("Cost, whole book"), plan.money(sum(costs)), _("melting, lateness and stock")),
        KeyFigure(
            _("Melting"), melting, ngettext("%(count)s heat", "%(count)s heats", heats) % {"count": number(heats)}
        ),
        KeyFigure(_("Lateness"), lateness, _("%(share)s of price a cycle") % _share(ahead.facts["late_pct"])),
        KeyFigure(_("Stock"), stock, _("%(share)s of cost a cycle") % _share(ahead.facts["stock_pct"])),
        KeyFigure(_("Poured in this cycle"), tonnes(found.tonnes), f"{lines}, {_heats(found)}"),
    ]


def cycle_figures(plan: PlanView, found: Figures) -> list[KeyFigure]:
    of_all = _("of %(count)s open") % {"count": number(len(plan.lines))}
    left_out = sum(plan.shares.get(key, 0) < 1 and plan.lines[key]["moulds"] > 0 for key in plan.late)
    return [
        KeyFigure(
            _("Margin"),
            plan.money(round(found.margin)),
            _("on sales of %(revenue)s") % {"revenue": plan.money(round(found.revenue))},
        ),
        KeyFigure(
            _("Melt cost"),
            plan.money(round(found.melt_cost)),
            ngettext("%(count)d wash heat", "%(count)d wash heats", found.wash_heats) % {"count": found.wash_heats},
        ),
        KeyFigure(_("Poured"), tonnes(found.tonnes), _heats(found)),
        KeyFigure(_("Lines in"), number(len(plan.shares)), of_all),
        KeyFigure(
            _("Late lines"), number(len(plan.late)), _("%(count)s of them left out") % {"count": number(left_out)}
        ),
    ]


def _heats(found: Figures) -> str:
    words = ngettext("%(count)d heat, %(fill)s full", "%(count)d heats, %(fill)s full", len(found.heats))
    return words % {"count": len(found.heats), "fill": percent(found.fill)}


def _share(pct: float) -> dict[str, str]:
    return {"share": percent(pct / 100, 2)}
