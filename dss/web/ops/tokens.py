"""API tokens: everyone sees their own, and an administrator sees all. Only a hash of each is stored."""

from django.contrib import messages
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from knox.models import AuthToken

from orders.access import Ability, can, page, user_of


def _owners(request: HttpRequest) -> QuerySet[User]:
    users = User.objects.order_by("username")
    return users if can(request.user, Ability.ADMINISTER) else users.filter(pk=user_of(request).pk)


@never_cache
@page(get=Ability.READ, post=Ability.READ)
def tokens(request: HttpRequest) -> HttpResponse:
    owners, new_token = _owners(request).filter(is_active=True), None
    if request.method == "POST":
        owner = get_object_or_404(owners, username=request.POST.get("owner", user_of(request).username))
        new_token = AuthToken.objects.create(owner)[1]
    listed = AuthToken.objects.filter(user__in=_owners(request)).select_related("user").order_by("-created")
    return render(request, "dss/ops/tokens.html", {"owners": owners, "new_token": new_token, "tokens": listed})


@page(post=Ability.READ)
def revoke(request: HttpRequest, start: str) -> HttpResponse:
    get_object_or_404(AuthToken, user__in=_owners(request), token_key=start).delete()
    messages.success(request, _("The token is revoked."))
    return redirect("tokens")


urlpatterns = [
    path("tokens/", tokens, name="tokens"),
    path("tokens/<slug:start>/revoke/", revoke, name="token-revoke"),
]
