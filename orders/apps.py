from importlib import import_module

from django.apps import AppConfig


class OrdersConfig(AppConfig):
    name = "orders"

    def ready(self) -> None:
        """The search function must be registered before the first connection is opened."""
        import_module("orders.search")
