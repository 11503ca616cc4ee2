"""What ends a search early."""

import time
from dataclasses import dataclass, field, replace
from typing import Literal

from msadb.core.monitor import Monitor

Limit = Literal["time", "memory", "nodes", "effort"]

ENDLESS = 1 << 62
# A kernel returns after this many steps, a fraction of a second, so that Python can notice
# Ctrl-C and the time limit.
WORK_PER_SLICE = 20_000_000


class LimitReached(Exception):
    """Raised inside a search, and caught where the best alignment so far is at hand."""

    def __init__(self, limit: Limit) -> None:
        self.limit = limit


@dataclass
class Limits:
    """The time, memory and work that a search may use.

    `table_memory` and `effort` may shape a result, since they come from options alone.
    The others only ever stop a search. `deadline` is on the clock of `time.monotonic`.
    """

    monitor: Monitor = field(default_factory=Monitor)
    deadline: float = float("inf")
    memory: int = ENDLESS
    nodes: int = ENDLESS
    table_memory: int = ENDLESS
    effort: int = ENDLESS
    _shown_since: float | None = None
    _reserved: float = 0

    def shown(self, stage: str) -> "Limits":
        """Begin a stage of unknown length, whose progress is the way to the nearer limit."""
        self.monitor.begin(f"{stage}, at most up to the limit", 1)
        return replace(self, _shown_since=time.monotonic())

    def check(self) -> None:
        """Raise if the job was cancelled or the time is up."""
        now, used = time.monotonic(), 0.0
        if now >= self.deadline:
            self.monitor.advance(0)
            raise LimitReached("time")
        if (since := self._shown_since) is not None:
            used = max(
                (now - since) / (self.deadline - since), self._reserved / max(1, self.memory)
            )
        self.monitor.advance(max(0.0, used - self.monitor.done))

    def reserve(self, memory: float) -> None:
        """Raise unless so many bytes are allowed."""
        if memory > self.memory:
            raise LimitReached("memory")
        self._reserved = memory
