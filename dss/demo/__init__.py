"""Generated plants, order books and users to try the product on. Each module here makes one plant."""

import os
from importlib import import_module

from django.contrib.auth.models import User
from django.db import transaction

from orders.models import Access, Plant, Role

PLANTS = ["steel", "small", "auto", "diecast"]
USERS = {"admin": Role.ADMINISTRATOR, "planner": Role.PLANNER, "manager": Role.MANAGER, "erp": Role.ERP}


def install() -> None:
    """Add whatever is missing. What is there already stays as its users left it."""
    for user in User.objects.filter(username__in=USERS if _own_password() else []):
        if user.check_password(user.username):
            user.set_password(_own_password())
            user.save()
    for name, role in USERS.items():
        if not User.objects.filter(username=name).exists():
            with transaction.atomic():
                user = User.objects.create_user(name, password=_own_password() or name)
                Access.objects.create(user=user, role=role)
    for code in PLANTS:
        if not Plant.objects.filter(code=code).exists():
            with transaction.atomic():
                import_module(f"dss.demo.{code}").create()


def users_with_known_passwords(installing: bool) -> list[str]:
    """The demo users whose password is their name, or will be once `install` has run."""
    if installing and _own_password() and _own_password() not in USERS:
        return []
    stored = {user.username: user for user in User.objects.filter(username__in=USERS)}
    return [
        name
        for name in USERS
        if (stored[name].is_active and stored[name].check_password(name) if name in stored else installing)
    ]


def _own_password() -> str:
    return os.environ.get("FORNADA_DEMO_PASSWORD", "")


def how_to_log_in() -> str:
    if _own_password():
        return f"Log in as {', '.join(USERS)}, with the password in FORNADA_DEMO_PASSWORD."
    return "Log in as planner, password planner. The users admin, manager and erp also have their names as passwords."
