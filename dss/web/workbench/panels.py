"""What the workbench shows on demand: the order lines, one line and why it is out, and the bottlenecks."""

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from dss.core.kind import kind_of
from dss.web.workbench.shared import show_part, workbench_page, workbench_paths
from dss.workbench import lines, questions
from dss.workbench.page import Workbench
from orders.access import Ability, user_of
from orders.errors import ConflictError

PAGE_SIZE = 50


@workbench_page(get=Ability.READ)
def order_lines(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    context = {}
    if plan := workbench.plan:
        found, sort = lines.search(workbench, plan, request.GET), request.GET.get("sort") or "-value"
        show = request.GET["show"] if request.GET.get("show") in found else "in"
        page = Paginator(lines.in_order(plan, found[show], sort), PAGE_SIZE).get_page(request.GET.get("page"))
        labels = lines.SHOWS if plan.book_cost is None else lines.WHOLE_BOOK_SHOWS
        context = {
            "page": page,
            "rows": [lines.describe(plan, workbench.choices, line) for line in page],
            "show": show,
            "shows": [(name, label, len(found[name])) for name, label in labels.items() if name in found],
            "sort": sort,
        }
    return show_part(request, workbench, "dss/workbench/lines.html", **context)


@workbench_page(get=Ability.READ, post=Ability.PLAN)
def one_line(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    """A POST asks what the line would cost if it were pinned in."""
    plan, key = workbench.plan, request.GET.get("key", "")
    if plan is None:
        raise Http404
    if key not in plan.lines:
        raise ConflictError(_("This line was not open when the plan was made."))
    if request.method == "POST":
        questions.ask_why(plan, user_of(request), key)
    line, answer = plan.lines[key], questions.answering(plan.run, key)
    price = questions.price_of(plan, answer) if answer and answer.finished else None
    leaving = [plan.lines[other] for other in price.difference.leaving] if price and price.difference else []
    terms = {term: label for term, label in kind_of(workbench.plant).line_terms.items() if term in line["terms"]}
    context = {
        "line": lines.describe(plan, workbench.choices, line),
        "terms": [(label, line["terms"].get(term)) for term, label in terms.items()],
        "notes": plan.notes(line),
        "joint_pairs": plan.joint_pairs(line),
        "answer": answer,
        "price": price,
        "leaving": leaving,
    }
    return show_part(request, workbench, "dss/workbench/line.html", **context)


@workbench_page(get=Ability.READ, post=Ability.PLAN)
def bottlenecks(request: HttpRequest, workbench: Workbench) -> HttpResponse:
    """What more of each capacity is worth. A POST starts the run that estimates it."""
    run = workbench.shown
    if run and run.finished and request.method == "POST":
        questions.ask_worth(run, user_of(request))
    answer = run and questions.answering(run)
    found = questions.bottlenecks(run, answer) if run and answer else []
    context = {"workbench": workbench, "answer": answer, "bottlenecks": found}
    return render(request, "dss/workbench/bottlenecks.html", context)


urlpatterns = [
    *workbench_paths("lines/", order_lines, "workbench-lines"),
    *workbench_paths("line/", one_line, "workbench-line"),
    *workbench_paths("bottlenecks/", bottlenecks, "workbench-bottlenecks"),
]
