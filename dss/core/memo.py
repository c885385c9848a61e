"""Results of slow work that many readers ask for, kept in this process."""

from collections.abc import Callable, Hashable
from threading import Condition
from typing import Generic, TypeVar

from cachetools import LRUCache, cached

from orders.models import Plant

Result = TypeVar("Result")


class Memo(Generic[Result]):
    """Nothing is ever invalidated, so a key must hold all that its result depends on. Callers share the result, and
    must not change it. Those who ask while it is being worked out wait for it, and do not work it out again."""

    def __init__(self, size: int) -> None:
        @cached(LRUCache(size), key=lambda key, work: key, condition=Condition())
        def get(key: Hashable, work: Callable[[], Result]) -> Result:
            return work()

        self.get = get


def state_of(plant: Plant) -> Hashable:
    """A cache key that changes with the plant's data. The revision alone would repeat after a restore."""
    return plant.pk, plant.revision, plant.updated_at, plant.today()
