"""The rate limit of each token."""

import time

from django.conf import settings
from django.core.cache import BaseCache, caches
from redis import RedisError
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

WINDOW_SECONDS = 60


class TokenRate(BaseThrottle):
    """Counts with an atomic increment: DRF's own throttles lose counts when requests arrive together."""

    def allow_request(self, request: Request, view: object) -> bool:
        if request.auth is None:
            return True
        key = f"rate:{request.auth.pk[:32]}"
        try:
            used = self._count(caches["shared"], key)
        except RedisError:
            used = self._count(caches["default"], key)
        return used <= settings.FORNADA_RATE_LIMIT

    def wait(self) -> float:
        return max(1.0, self.opened + WINDOW_SECONDS - time.time())

    def _count(self, cache: BaseCache, key: str) -> int:
        self.opened = float(cache.get_or_set(key, time.time(), WINDOW_SECONDS) or 0)
        counter = f"{key}:{self.opened}"
        cache.add(counter, 0, 2 * WINDOW_SECONDS)
        try:
            return cache.incr(counter)
        except ValueError:  # the cache was emptied between the two calls
            return 1
