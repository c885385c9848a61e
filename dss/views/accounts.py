"""Logging in, and the first administrator."""

from typing import Any

from django.contrib import auth
from django.contrib.auth import views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import UserCreationForm
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from orders.models import Access, Role


class LoginView(views.LoginView):
    template_name = "accounts/login.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return super().get(request, *args, **kwargs) if User.objects.exists() else redirect("setup")


@login_not_required
@transaction.atomic
def first_administrator(request: HttpRequest) -> HttpResponse:
    if User.objects.exists():
        return redirect("login")
    form: UserCreationForm[User] = UserCreationForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        user = form.save()
        Access.objects.create(user=user, role=Role.ADMINISTRATOR)
        auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
        return redirect("home")
    return render(request, "accounts/setup.html", {"form": form})
