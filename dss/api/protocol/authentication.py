"""Tokens, sent as `Token <token>` or as `Bearer <token>`."""

from django.contrib.auth.models import User
from django.http import HttpRequest
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from knox.auth import TokenAuthentication
from knox.models import AuthToken
from rest_framework.exceptions import AuthenticationFailed

SCHEMES = ("token", "bearer")


class TokenOrBearer(TokenAuthentication):
    def authenticate(self, request: HttpRequest) -> tuple[User, AuthToken] | None:
        scheme, _space, token = request.headers.get("Authorization", "").strip().partition(" ")
        if scheme.lower() not in SCHEMES:
            return None
        token = token.strip(" ")
        # Anything else is no token of ours, and may be neither UTF-8 nor text that the database takes.
        if not (token.isascii() and token.isalnum()):
            raise AuthenticationFailed(_("This is not a token. Send the token alone, after the word Token or Bearer."))
        return self.authenticate_credentials(token.encode())


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = TokenOrBearer
    name = "token"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer", "description": "`Authorization: Token <token>` works too."}
