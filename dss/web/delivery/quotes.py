"""Quote pages: ask for a date, see what sets it, and accept it."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _

from dss.core.sentences import say
from dss.delivery.quotes import accept_quote, cancel_quote, give_quote, with_lines
from dss.models import Quote
from dss.web.delivery.quote_forms import line_forms, show_faults, with_more_lines
from orders.access import Ability, page, user_of
from orders.errors import ConflictError, InvalidDataError
from orders.models import Customer, Part, Plant

QUOTES_PER_PAGE = 25
SUGGESTIONS = 1000


@page(get=Ability.READ, post=Ability.QUOTE)
def quotes(request: HttpRequest, plant: Plant) -> HttpResponse:
    lines, customer, faults = line_forms(plant, request.POST or None), request.POST.get("customer", ""), []
    if "more" in request.POST:
        lines = with_more_lines(plant, request.POST)
    elif lines.is_valid():
        filled = [form for form in lines if form.has_changed()]
        try:
            quote = give_quote(plant, user_of(request), [form.row() | {"customer": customer} for form in filled])
        except InvalidDataError as error:
            faults = show_faults(filled, error)
        except ConflictError as error:
            faults = [str(error)]
        else:
            return redirect("quote", plant.code, quote.pk)
    listed = Paginator(with_lines(Quote.objects.filter(plant=plant)), QUOTES_PER_PAGE)
    context = {
        "lines": lines,
        "customer": customer,
        "faults": faults,
        "page": listed.get_page(request.GET.get("page")),
        "parts": Part.objects.filter(plant=plant).order_by("-pk").values_list("code", "description")[:SUGGESTIONS],
        "customers": Customer.objects.filter(plant=plant).values_list("name", flat=True)[:SUGGESTIONS],
    }
    return render(request, "dss/delivery/quotes/list.html", context)


@page(get=Ability.READ)
def show(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    quote = _quote(plant, pk)
    rows = [(line, [say(reason) for reason in line.reasons]) for line in quote.lines.all()]
    order_by = min((line.order_by for line, _reasons in rows if line.order_by), default=None)
    hold_ends_first = quote.state == "accepted" and order_by is not None and quote.expires < order_by
    context = {"quote": quote, "rows": rows, "order_by": order_by, "hold_ends_first": hold_ends_first}
    return render(request, "dss/delivery/quotes/quote.html", context)


@page(post=Ability.QUOTE)
def accept(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    quote = _quote(plant, pk)
    try:
        accept_quote(quote, user_of(request))
    except ConflictError as error:
        messages.error(request, str(error))
    return redirect("quote", plant.code, pk)


@page(post=Ability.QUOTE)
def again(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    quote = _quote(plant, pk)
    rows = [line.as_row() | {"customer": quote.customer} for line in quote.lines.all()]
    return redirect("quote", plant.code, give_quote(plant, user_of(request), rows).pk)


@page(post=Ability.QUOTE)
def cancel(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    cancel_quote(_quote(plant, pk), user_of(request))
    messages.success(request, _("The quote is cancelled, and holds no capacity."))
    return redirect("quote", plant.code, pk)


def _quote(plant: Plant, pk: int) -> Quote:
    return get_object_or_404(with_lines(Quote.objects.filter(plant=plant)), pk=pk)


urlpatterns = [
    path("quotes/", quotes, name="quotes"),
    path("quotes/<int:pk>/", show, name="quote"),
    path("quotes/<int:pk>/accept/", accept, name="quote-accept"),
    path("quotes/<int:pk>/again/", again, name="quote-again"),
    path("quotes/<int:pk>/cancel/", cancel, name="quote-cancel"),
]
