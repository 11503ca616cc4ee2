"""The frame of every full screen: where you are, whether the store answers, and the keys."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Static

from msadb.tui.keys import key
from msadb.tui.text import clipped, literal
from msadb.tui.widgets.key_bar import KeyBar
from msadb.tui.widgets.messages import MessageBar

_LONGEST_STEP = 36


class Page(Screen[None]):
    """A full screen, whose title shows a breadcrumb `trail`. Subclasses provide its `body`."""

    BINDINGS: ClassVar[list[BindingType]] = [key("escape", "back", "Go back", "Back")]

    def __init__(self, *trail: str) -> None:
        super().__init__()
        self.trail = trail

    def body(self) -> ComposeResult:
        """What stands between the title and the footer."""
        yield from ()

    def explanation(self) -> Content:
        """What the help says below the keys."""
        return Content()

    def compose(self) -> ComposeResult:
        steps = "".join(f" › {clipped(step, _LONGEST_STEP)}" for step in self.trail)
        with Horizontal(id="title"):
            yield Static(Content.assemble(("msadb", "bold"), steps), id="trail")
            yield Static(id="summary")
        yield Static(id="connection-error")
        yield from self.body()
        yield MessageBar()
        yield KeyBar()

    def on_mount(self) -> None:
        self.watch(self.app, "sub_title", self._show_connection_error)

    def _show_connection_error(self, reason: str) -> None:
        banner = self.query_one("#connection-error", Static)
        banner.display = bool(reason)
        banner.update(literal(f"Waiting to reconnect. {reason}"))

    def summarise(self, text: str) -> None:
        """Put a few words at the right of the title."""
        self.query_one("#summary", Static).update(literal(text))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "back" or self.app.screen_stack[0] is not self

    def action_back(self) -> None:
        self.app.pop_screen()
