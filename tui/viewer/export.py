"""Writing an alignment, or the selected part of it, to a file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Button, Input, Label, Select

from msadb.core.arrays import Array
from msadb.core.colours import SCHEMES
from msadb.core.errors import InputError
from msadb.core.units import counted
from msadb.formats.output import atomic_output
from msadb.formats.write import OUTPUT_FORMATS, choose_format, write_alignment
from msadb.tui.dialogs.dialog import Dialog
from msadb.tui.dialogs.files import typed_path
from msadb.tui.viewer.view import View
from msadb.tui.widgets.choices import Dropdown, PlainCheckbox
from msadb.workspace.sources import Source


@dataclass(frozen=True)
class _Part:
    """Rows in their order, or None for all of them as they are stored."""

    rows: list[int] | Array | None
    columns: range


class ExportDialog(Dialog[list[str]]):
    """From the viewer, rows are written in the order that it shows them."""

    HINT = "tab moves on · enter writes · esc cancels"

    def __init__(self, source: Source, view: View | None = None) -> None:
        super().__init__(f"Export {source.title}", self._report)
        self._source = source
        self._colours = view.scheme if view and view.scheme in SCHEMES else SCHEMES[0]
        self._parts = {"whole": _Part(view.tiles.order if view else None, range(source.width))}
        if view and (selection := view.selection()):
            self._parts = {"selection": _Part(*selection), **self._parts}

    def body(self) -> ComposeResult:
        formats = [
            (f"{name}: {output.description}", name) for name, output in OUTPUT_FORMATS.items()
        ]
        parts = [(self._described(name), name) for name in self._parts]
        ending = "-part.fa" if "selection" in self._parts else ".fa"
        with Horizontal(classes="line"):
            yield Label("File")
            yield Input(self._source.file_stem + ending, compact=True)
        with Horizontal(classes="line"):
            yield Label("Format")
            yield Dropdown([("by the file's extension", ""), *formats], "", id="format")
        with Horizontal(classes="line"):
            yield Label("Part")
            yield Dropdown(parts, parts[0][1], id="part")
        with Horizontal(classes="line"):
            yield Label()
            yield PlainCheckbox("replace the file if it exists")
        with Horizontal(classes="buttons"):
            yield Button("Write", "primary", compact=True)

    def _described(self, name: str) -> str:
        part = self._parts[name]
        rows = self._source.height if part.rows is None else len(part.rows)
        return f"the {name}: {counted(rows, 'row')}, {counted(len(part.columns), 'column')}"

    def on_input_submitted(self) -> None:
        self.on_button_pressed()

    def on_button_pressed(self) -> None:
        typed, replace = self.query_one(Input).value.strip(), self.query_one(PlainCheckbox).value
        format, part = (
            str(self.query_one(selector, Select).value) for selector in ("#format", "#part")
        )
        self.attempt(lambda: self._write(typed_path(typed), format, self._parts[part], replace))

    def _write(self, path: Path, format: str, part: _Part, replace: bool) -> list[str]:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Give a file's name.")
        if path.exists() and not replace:
            raise InputError(f"{path.name} exists. Choose another name, or tick “replace”.")
        source, format = self._source, choose_format(path, format or None)
        # Only the whole alignment comes with its tree.
        if part.rows is None or len(part.rows) == source.height or format == "newick":
            alignment = source.alignment()
            if part.rows is not None and not np.array_equal(part.rows, range(source.height)):
                alignment = alignment.take(part.rows)
        else:
            alignment = source.alignment(list(part.rows))
        if len(part.columns) < source.width:
            alignment = alignment.keep_columns(np.isin(np.arange(source.width), part.columns))
        with atomic_output(path) as stream:
            notices = write_alignment(alignment, stream, format, colours=self._colours)
        return [f"Wrote {counted(len(alignment), 'row')} to {path} as {format}.", *notices]

    def _report(self, messages: list[str]) -> None:
        for message in messages:
            self.app.notify(message)
