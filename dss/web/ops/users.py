"""An administrator's pages for users."""

from django import forms
from django.contrib import messages
from django.contrib.auth import password_validation, update_session_auth_hash
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.translation import gettext_lazy as _

from dss.ops.accounts import save_user
from orders.access import Ability, page, plants_of, role_of
from orders.models import Plant, Role


class UserForm(forms.ModelForm):
    role = forms.ChoiceField(label=_("Role"), choices=Role.choices)
    new_password = forms.CharField(
        label=_("New password"), strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )
    all_plants = forms.BooleanField(label=_("Sees every plant"), required=False, initial=True)
    plants = forms.ModelMultipleChoiceField(
        Plant.objects.all(), label=_("Or only these plants"), required=False, widget=forms.CheckboxSelectMultiple
    )
    field_order = ["username", "role", "new_password", "is_active"]

    class Meta:
        model = User
        fields = ["username", "is_active"]
        help_texts = {"username": "", "is_active": _("An inactive user cannot log in, and their tokens stop working.")}

    def __init__(self, data: QueryDict | None, instance: User) -> None:
        super().__init__(data, instance=instance)
        if self.instance.pk:
            self.fields["new_password"].required = False
            self.fields["new_password"].help_text = _("Leave it empty to keep the present one.")
            self.initial["role"] = role_of(self.instance)
        if access := getattr(self.instance, "access", None):
            self.initial.update({"role": self.initial["role"] or access.role, "all_plants": access.all_plants})
            self.initial["plants"] = list(access.plants.all())

    def clean_new_password(self) -> str:
        if password := self.cleaned_data["new_password"]:
            password_validation.validate_password(password, User(username=self.cleaned_data.get("username", "")))
        return password

    def clean(self) -> None:
        super().clean()
        if self.cleaned_data.get("all_plants") and self.cleaned_data.get("plants"):
            self.add_error("plants", _("Choose either every plant or some of them."))
        elif self.cleaned_data.get("role") == Role.ADMINISTRATOR and not self.cleaned_data.get("all_plants"):
            self.add_error("all_plants", _("An administrator sees every plant. To limit a user, choose another role."))


@page(get=Ability.ADMINISTER)
def users(request: HttpRequest) -> HttpResponse:
    everyone = User.objects.select_related("access").order_by("username")
    rows = [(user, dict(Role.choices).get(role_of(user) or ""), plants_of(user)) for user in everyone]
    return render(request, "dss/ops/users.html", {"rows": rows})


@page(get=Ability.ADMINISTER, post=Ability.ADMINISTER)
def edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    user = User() if pk is None else get_object_or_404(User, pk=pk)
    title = user.username or _("New user")
    form = UserForm(request.POST if request.method == "POST" else None, instance=user)
    if form.is_valid():
        given = form.cleaned_data
        save_user(user, given["role"], None if given["all_plants"] else given["plants"], given["new_password"])
        if user == request.user:
            update_session_auth_hash(request, user)
        messages.success(request, _("%(row)s is saved.") % {"row": user})
        return redirect("users")
    return render(request, "form.html", {"form": form, "title": title, "back": reverse("users")})


urlpatterns = [
    path("users/", users, name="users"),
    path("users/new/", edit, name="user-new"),
    path("users/<int:pk>/", edit, name="user-edit"),
]
