"""A form for any method, made from the schemas of its options."""

import os
from pathlib import Path
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Horizontal, VerticalScroll
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Checkbox, Input, Label, Select, Static

from msadb.core.errors import InputError
from msadb.core.options import FILE_CONTENT
from msadb.core.records import MethodInfo
from msadb.core.run_words import option_text
from msadb.tui.dialogs.files import FilePicker, typed_path
from msadb.tui.keys import key
from msadb.tui.launch import values
from msadb.tui.text import literal
from msadb.tui.widgets.choices import Dropdown, PlainCheckbox

# What most people want to choose. These come first, and the others are folded away at the start.
MAIN_OPTIONS = ("preset", "strand", "codons", "embeddings", "label")


class OptionField(Container):
    """One option. Its `value` is None until the user departs from the default."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("ctrl+o", "browse", "Choose a file for this option", "File"),
    ]

    class Edited(Message):
        """The value, or the problem with it, has changed."""

    def __init__(self, option: str, schema: values.Schema) -> None:
        super().__init__(classes="-main" if option in MAIN_OPTIONS else "")
        self.option, self.schema = option, schema
        self.value: Any = None
        self.problem = ""

    @property
    def advice(self) -> str:
        """What the option means, after what is wrong with it."""
        return f"{self.option}: {self.problem} {self.schema.get('description', '')}".replace(
            ":  ", ": ", 1
        )

    def compose(self) -> ComposeResult:
        yield Horizontal(Label(literal(self.option)), self._control())
        if self.has_class("-main"):
            yield Static(literal(self.schema.get("description", "")), classes="meaning")

    def _control(self) -> Widget:
        default = self.schema.get("default")
        usual = "default" if default in (None, "default") else f"{option_text(default)} (default)"
        if values.is_switch(self.schema):
            return PlainCheckbox(value=bool(default))
        if listed := values.choices(self.schema):
            others = [(option_text(choice), str(choice)) for choice in listed if choice != default]
            return Dropdown([(usual, ""), *others], "")
        hint = f"{usual}; ^o picks a file" if self.schema.get(FILE_CONTENT) else usual
        return Input(placeholder="none" if default == "" else hint, compact=True)

    def on_input_changed(self, event: Input.Changed) -> None:
        self._read(event.value.strip())

    def on_select_changed(self, event: Select.Changed) -> None:
        self._read(str(event.value))

    def on_checkbox_changed(self, event: Checkbox.Changed) -> None:
        self._read("" if event.value == bool(self.schema.get("default")) else str(event.value))

    def _read(self, text: str) -> None:
        before = self.value, self.problem
        try:
            self.value, self.problem = values.parse(self.schema, text) if text else None, ""
        except InputError as error:
            self.value, self.problem = None, str(error)
        if before != (self.value, self.problem):
            self.set_class(bool(self.problem), "-invalid")
            self.query_one(Label).update(literal(self.option + " ×" * bool(self.problem)))
            self.post_message(self.Edited())

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "browse" or bool(self.schema.get(FILE_CONTENT))

    def action_browse(self) -> None:
        def take(path: str) -> None:
            self.query_one(Input).value = path

        self.app.push_screen(
            FilePicker(f"A file for {self.option}", lambda path, _: str(path), take)
        )


class OptionForm(VerticalScroll, can_focus=False):
    """Every option of one method."""

    # With priority, since a drop-down list would open on these. An open one keeps them.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down", "step(1)", show=False, priority=True),
        Binding("up", "step(-1)", show=False, priority=True),
    ]

    def __init__(self, method: MethodInfo) -> None:
        self.method = method
        main = [name for name in MAIN_OPTIONS if name in method.options]
        names = dict.fromkeys([*main, *method.options])
        self.fields = [OptionField(name, method.options[name]) for name in names]
        super().__init__(*self.fields)

    @property
    def problem(self) -> str:
        """What is wrong with the first bad option."""
        return next(
            (f"{field.option}: {field.problem}" for field in self.fields if field.problem), ""
        )

    @property
    def chosen(self) -> dict[str, Any]:
        """The options that the user has set."""
        return {field.option: field.value for field in self.fields if field.value is not None}

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return action != "step" or not any(choice.expanded for choice in self.query(Dropdown))

    def action_step(self, direction: int) -> None:
        (self.screen.focus_next if direction > 0 else self.screen.focus_previous)()


def with_files(method: MethodInfo, chosen: dict[str, Any]) -> dict[str, Any]:
    """The options, with a path for each value that names a file. The workspace reads those."""

    def resolved(name: str, value: Any) -> Any | Path:
        if not method.options[name].get(FILE_CONTENT):
            return value
        # Unlike Path.is_file, this accepts inline text too long for a file's name.
        return path if os.path.isfile(path := typed_path(str(value))) else value  # noqa: PTH113

    return {name: resolved(name, value) for name, value in chosen.items()}
