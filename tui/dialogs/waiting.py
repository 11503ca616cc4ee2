"""Waiting for a job whose run is wanted at once."""

from collections.abc import Callable

from textual.app import ComposeResult
from textual.widgets import Static

from msadb.core.monitor import Monitor
from msadb.tui.dialogs.dialog import Answer, Dialog
from msadb.tui.text import literal, progress

_LOOK_SECONDS = 0.2


class _Follower(Monitor):
    """Keeps what the job last said."""

    text = "starting…"

    def mirror(self, stage: str, share: float, seconds_left: float | None) -> None:
        self.text = progress(stage, share, seconds_left)


class WaitDialog(Dialog[Answer]):
    """Starts `work` at once and shows its progress. Closing the dialog leaves the job running."""

    HINT = "esc closes"
    BUSY_HINT = "esc leaves it running"

    def __init__(
        self, title: str, work: Callable[[Monitor], Answer], then: Callable[[Answer], object]
    ) -> None:
        super().__init__(title, then)
        self._work, self._follower = work, _Follower()

    def body(self) -> ComposeResult:
        yield Static(self._follower.text, id="progress")

    def on_mount(self) -> None:
        label = self.query_one("#progress", Static)
        self.set_interval(_LOOK_SECONDS, lambda: label.update(literal(self._follower.text)))
        self.attempt(lambda: self._work(self._follower))

    def show_error(self, problem: str) -> None:
        self.query_one("#progress").display = not problem
        super().show_error(problem)
