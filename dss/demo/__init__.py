"""Generated plants, order books and users to try the product on. Each module here makes one plant."""

import os
from importlib import import_module

from django.contrib.auth.models import User
from django.db import transaction

from orders.models import Access, Plant, Role

PLANTS = ["steel"]
USERS = {"admin": Role.ADMINISTRATOR, "planner": Role.PLANNER, "manager": Role.MANAGER, "erp": Role.ERP}


def install() -> None:
    """Add whatever is missing. What is there already stays as its users left it."""
    for name, role in USERS.items():
        if not User.objects.filter(username=name).exists():
            with transaction.atomic():
                user = User.objects.create_user(name, password=os.environ.get("FORNADA_DEMO_PASSWORD") or name)
                Access.objects.create(user=user, role=role)
    for code in PLANTS:
        if not Plant.objects.filter(code=code).exists():
            with transaction.atomic():
                import_module(f"dss.demo.{code}").create()


def how_to_log_in() -> str:
    if os.environ.get("FORNADA_DEMO_PASSWORD"):
        return f"Log in as {', '.join(USERS)}, with the password in FORNADA_DEMO_PASSWORD."
    return "Log in as planner, password planner. The users admin, manager and erp also have their names as passwords."
