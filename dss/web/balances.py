"""The pages on returns, and on where the ERP's counts and ours differ."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from dss.releases import balances
from orders.access import Ability, page, user_of
from orders.errors import InvalidDataError
from orders.models import OrderLine, Plant, Return
from orders.views.forms import show_faults

PAGE_SIZE = 50


class ReturnForm(forms.ModelForm):
    order = forms.CharField(label=gettext_lazy("Order"), max_length=100)
    number = forms.CharField(
        label=gettext_lazy("Line"), max_length=40, required=False, help_text=gettext_lazy("If the order has several.")
    )
    field_order = ["order", "number", "castings", "reason"]

    class Meta:
        model = Return
        fields = ["castings", "replace", "to_stock", "reason"]


@page(get=Ability.READ)
def show(request: HttpRequest, plant: Plant) -> HttpResponse:
    lines = Paginator(balances.differing_lines(plant), PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "page": lines,
        "rows": [(line, balances.CAUSES[balances.cause_of(line)]) for line in lines],
        "returns": Return.objects.filter(plant=plant).select_related("line__part", "line__customer")[:PAGE_SIZE],
        "counts": balances.unsettled_counts(plant),
    }
    return render(request, "dss/balances.html", context)


@page(post=Ability.ORDERS)
def adopt(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    line = balances.adopt_balance(get_object_or_404(OrderLine, plant=plant, pk=pk), user_of(request))
    messages.success(request, _("%(line)s now has the ERP's balance.") % {"line": line})
    return redirect("balances", plant.code)


@page(get=Ability.ORDERS, post=Ability.ORDERS)
def record(request: HttpRequest, plant: Plant) -> HttpResponse:
    form, back = ReturnForm(request.POST if request.method == "POST" else None), reverse("balances", args=[plant.code])
    if form.is_valid():
        given = dict(form.cleaned_data)
        try:
            line = balances.find_line(plant, given.pop("order"), given.pop("number"))
            balances.record_return(line, user_of(request), **given)
        except InvalidDataError as error:
            show_faults(form, error)
        else:
            messages.success(request, _("The return of %(line)s is recorded.") % {"line": line})
            return redirect(back)
    about = _("If the ERP's balance shows the same return, before or after, the line is reopened only once.")
    return render(request, "form.html", {"form": form, "title": _("Record a return"), "about": about, "back": back})


@page(post=Ability.ORDERS)
def take_back(request: HttpRequest, plant: Plant, pk: int) -> HttpResponse:
    balances.take_back_return(plant, user_of(request), get_object_or_404(Return, plant=plant, pk=pk).pk)
    messages.success(request, _("The return is taken back."))
    return redirect("balances", plant.code)


urlpatterns = [
    path("book/balances/", show, name="balances"),
    path("book/<int:pk>/adopt-balance/", adopt, name="adopt-balance"),
    path("book/returns/new/", record, name="return-new"),
    path("book/returns/<int:pk>/take-back/", take_back, name="return-take-back"),
]
