"""The form for one order line."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from orders import formats
from orders.access import Ability, page, user_of
from orders.errors import ConflictError, InvalidDataError
from orders.importing.single_line import add_line, change_line
from orders.models import Alloy, OrderLine, Plant
from orders.models.book import CASTING_FIGURES, FROM_PART
from orders.services import promises
from orders.services.following import figures_in
from orders.tables.order_book import ORDER_BOOK
from orders.views.forms import RecordForm, form_field, show_faults

REQUIRED = [column.key for column in ORDER_BOOK.required]


class LineForm(RecordForm):
    """The part and the customer are typed, since a plant has thousands and a new line may bring new ones."""

    part = forms.CharField(label=gettext_lazy("Part"), max_length=100)
    customer = forms.CharField(label=gettext_lazy("Customer"), max_length=200)
    # The other columns follow, as the order book lists them.
    field_order = ["order", "line", "customer", "part", "description", "alloy", "quantity", "due", "status", "ready"]
    field_order += ["priority", "quote", "max_quantity", "partial"]

    class Meta:
        model = OrderLine
        fields = [key for key in ORDER_BOOK.keys if key not in ("customer", "part", "open_quantity")]
        formfield_callback = staticmethod(form_field)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        line = self.instance
        for name, field in self.fields.items():
            field.required = name in REQUIRED
            field.disabled = line.pk is not None and name in ("order", "line")
        if line.pk:
            self.initial.update({"part": line.part.code, "customer": str(line.customer or "")})
            of_part = figures_in({name: getattr(line.part, name) for name in FROM_PART})
            for name in self.fields.keys() & set(line.own_figures):
                self.fields[name].help_text = _own_hint(name, of_part.get(name))
        else:
            self.initial.update(dict.fromkeys(CASTING_FIGURES))  # left empty, they come from the part

    def _post_clean(self) -> None:
        """The order book's service checks the line as a whole, once its part has filled the gaps."""

    def row(self) -> dict[str, Any]:
        return {name: value.code if isinstance(value, Alloy) else value for name, value in self.edits().items()}


def _own_hint(name: str, value: object) -> str:
    shown = formats.field_number(name, value) if isinstance(value, int | float) else value or formats.MISSING
    return _("This line's own. The part has: %(value)s.") % {"value": shown}


@page(get=Ability.ORDERS, post=Ability.ORDERS)
def edit(request: HttpRequest, plant: Plant, pk: int | None = None) -> HttpResponse:
    line = OrderLine(plant=plant) if pk is None else get_object_or_404(OrderLine, plant=plant, pk=pk)
    form = LineForm(request.POST if request.method == "POST" else None, instance=line)
    back = reverse("order-book", args=[plant.code])
    if form.is_valid():
        try:
            user = user_of(request)
            saved = add_line(plant, user, form.row()) if pk is None else change_line(line, user, form.row())
        except InvalidDataError as error:
            show_faults(form, error)
        except ConflictError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, _("%(row)s is saved.") % {"row": saved})
            for loss in promises.lost(plant, [(None, saved)]):
                messages.warning(request, loss.message)
            return redirect(back)
    title = _("New order line") if pk is None else _("Order line %(line)s") % {"line": line}
    about = (
        _("What you leave empty comes from the part.")
        if pk is None
        else _("A figure follows the part unless it is marked as this line's own.")
    )
    return render(request, "form.html", {"form": form, "title": title, "about": about, "back": back})


urlpatterns = [
    path("book/new/", edit, name="line-new"),
    path("book/<int:pk>/edit/", edit, name="line-edit"),
]
