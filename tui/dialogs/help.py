"""The keys of a screen, and what its marks mean."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Static

from msadb.tui.clipboard import copy
from msadb.tui.dialogs.dialog import Dialog
from msadb.tui.keys import Command


class _Scroller(VerticalScroll):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("j", "scroll_down", show=False),
        Binding("k", "scroll_up", show=False),
        Binding("space", "page_down", show=False),
    ]


class TextDialog(Dialog[None]):
    """Text to read, which scrolls if it is long."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q,question_mark,enter", "close", show=False),
        Binding("y", "copy", show=False),
    ]
    HINT = "↑↓ scroll · y copies · esc closes"

    def __init__(self, title: str, text: Content) -> None:
        super().__init__(title)
        self._text = text

    def body(self) -> ComposeResult:
        with _Scroller():
            yield Static(self._text)

    def action_copy(self) -> None:
        copy(self, self._text.plain, "the text")
        self.query_one("#box").border_subtitle = "copied · esc closes"


class HelpScreen(TextDialog):
    """Each command with its keys, and then the page's own explanation."""

    def __init__(self, commands: list[Command], explanation: Content) -> None:
        keys = [" ".join(command.keys) for command in commands]
        width = max(map(len, keys))
        lines = [
            Content.assemble(
                (shortcut.ljust(width), "bold $text-accent"), "  ", command.explanation
            )
            for shortcut, command in zip(keys, commands, strict=True)
        ]
        if explanation:
            lines += [Content(), explanation]
        super().__init__("Help", Content("\n").join(lines))
