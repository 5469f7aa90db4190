"""Results kept for as long as their dataset is open."""

from collections.abc import Callable, Hashable
from threading import Lock
from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

from engine.dataset import Dataset

Value = TypeVar("Value")


class Memo(Generic[Value]):
    """Each dataset's `size` latest used values, for any thread. A value that refers to its dataset keeps it alive."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, Lock()
        self._kept: WeakKeyDictionary[Dataset, dict[Hashable, Value]] = WeakKeyDictionary()

    def get(self, dataset: Dataset, key: Hashable, make: Callable[[], Value]) -> Value:
        """`make` runs outside the lock, so that a job never waits where it cannot be cancelled."""
        with self._lock:
            kept = self._kept.setdefault(dataset, {})
            if key in kept:
                kept[key] = kept.pop(key)
                return kept[key]
        value = make()
        with self._lock:
            value = kept.setdefault(key, value)
            if len(kept) > self._size:
                del kept[next(iter(kept))]
        return value
