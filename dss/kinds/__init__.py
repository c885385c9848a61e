"""Each kind of plant's implementation of `dss.core.kind`. `table` lists them."""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from orders.models import Plant


def job(plant: Plant, name: str) -> Any:
    return job_of(plant.kind, name)


@cache
def job_of(kind: str, name: str) -> Any:
    """A kind that has no module for a job leaves it to the package that it names as its `FAMILY`."""
    own = f"dss.kinds.{kind}"
    if kind == "cycle":
        folders = {"problem": "planning", "findings": "planning", "view": "workbench", "dates": "delivery"}
        own += "." + folders.get(name, "releases")
    return import_module(
        f"{own}.{name}" if find_spec(f"{own}.{name}") else f"dss.kinds.{import_module(own).FAMILY}.{name}"
    )
