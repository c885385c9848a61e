from django.apps import AppConfig


class DssConfig(AppConfig):
    name = "dss"

    def ready(self) -> None:
        from dss.delivery.takeover import take_over
        from orders.services.promises import quotes_named

        quotes_named.connect(take_over)
