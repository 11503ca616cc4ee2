"""Progress with time left: a line that redraws on a terminal, and an occasional line in a log."""

import sys
import time
from typing import Self

from msadb.cli.console import CLEAR_LINE, notice, tell
from msadb.core.monitor import WORK_CLOCK, Monitor
from msadb.core.units import format_seconds

_BAR_WIDTH = 24
_TERMINAL_DELAY, _TERMINAL_INTERVAL = 0.5, 0.1
_LOG_DELAY, _LOG_INTERVAL = 3.0, 15.0


class ConsoleMonitor(Monitor):
    """Shows work on standard error. Use it as a context manager, which clears the line."""

    def __init__(self, quiet: bool = False, notice_prefix: str = "") -> None:
        super().__init__()
        self._quiet, self._notice_prefix = quiet, notice_prefix
        self._on_terminal = sys.stderr.isatty()
        self._next_at = time.monotonic() + (_TERMINAL_DELAY if self._on_terminal else _LOG_DELAY)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._on_terminal:
            sys.stderr.write(CLEAR_LINE)
            sys.stderr.flush()

    def notice(self, message: str) -> None:
        """See `Monitor`."""
        notice(self._notice_prefix + message)

    def changed(self) -> None:
        """See `Monitor`."""
        if self._quiet or time.monotonic() < self._next_at:
            return
        share, left = self.share(), self.seconds_left()
        status = f"{share:.0%}" + ("" if left is None else f", {format_seconds(left)} left")
        if self._on_terminal:
            bar = ("━" * round(share * _BAR_WIDTH)).ljust(_BAR_WIDTH, "·")
            sys.stderr.write(f"{CLEAR_LINE}{self.stage} {bar} {status}")
            sys.stderr.flush()
            self._next_at = time.monotonic() + _TERMINAL_INTERVAL
        # A line in a log stays, so it waits until the stage's pace means something.
        elif left is not None and WORK_CLOCK.now() - self._began >= _LOG_DELAY / 3:
            tell(f"{self.stage}: {status}")
            self._next_at = time.monotonic() + _LOG_INTERVAL
