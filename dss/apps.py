from django.apps import AppConfig
from django.db.models.signals import pre_save


class DssConfig(AppConfig):
    name = "dss"

    def ready(self) -> None:
        """Hand the lower floors what they use but may not import."""
        from dss.core.cycles import refuse_calendar_jump
        from dss.core.kind import register_kinds
        from dss.delivery.takeover import take_over
        from dss.kinds.table import KINDS
        from orders.services.promises import set_take_over

        register_kinds(KINDS)
        set_take_over(take_over)
        pre_save.connect(refuse_calendar_jump, sender="orders.Plant")
