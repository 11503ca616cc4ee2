"""The lines of a dialog's form, and reading what was typed into them."""

import re
from pathlib import Path

from textual.containers import Horizontal
from textual.dom import DOMNode
from textual.widget import Widget
from textual.widgets import Input, Label, Select

from msadb.core.errors import InputError
from msadb.tui.widgets.choices import PlainCheckbox

_OPERATOR = re.compile(r"[=<>~≤≥≠]|^\s*member:")


def line(*parts: str | Widget, classes: str = "") -> Horizontal:
    """Fields side by side. A string is the label of the field that follows it."""
    widgets = (
        Label(part, classes="later" if place else "") if isinstance(part, str) else part
        for place, part in enumerate(parts)
    )
    return Horizontal(*widgets, classes=f"line {classes}")


def text_field(id: str, hint: str = "", value: str = "") -> Input:
    """A line of text, with a hint while it is empty."""
    return Input(value, placeholder=hint, id=id, compact=True)


class Filled(dict[str, str]):
    """A form's texts by id, for a thread to read. A ticked box has a text, and others have none."""

    def __init__(self, form: DOMNode) -> None:
        super().__init__({str(field.id): field.value.strip() for field in form.query(Input)})
        self.update({str(menu.id): str(menu.value) for menu in form.query(Select)})
        self.update({str(box.id): "yes" * box.value for box in form.query(PlainCheckbox)})

    def __missing__(self, id: str) -> str:
        return ""

    def share(self, id: str) -> float | None:
        """A number from 0 to 1, or a percentage."""
        if not (text := self[id]):
            return None
        try:
            value = float(text.removesuffix("%").replace(",", ".")) / (100 if "%" in text else 1)
        except ValueError:
            value = -1
        if not 0 <= value <= 1:
            title = id.replace("-", " ").capitalize()
            raise InputError(f"“{title}” takes a share from 0 to 1, such as 0.9 or 90%.")
        return value


def conditions_in(text: str) -> list[str]:
    """Conditions joined by `and`. A value may hold that word, as in "Trinidad and Tobago".

    >>> conditions_in("country=Trinidad and Tobago and length>200")
    ['country=Trinidad and Tobago', 'length>200']
    """
    conditions: list[str] = []
    for part in text.split(" and ") if text.strip() else []:
        if conditions and not _OPERATOR.search(part):
            conditions[-1] += f" and {part}"
        else:
            conditions.append(part)
    return [condition.strip() for condition in conditions]


def refuse_existing(path: Path, remedy: str = "Choose another name.") -> None:
    """Nothing is overwritten unasked."""
    if path.exists():
        raise InputError(f"{path.name} exists. {remedy}")
