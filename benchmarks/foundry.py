"""A throw-away install with the demo's steel foundry, for the benchmarks that go through the real services."""

import atexit
import os
import shutil
import tempfile
from typing import Any

from dss.cli.project import start_django


def start_install() -> None:
    """Call this before importing anything that touches the models."""
    home = os.environ["FORNADA_HOME"] = tempfile.mkdtemp(prefix="fornada-benchmark-")
    os.environ["FORNADA_LOG_LEVEL"] = "WARNING"
    for name in ("DATABASE_URL", "REDIS_URL"):
        os.environ.pop(name, None)
    atexit.register(shutil.rmtree, home, ignore_errors=True)
    start_django()
    from django.core.management import call_command

    call_command("migrate", verbosity=0)


def steel_foundry(code: str, **settings: Any) -> Any:
    """The demo's equipment, with an empty order book."""
    from dss.demo.steel import equip
    from orders.models import Plant
    from orders.services.plants import create_plant
    from orders.services.writing import changing

    plant = create_plant(Plant(code=code, name=code, **settings), None)
    with changing(plant, None) as change:
        equip(change)
    return plant
