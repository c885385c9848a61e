"""Logging in and out, passwords, and the first administrator."""

import ipaddress

from django.conf import settings
from django.contrib import auth
from django.contrib.auth import views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.contrib.messages.views import SuccessMessageMixin
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django.views.i18n import set_language

from dss.ops.accounts import save_user
from orders.models import Role


class LoginView(views.LoginView):
    template_name = "dss/ops/login.html"

    def get(self, request: HttpRequest, *args: str, **kwargs: object) -> HttpResponse:
        return super().get(request, *args, **kwargs) if User.objects.exists() else redirect("setup")


class PasswordView(SuccessMessageMixin, views.PasswordChangeView):
    template_name = "form.html"
    extra_context = {"title": _("Change password"), "back": "/"}
    success_url = "/"
    success_message = _("Your password is changed.")


@login_not_required
@transaction.atomic
def first_administrator(request: HttpRequest) -> HttpResponse:
    if User.objects.exists():
        return redirect("login")
    if not _is_at_the_server(request):
        return render(request, "dss/ops/setup.html", status=403)
    form: UserCreationForm[User] = UserCreationForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        user = save_user(form.save(commit=False), Role.ADMINISTRATOR)
        auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
        return redirect("home")
    return render(request, "dss/ops/setup.html", {"form": form})


def _is_at_the_server(request: HttpRequest) -> bool:
    """Only someone at the server may create the administrator, so that no stranger can claim a new install."""
    return not settings.FORNADA_HTTPS and ipaddress.ip_address(request.META.get("REMOTE_ADDR") or "::").is_loopback


urlpatterns = [
    path("login/", LoginView.as_view(), name="login"),
    path("logout/", views.LogoutView.as_view(), name="logout"),
    path("password/", PasswordView.as_view(), name="password"),
    path("language/", login_not_required(set_language), name="language"),
    path("setup/", first_administrator, name="setup"),
]
