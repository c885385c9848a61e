from django.apps import AppConfig
from django.db.models.signals import pre_save


class DssConfig(AppConfig):
    name = "dss"

    def ready(self) -> None:
        """Hand the lower floors what they use but may not import."""
        from dss.core.cycles import refuse_calendar_jump
        from dss.core.kind import register_kinds
        from dss.delivery.quotes import keep_quoted
        from dss.delivery.takeover import take_over
        from dss.kinds.table import KINDS
        from dss.releases.movements import book
        from orders.services.deleting import add_guard
        from orders.services.movements import set_booking
        from orders.services.promises import set_take_over

        register_kinds(KINDS)
        set_take_over(take_over)
        set_booking(book)
        add_guard(keep_quoted)
        pre_save.connect(refuse_calendar_jump, sender="orders.Plant")
