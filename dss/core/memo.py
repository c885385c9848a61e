"""Results of slow work that many readers ask for, kept in this process."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from threading import Condition
from typing import Any, Generic, TypeVar

from cachetools import LRUCache, cached
from django.db import connection

from orders.models import Plant

Result = TypeVar("Result")

_readings: ContextVar[dict[Hashable, Any] | None] = ContextVar("readings", default=None)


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


class PlantMemo(Generic[Result]):
    """A `Memo` of what is read from a plant's data. `work` is given the plant as it is stored now."""

    def __init__(self, size: int) -> None:
        self._memo: Memo[Result] = Memo(size)

    def get(self, plant: Plant, key: Hashable, work: Callable[[Plant], Result]) -> Result:
        if connection.in_atomic_block:  # The plant may yet change within this revision.
            return work(plant)
        stored = Plant.objects.get(pk=plant.pk)
        return self._memo.get((state_of(stored), key), lambda: work(stored))


@contextmanager
def only_reading() -> Iterator[None]:
    """For work that changes no plant's data, such as showing a page."""
    token = _readings.set({})
    try:
        yield
    finally:
        _readings.reset(token)


def read_once(read: Callable[[Plant], Result]) -> Callable[[Plant], Result]:
    """Within `only_reading`, the function is called once for each state of a plant."""

    @wraps(read)
    def once(plant: Plant) -> Result:
        if (known := _readings.get()) is None or connection.in_atomic_block:
            return read(plant)
        if (key := (read, state_of(plant))) not in known:
            known[key] = read(plant)
        return known[key]

    return once
