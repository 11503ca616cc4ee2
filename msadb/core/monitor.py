"""How long work reports its progress, gives notices and learns that it should stop."""

import threading

from msadb.core.errors import CancelledError


class Monitor:
    """A silent monitor. Front ends and workers subclass it to show or store what they hear."""

    def __init__(self) -> None:
        self.stage = ""
        self.done = 0.0
        self.total = 0.0
        self._cancelled = threading.Event()

    def begin(self, stage: str, total: float) -> None:
        """Start a stage of `total` units, which should each take about equally long."""
        self.stage, self.done, self.total = stage, 0.0, float(total)
        self.advance(0)

    def advance(self, units: float = 1) -> None:
        """Count finished work. Call it at least once a second: it raises once cancelled."""
        self.done += units
        self.changed()
        if self._cancelled.is_set():
            raise CancelledError("The job was cancelled. Its finished pairs are kept.")

    def cancel(self) -> None:
        """Make the work stop at its next step. Safe from any thread."""
        self._cancelled.set()

    def changed(self) -> None:
        """Called whenever the stage or the count has moved."""

    def notice(self, message: str) -> None:
        """Called with something that the user should read, though it is no error."""
