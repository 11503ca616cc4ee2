"""Writing an alignment, or the selected part of it, to a file."""

from dataclasses import dataclass, replace

import numpy as np
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Button, Input, Label, Select

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array
from msadb.core.colours import SCHEMES
from msadb.core.errors import InputError
from msadb.core.units import counted
from msadb.formats.export import Export, ExportOptions
from msadb.formats.figure_style import FigureStyle
from msadb.formats.write import OUTPUT_FORMATS, choose_format
from msadb.tui.dialogs.dialog import Dialog
from msadb.tui.dialogs.files import typed_path
from msadb.tui.viewer.view import View
from msadb.tui.widgets.choices import Dropdown, PlainCheckbox
from msadb.workspace.sources import RunSource, Source

_NAMES = [
    ("as the format allows", ""),
    ("safe: plain labels that tree programs read", "safe"),
    ("short: the same, in ten characters", "short"),
]
_STOPS = [("keep", "keep"), ("mask: write them as missing data", "mask")]
# Each optional field's label, id and hint.
_FIELDS = [
    ("Name map", "name-map", "a file for the table of labels and headers"),
    ("Threshold", "threshold", "for the consensus, such as 0.9"),
]
_JOINING_FIELDS = [
    ("Join with", "join", "the runs of other genes, such as 2 3"),
    ("Partitions", "partitions", "a file for the genes' columns"),
]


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
            yield Input(self._source.file_stem + ending, id="file", compact=True)
        with Horizontal(classes="line"):
            yield Label("Format")
            yield Dropdown([("by the file's extension", ""), *formats], "", id="format")
        with Horizontal(classes="line"):
            yield Label("Part")
            yield Dropdown(parts, parts[0][1], id="part")
        for label, choices in (("Names", _NAMES), ("Stops", _STOPS)):
            with Horizontal(classes="line"):
                yield Label(label)
                yield Dropdown(choices, choices[0][1], id=label.lower())
        for label, field, hint in _FIELDS + _JOINING_FIELDS * isinstance(self._source, RunSource):
            with Horizontal(classes="line"):
                yield Label(label)
                yield Input(placeholder=hint, id=field, compact=True)
        with Horizontal(classes="line"):
            yield Label()
            yield PlainCheckbox("leave out rows with only gaps", id="drop-empty")
        with Horizontal(classes="line"):
            yield Label()
            yield PlainCheckbox("replace the file if it exists", id="replace")
        with Horizontal(classes="buttons"):
            yield Button("Write", "primary", compact=True)

    def _described(self, name: str) -> str:
        part = self._parts[name]
        rows = self._source.height if part.rows is None else len(part.rows)
        return f"the {name}: {counted(rows, 'row')}, {counted(len(part.columns), 'column')}"

    def on_input_submitted(self) -> None:
        self.on_button_pressed()

    def on_button_pressed(self) -> None:
        fields = {str(field.id): field.value.strip() for field in self.query(Input)}
        fields |= {str(menu.id): str(menu.value) for menu in self.query(Select)}
        ticked = {str(box.id) for box in self.query(PlainCheckbox) if box.value}
        self.attempt(lambda: self._write(fields, ticked))

    def _write(self, fields: dict[str, str], ticked: set[str]) -> list[str]:
        path, options = typed_path(fields["file"]), _options(fields, "drop-empty" in ticked)
        for file in (path, *options.side_files):
            if file.exists() and not file.is_file():
                raise InputError(f"{file} is not a file. Give a file's name.")
            if file.exists() and "replace" not in ticked:
                raise InputError(f"{file.name} exists. Choose another name, or tick “replace”.")
        source, format = self._source, choose_format(path, fields["format"] or None)
        options.check(path, format)
        genes = [("gene", self._alignment(self._parts[fields["part"]], format))]
        if isinstance(source, RunSource):
            genes = source.genes(genes[0][1], _run_numbers(fields["join"]))
        export = Export.of(genes, format, replace(options, style=FigureStyle(self._colours)))
        notices = export.write(path)
        return [f"Wrote {counted(len(export.alignment), 'row')} to {path} as {format}.", *notices]

    def _alignment(self, part: _Part, format: str) -> Alignment:
        source = self._source
        # Only the whole alignment comes with its tree.
        if part.rows is None or len(part.rows) == source.height or format == "newick":
            alignment = source.alignment()
            if part.rows is not None and not np.array_equal(part.rows, range(source.height)):
                alignment = alignment.take(part.rows)
        else:
            alignment = source.alignment(list(part.rows))
        if len(part.columns) < source.width:
            alignment = alignment.keep_columns(np.isin(np.arange(source.width), part.columns))
        return alignment

    def _report(self, messages: list[str]) -> None:
        for message in messages:
            self.app.notify(message)


def _options(fields: dict[str, str], drop_empty: bool) -> ExportOptions:
    name_map, partitions = (
        typed_path(fields[key]) if fields.get(key) else None for key in ("name-map", "partitions")
    )
    try:
        threshold = float(fields["threshold"]) if fields["threshold"] else None
    except ValueError:
        raise InputError("The threshold is no number. Give a share, such as 0.9.") from None
    return ExportOptions(
        fields["names"] or None, name_map, fields["stops"], drop_empty, threshold, partitions
    )


def _run_numbers(text: str) -> list[int]:
    try:
        return [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError("Give the runs to join by their numbers, such as 2 3.") from None
