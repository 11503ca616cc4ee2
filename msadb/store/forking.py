"""Keeping a forked child, such as one of `multiprocessing.Pool`, off its parent's connections."""

import os
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol
from weakref import WeakSet


class HasConnections(Protocol):
    """Something with connections that a child must not use."""

    def forget_connections(self) -> None:
        """Drop the connections without closing them, since the parent still uses them."""


class _Gate:
    """Lets a fork happen only between other threads' SQLite transactions.

    SQLite records in memory which file locks its process holds. A child would inherit that record
    but not the lock itself, and could then never write.
    """

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._changed, self._forks = threading.Condition(), 0
        self._depths: Counter[int] = Counter()

    @contextmanager
    def blocking_forks(self) -> Iterator[None]:
        thread = threading.get_ident()
        with self._changed:
            self._changed.wait_for(lambda: not self._forks or thread in self._depths)
            self._depths[thread] += 1
        try:
            yield
        finally:
            with self._changed:
                self._depths -= Counter([thread])
                self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._forks += 1
            self._changed.wait_for(lambda: self._depths.keys() <= {threading.get_ident()})

    def open(self) -> None:
        with self._changed:
            self._forks -= 1
            self._changed.notify_all()


_gate = _Gate()
_holders: WeakSet[HasConnections] = WeakSet()

without_fork = _gate.blocking_forks
forget_after_fork = _holders.add


def _start_child() -> None:
    _gate.reset()
    for holder in list(_holders):
        holder.forget_connections()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_gate.close, after_in_parent=_gate.open, after_in_child=_start_child)
