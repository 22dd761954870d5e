"""A bounded cache for the hottest lookups, which `lru_cache` would make twice as dear."""

from collections.abc import Callable


class _Memo[K, V](dict[K, V]):
    def __init__(self, make: Callable[[K], V], size: int) -> None:
        self._make = make
        self._size = size

    def __missing__(self, key: K) -> V:
        value = self._make(key)
        if len(self) >= self._size:
            self.clear()
        self[key] = value
        return value


def memoised[K, V](size: int) -> Callable[[Callable[[K], V]], Callable[[K], V]]:
    """For a function of one argument. When the cache is full, it starts again."""
    return lambda make: _Memo(make, size).__getitem__
