"""How long work reports its progress, gives notices and learns that it should stop."""

import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from msadb.core.errors import CancelledError


class WorkClock:
    """The clock for the time left. It pauses while work waits for the compiler or a cluster."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses, self._paused_at, self._lost = 0, 0.0, 0.0

    def now(self) -> float:
        """Seconds from an arbitrary start."""
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self._lost

    def pause(self) -> None:
        """Stop until `resume`. Pauses may nest and overlap."""
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
            self._pauses += 1

    def resume(self) -> None:
        """End one pause."""
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._lost += time.monotonic() - self._paused_at


WORK_CLOCK = WorkClock()


class Monitor:
    """A silent monitor. Front ends and workers subclass it to show or store what they hear."""

    def __init__(self) -> None:
        self.stage = ""
        self.done = 0.0
        self.total = 0.0
        self._part = ""
        self._began = WORK_CLOCK.now()
        self._cancelled = threading.Event()

    def begin(self, stage: str, total: float) -> None:
        """Start a stage of `total` units, which should each take about equally long."""
        self.stage, self.done, self.total = stage + self._part, 0.0, float(total)
        self._began = WORK_CLOCK.now()
        self.advance(0)

    @contextmanager
    def part(self, number: int, parts: int) -> Iterator[None]:
        """Mark the stages within as belonging to one of several parts of the work."""
        self._part = f" (part {number} of {parts})" if parts > 1 else ""
        try:
            yield
        finally:
            self._part = ""

    def advance(self, units: float = 1) -> None:
        """Count finished work. Call it at least once a second: it raises once cancelled."""
        self.done += units
        self.changed()
        if self._cancelled.is_set():
            raise CancelledError("The job was cancelled. Its finished pairs are kept.")

    def mirror(self, stage: str, share: float, seconds_left: float | None) -> None:
        """Take on the state of work that another process does. It raises as `advance` does."""
        self.stage, self.done, self.total = stage, share, 1.0
        if seconds_left is not None and share < 1:
            self._began = WORK_CLOCK.now() - seconds_left * share / (1 - share)
        self.advance(0)

    def share(self) -> float:
        """How much of the stage is done, from 0 to 1."""
        return min(1.0, self.done / self.total) if self.total > 0 else 0.0

    def seconds_left(self) -> float | None:
        """The stage's remaining time at its pace so far, once there is a pace."""
        share = self.share()
        return (WORK_CLOCK.now() - self._began) * (1 - share) / share if share > 0 else None

    def cancel(self) -> None:
        """Make the work stop at its next step. Safe from any thread."""
        self._cancelled.set()

    def changed(self) -> None:
        """Called whenever the stage or the count has moved."""

    def notice(self, message: str) -> None:
        """Called with something that the user should read, though it is no error."""


class WarningMonitor(Monitor):
    """The Python API's default: notices become warnings."""

    def notice(self, message: str) -> None:
        """See `Monitor`."""
        warnings.warn(message, stacklevel=4)


class NoticeCollector(Monitor):
    """Collects the distinct notices in a list, to be shown or stored later."""

    def __init__(self, notices: list[str] | None = None) -> None:
        super().__init__()
        self.notices = list(notices or [])

    def notice(self, message: str) -> None:
        """See `Monitor`."""
        if message not in self.notices:
            self.notices.append(message)
