"""Writing an alignment, or a part of it, to a file."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.widgets import Button

from msadb.core.alignment import Alignment
from msadb.core.colours import SCHEMES
from msadb.core.errors import InputError
from msadb.core.sequence import first_word
from msadb.core.units import counted
from msadb.formats.export import Export, ExportOptions
from msadb.formats.figure_style import FigureStyle
from msadb.formats.selection import Selection, cut_out, named_by_range
from msadb.formats.write import OUTPUT_FORMATS, VARIANT_FORMATS, choose_format
from msadb.tui.dialogs.dialog import Dialog
from msadb.tui.dialogs.files import typed_path
from msadb.tui.dialogs.form import Filled, conditions_in, line, refuse_existing, text_field
from msadb.tui.text import clipped
from msadb.tui.viewer.parts import Part
from msadb.tui.viewer.view import View
from msadb.tui.widgets.choices import Dropdown, PlainCheckbox
from msadb.workspace.sources import RunSource, Source, row_named

_NAMES = [
    ("as the format allows", ""),
    ("safe: plain labels that tree programs read", "safe"),
    ("short: the same, in ten characters", "short"),
]
_STOPS = [("keep", "keep"), ("mask as missing", "mask")]
_PARTS = {"selection": "the selection", "shown": "without the hidden columns", "whole": "the whole"}
_ENDINGS = {"selection": "-part.fa", "shown": "-trimmed.fa", "whole": ".fa"}


class ExportDialog(Dialog[list[str]]):
    """From the viewer, rows are written in the order that it shows them."""

    HINT = "tab moves on · space ticks · enter writes · esc cancels"

    def __init__(self, source: Source, view: View | None = None) -> None:
        super().__init__(f"Export {source.title}", self._report)
        self._source, self._reference = source, view and view.reference
        self._colours = view.scheme if view and view.scheme in SCHEMES else SCHEMES[0]
        self._parts: dict[str, Part] = {}
        if view and (selected := Part.selected(view)):
            self._parts["selection"] = selected
        if view and view.shown.hidden:
            self._parts["shown"] = Part(view.tiles.order, view.shown.kept)
        self._parts["whole"] = Part.whole(source, view)

    def body(self) -> ComposeResult:
        formats = [(f"{name}: {kind.description}", name) for name, kind in OUTPUT_FORMATS.items()]
        parts = [(f"{_PARTS[name]}: {part}", name) for name, part in self._parts.items()]
        first = parts[0][1]
        pinned = self._reference and f"({clipped(first_word(self._reference.name), 16)})"
        yield line("File", text_field("file", value=self._source.file_stem + _ENDINGS[first]))
        yield line("Format", Dropdown([("by the file's extension", ""), *formats], "", id="format"))
        yield line("Part", Dropdown(parts, first, id="part"))
        yield line("Names", Dropdown(_NAMES, "", id="names"))
        yield line(
            "Reference", text_field("reference", pinned or "a row's name"),
            "Range", text_field("range", "such as 120-180"),
        )  # fmt: skip
        yield line(
            "Max gaps", text_field("max-gaps", "such as 0.5"),
            "Min confidence", text_field("min-confidence", "such as 0.8"),
        )  # fmt: skip
        if isinstance(self._source, RunSource):
            yield line(
                "Rows where", text_field("where", "such as host=bat"),
                "Max identity", text_field("max-identity", "such as 0.9"),
            )  # fmt: skip
            yield line(
                "Join with", text_field("join", "runs, such as 2 3"),
                "Partitions", text_field("partitions", "a file for them"),
            )  # fmt: skip
        yield line(
            "Stops", Dropdown(_STOPS, "keep", id="stops"),
            "Threshold", text_field("threshold", "of the consensus"),
        )  # fmt: skip
        yield line("Name map", text_field("name-map", "a file for the labels and headers"))
        yield line(
            PlainCheckbox("name a selection's rows name/from-to", True, id="ranges"),
            PlainCheckbox("translate", id="translate"),
            classes="ticks",
        )
        yield line(
            PlainCheckbox("replace the file if it exists", id="replace"),
            PlainCheckbox("drop empty rows", id="drop-empty"),
            classes="ticks",
        )
        with Horizontal(classes="buttons"):
            yield Button("Write", "primary", compact=True)

    def on_input_submitted(self) -> None:
        self.on_button_pressed()

    def on_button_pressed(self) -> None:
        form = Filled(self)
        self.attempt(lambda: self._write(form))

    def _write(self, form: Filled) -> list[str]:
        source, path = self._source, typed_path(form["file"])
        format = choose_format(path, form["format"] or None)
        counts_positions = format in VARIANT_FORMATS or form["range"]
        if counts_positions and self._reference and not form["reference"]:
            form["reference"] = self._reference.name
        options = replace(_options(form), style=FigureStyle(self._colours))
        _check_files([path, *options.side_files], bool(form["replace"]))
        options.check(path, format)
        alignment, selection, notices = self._chosen(form, format, options.selection)
        genes = [("gene", alignment)]
        if isinstance(source, RunSource):
            genes = source.genes(alignment, _run_numbers(form["join"]))
            notices += source.reference_notices(form["reference"]) if form["reference"] else []
        export = Export.of(genes, format, replace(options, selection=selection))
        notices += export.write(path)
        size = counted(len(export.alignment), "row")
        if format not in VARIANT_FORMATS:
            size += f" and {counted(export.alignment.width, 'column')}"
        return [f"Wrote {size} to {path} as {format}.", *notices]

    def _chosen(
        self, form: Filled, format: str, selection: Selection
    ) -> tuple[Alignment, Selection, list[str]]:
        """The part as an alignment, and what is left for the export to select from that."""
        source, part, name = self._source, self._parts[form["part"]], selection.relative_to
        rows, notices = part.rows, list[str]()
        where, max_identity = conditions_in(form["where"]), form.share("max-identity")
        is_thinned = isinstance(source, RunSource) and (where or max_identity is not None)
        if isinstance(source, RunSource) and is_thinned:
            chosen = source.chosen_rows(where, max_identity, name)
            rows, notices = rows[np.isin(rows, chosen.rows)], chosen.notices
        if name is not None and len(rows) < source.height:
            is_pinned = self._reference and name == self._reference.name
            row = self._reference.row if self._reference and is_pinned else row_named(source, name)
            rows = rows if row in rows else np.r_[row, rows]
        uncut, kept = Part(rows, part.kept).uncut(source, format == "newick"), part.kept
        if not kept.all() and selection.range is not None and name is None:
            raise InputError("A range of columns counts in the whole. Choose that as the part.")
        reference = selection.reference(uncut)
        if reference is not None and format in VARIANT_FORMATS:
            # Variants need the bases around them, so the export does the cutting.
            numbers = uncut.numbering(reference)[kept]
            if selection.range is None and form["part"] == "selection" and numbers.any():
                span = f"{numbers[numbers > 0].min()}-{numbers.max()}"
                selection = replace(selection, range=span)
            return uncut, selection, notices
        cut = cut_out(uncut, kept & uncut.filled_columns() if is_thinned else kept)
        # Joined genes are matched by their names.
        keeps_names = form["join"] or form["translate"] or selection.range or not form["ranges"]
        if form["part"] == "selection" and not (keeps_names or kept.all()):
            cut = named_by_range(cut, uncut)
        if reference is not None:
            selection = replace(selection, relative_to=cut.names[reference])
        return cut, selection, notices

    def _report(self, messages: list[str]) -> None:
        self.app.notify(messages[0])
        for message in messages[1:]:
            self.app.notify(message, severity="warning")


def _check_files(files: list[Path], may_replace: bool) -> None:
    for file in files:
        if file.exists() and not file.is_file():
            raise InputError(f"{file} is not a file. Give a file's name.")
        if not may_replace:
            refuse_existing(file, "Choose another name, or tick “replace”.")


def _options(form: Filled) -> ExportOptions:
    name_map, partitions = (
        typed_path(form[id]) if form[id] else None for id in ("name-map", "partitions")
    )
    trimming = form.share("min-confidence"), form.share("max-gaps")
    return ExportOptions(
        form["names"] or None,
        name_map,
        form["stops"],
        bool(form["drop-empty"]),
        form.share("threshold"),
        partitions,
        selection=Selection(form["reference"] or None, form["range"] or None, *trimming),
        translate=bool(form["translate"]),
    )


def _run_numbers(text: str) -> list[int]:
    try:
        return [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError("Give the runs to join by their numbers, such as 2 3.") from None
