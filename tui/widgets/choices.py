"""Textual's check box and drop-down list, readable without colour and safe for users' text."""

from collections.abc import Iterable

from textual.content import Content
from textual.widgets import Checkbox, Select

from msadb.tui.text import literal


class PlainCheckbox(Checkbox):
    """A check box that reads without colour. Textual's shows an X whether it is on or off."""

    def __init__(self, label: str = "", value: bool = False, id: str | None = None) -> None:
        super().__init__(literal(label), value, compact=True, id=id)

    @property
    def _button(self) -> Content:
        return Content("[x]" if self.value else "[ ]")


class Dropdown(Select[str]):
    """One of some `(label, value)` pairs."""

    def __init__(self, pairs: Iterable[tuple[str, str]], value: str, id: str | None = None) -> None:
        options = [(literal(label), choice) for label, choice in pairs]
        super().__init__(options, value=value, allow_blank=False, compact=True, id=id)
