"""Choosing one entry of a short list."""

from collections.abc import Callable, Mapping
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import OptionList, Static

from msadb.tui.dialogs.dialog import Answer, Dialog
from msadb.tui.text import literal


class _Entries(OptionList):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("j", "cursor_down", show=False),
        Binding("k", "cursor_up", show=False),
    ]


class Chooser(Dialog[Answer]):
    """Passes on the value of the chosen label. The cursor starts on `current`."""

    HINT = "↑↓ choose · enter accepts · esc cancels"

    def __init__(
        self,
        title: str,
        entries: Mapping[Answer, str],
        then: Callable[[Answer], object],
        current: Answer | None = None,
        advice: str = "",
    ) -> None:
        super().__init__(title, then)
        self._entries, self._current, self._advice = entries, current, advice

    def body(self) -> ComposeResult:
        if self._advice:
            yield Static(literal(self._advice), classes="advice")
        yield _Entries(*map(literal, self._entries.values()), compact=True)

    def on_mount(self) -> None:
        places = (at for at, value in enumerate(self._entries) if value == self._current)
        self.query_one(OptionList).highlighted = next(places, 0)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.answer(list(self._entries)[event.option_index])
