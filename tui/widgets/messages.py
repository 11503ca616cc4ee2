"""Messages get lines of their own above the keys, since a floating one would hide something."""

from dataclasses import dataclass
from typing import cast

from textual.content import Content
from textual.signal import Signal
from textual.widgets import Static

from msadb.tui.text import literal

_STYLES = {"information": "$text-success", "warning": "$text-warning", "error": "$text-error"}
_MOST_SHOWN = 4


@dataclass(frozen=True, eq=False)
class Notice:
    """A message, and when it came on the monotonic clock."""

    text: str
    severity: str
    since: float


class MessageBar(Static):
    """The app's present `notices`. It takes no room while there are none."""

    def on_mount(self) -> None:
        changed = cast(Signal[None], getattr(self.app, "notices_changed"))  # noqa: B009
        changed.subscribe(self, lambda _: self._show())
        self._show()

    def _show(self) -> None:
        notices: list[Notice] = getattr(self.app, "notices")  # noqa: B009
        self.display = bool(notices)
        lines = (
            literal(notice.text).stylize(_STYLES[notice.severity])
            for notice in notices[-_MOST_SHOWN:]
        )
        self.update(Content("\n").join(lines))
