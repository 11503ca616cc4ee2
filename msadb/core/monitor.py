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

    @property
    def is_paused(self) -> bool:
        """Whether work is waiting now."""
        return self._pauses > 0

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
    """Follows long work, and can cancel it. Pass one as `monitor=`.

    This class is silent. Override `changed` to show progress, and `notice` to receive notices.

    Attributes
    ----------
    stage
        What is being done now, in words.

    Examples
    --------
    >>> class Stages(msadb.Monitor):
    ...     seen = set()
    ...     def changed(self):
    ...         self.seen.add(self.stage)
    >>> alignment = msadb.align(["MKVLAWEEDQ", "MKVLWEEDQ"], monitor=Stages())
    >>> len(Stages.seen) > 0
    True
    """

    def __init__(self) -> None:
        self.stage = ""
        self.done = 0.0
        self.total = 0.0
        self._part = ""
        self._began = WORK_CLOCK.now()
        self._cancelled = threading.Event()

    def begin(self, stage: str, total: float) -> None:
        """Start a stage of the work.

        Parameters
        ----------
        stage
            What is being done, for the user to read.
        total
            The stage's number of units, which should each take about equally long.

        Raises
        ------
        CancelledError
            The work has been cancelled.

        Examples
        --------
        >>> monitor = msadb.Monitor()
        >>> monitor.begin("Aligning pairs", 4)
        >>> monitor.stage
        'Aligning pairs'
        """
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
        """Count finished work. Call it at least once a second, so that cancelling is prompt.

        Parameters
        ----------
        units
            How many of the stage's units were finished since the last call.

        Raises
        ------
        CancelledError
            The work has been cancelled.

        Examples
        --------
        >>> monitor = msadb.Monitor()
        >>> monitor.begin("Aligning pairs", 4)
        >>> monitor.advance(3)
        >>> monitor.share()
        0.75
        """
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
        """Return how much of the stage is done, from 0 to 1.

        Examples
        --------
        >>> monitor = msadb.Monitor()
        >>> monitor.begin("Aligning pairs", 4)
        >>> monitor.share()
        0.0
        """
        return min(1.0, self.done / self.total) if self.total > 0 else 0.0

    def seconds_left(self) -> float | None:
        """Return the stage's remaining time at its pace so far, or None until a unit is done.

        Examples
        --------
        >>> monitor = msadb.Monitor()
        >>> monitor.begin("Aligning pairs", 4)
        >>> monitor.advance(4)
        >>> monitor.seconds_left()
        0.0
        """
        share = self.share()
        return (WORK_CLOCK.now() - self._began) * (1 - share) / share if share > 0 else None

    def cancel(self) -> None:
        """Make the work raise `CancelledError` at its next step. Any thread may call this.

        Examples
        --------
        >>> monitor = msadb.Monitor()
        >>> monitor.cancel()
        >>> monitor.advance()
        Traceback (most recent call last):
        msadb.core.errors.CancelledError: ...
        """
        self._cancelled.set()

    def changed(self) -> None:
        """Called whenever the stage or its progress changes. Override it, and keep it quick.

        Examples
        --------
        >>> class Printer(msadb.Monitor):
        ...     def changed(self):
        ...         print(f"{self.stage}: {self.share():.0%}")
        >>> Printer().begin("Aligning pairs", 4)
        Aligning pairs: 0%
        """

    def notice(self, message: str) -> None:
        """Called with something that the user should know, though it is no error. Override it.

        Parameters
        ----------
        message
            One or more full sentences.

        Examples
        --------
        >>> class Printer(msadb.Monitor):
        ...     def notice(self, message):
        ...         print("note:", message)
        >>> alignment = msadb.align(["MKV-LAW", "MKVLW"], monitor=Printer())
        note: ...gap...
        """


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
