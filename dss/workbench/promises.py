"""What a planner should know about the promises before releasing a plan."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from dss.core.answers import Missed
from dss.core.cycles import next_cycle
from dss.core.kind import kind_of
from dss.models import QuoteLine, Run
from orders import formats
from orders.models import OrderLine

NAMES_SHOWN = 3


def missed_by(run: Run) -> list[Missed]:
    """The promises that the run's plan cannot keep. Empty for a plan that can no longer be released."""
    if not (run.purpose == "plan" and run.has_plan and run.cycle == next_cycle(run.plant)):
        return []
    promised = OrderLine.objects.filter(plant=run.plant, promised__isnull=False).to_plan()
    if not (promised.exists() or QuoteLine.objects.holding(run.plant).exists()):
        return []
    return kind_of(run.plant).dates.promises_missed(run)


def promise_warnings(run: Run) -> list[str]:
    missed = missed_by(run)
    sentences = [_sentence(promise) for promise in missed[:NAMES_SHOWN]]
    if more := len(missed[NAMES_SHOWN:]):
        sentence = ngettext(
            "%(count)d more promise cannot be kept: see the outlook.",
            "%(count)d more promises cannot be kept: see the outlook.",
            more,
        )
        sentences.append(sentence % {"count": more})
    if held := kind_of(run.plant).dates.held_in_next_cycle(run):
        sentence = _(
            "This plan leaves room for accepted quotes that have no order yet: %(names)s. Their dates are lost if it "
            "is released first. Enter the orders, or cancel the quotes, and plan again."
        )
        sentences.append(sentence % {"names": ", ".join(dict.fromkeys(key.partition(".")[0] for key in held))})
    return sentences


def _sentence(missed: Missed) -> str:
    names = {"line": missed.key, "promised": formats.day(missed.promised), "expected": formats.day(missed.expected)}
    if missed.expected is None:
        return _("%(line)s was promised for %(promised)s, but after this plan it has no date.") % names
    return _("%(line)s was promised for %(promised)s, but with this plan it is delivered on %(expected)s.") % names
