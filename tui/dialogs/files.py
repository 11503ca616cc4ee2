"""Choosing a file, by typing its path or by walking through folders."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Input, OptionList, Static

from msadb.core.errors import InputError
from msadb.core.units import format_bytes
from msadb.tui.background import fetch
from msadb.tui.dialogs.dialog import Answer, Dialog
from msadb.tui.dialogs.form import Filled, text_field
from msadb.tui.text import fitted, literal, one_line

_MOST_ENTRIES = 500
_NAME_WIDTH = 54


class _Entry(NamedTuple):
    path: Path
    is_folder: bool
    size: int


def typed_path(text: str, folder: Path | None = None) -> Path:
    """What a user means by a path. It is absolute, so that `-` is a file and not the terminal."""
    # Unlike Path's, this expanduser leaves an unknown user's name as it is.
    return (folder or Path.cwd()) / os.path.expanduser(text)  # noqa: PTH111


def _entries(folder: Path, typed: str) -> list[_Entry]:
    """Completions of a typed path: names that start with it, then names that contain it."""
    head, slash, part = typed.rpartition("/")
    inside, wanted = typed_path(head + slash, folder), part.casefold()
    try:
        with os.scandir(inside) as listing:
            found = [
                (
                    entry.name != part,
                    not entry.name.startswith(part),
                    not entry.is_dir(),
                    entry.name,
                )
                for entry in listing
                if wanted in entry.name.casefold() and (entry.name[0] != "." or part[:1] == ".")
            ]
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot list {inside}: {getattr(error, 'strerror', error)}.") from None
    entries = [_Entry(inside / "..", True, 0)] if part in ("", "..") else []
    for *_, is_file, name in sorted(found)[:_MOST_ENTRIES]:
        path = inside / name
        entries.append(_Entry(path, not is_file, path.stat().st_size if path.is_file() else 0))
    return entries


class FilePicker(Dialog[Answer]):
    """Asks for a file and passes it to `work`, again and again until `work` accepts one.

    `work` also gets what was typed into the lines of `options`.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "step('cursor_down')", show=False),
        Binding("up", "step('cursor_up')", show=False),
        Binding("pagedown", "step('page_down')", show=False),
        Binding("pageup", "step('page_up')", show=False),
        Binding("tab", "complete", show=False, priority=True),
    ]
    HINT = "↑↓ choose · tab completes · enter opens · esc cancels"

    def __init__(
        self,
        title: str,
        work: Callable[[Path, Filled], Answer],
        then: Callable[[Answer], object],
        options: Sequence[Widget] = (),
    ) -> None:
        super().__init__(title, then)
        self._options = options
        if options:
            self.HINT = "↑↓ choose · tab completes · shift+tab options · enter opens"
        self._work, self._folder = work, Path.cwd()
        self._shown: list[_Entry] = []
        self._listed_for: str | None = None

    def body(self) -> ComposeResult:
        yield Static(id="folder", classes="advice")
        yield text_field("path", "type a name or a path")
        listing = OptionList(compact=True)
        listing.can_focus = False
        yield listing
        yield from self._options

    def on_mount(self) -> None:
        self._list()

    def on_input_changed(self, event: Input.Changed) -> None:
        if event.input.id == "path":
            self._list()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "complete" or self.query_one(Input).has_focus

    def _list(self, then: Callable[[], object] = lambda: None) -> None:
        folder, typed = self._folder, self.query_one(Input).value
        self.query_one("#folder", Static).update(literal(str(folder)))

        def show(entries: list[_Entry], problem: str = "") -> None:
            self._shown, self._listed_for = entries, typed
            listing = self.query_one(OptionList).set_options(map(_label, entries))
            listing.highlighted = 0 if entries else None
            self.show_error(problem)
            then()

        self._listed_for = None
        fetch(
            self,
            lambda: _entries(folder, typed),
            show,
            topic="listing",
            failed=lambda problem: show([], problem),
        )

    async def action_step(self, action: str) -> None:
        await self.query_one(OptionList).run_action(action)

    def action_complete(self) -> None:
        field, place = self.query_one(Input), self.query_one(OptionList).highlighted
        if place is not None and self._listed_for == field.value:
            entry, (head, slash, _) = self._shown[place], field.value.rpartition("/")
            if one_line(entry.path.name) == entry.path.name:
                field.value = head + slash + entry.path.name + "/" * entry.is_folder
                field.cursor_position = len(field.value)

    def on_input_submitted(self) -> None:
        # A pasted path arrives before its folder has been listed.
        if self._listed_for == self.query_one(Input).value:
            self._open_highlighted()
        else:
            self._list(self._open_highlighted)

    def on_option_list_option_selected(self) -> None:
        self._open_highlighted()

    def _open_highlighted(self) -> None:
        place, field = self.query_one(OptionList).highlighted, self.query_one(Input)
        if place is None:
            self.show_error(f"There is no file {typed_path(field.value, self._folder)}.")
        elif (entry := self._shown[place]).is_folder:
            self._folder, field.value = Path(os.path.normpath(entry.path)), ""
            self._list()
        else:
            filled = Filled(self)
            self.attempt(lambda: self._work(entry.path, filled))


def _label(entry: _Entry) -> Content:
    if entry.is_folder:
        return Content.styled(one_line(entry.path.name) + "/", "bold")
    return Content(f"{fitted(entry.path.name, _NAME_WIDTH)}{format_bytes(entry.size):>9}")
