"""Selecting, and what is done with a selection: copying, exporting and realigning."""

from typing import ClassVar

import numpy as np
from textual.binding import Binding, BindingType

from msadb.core.records import MethodInfo
from msadb.tui.background import fetch
from msadb.tui.clipboard import copy
from msadb.tui.dialogs.chooser import Chooser
from msadb.tui.dialogs.waiting import WaitDialog
from msadb.tui.keys import key
from msadb.tui.viewer.actions.base import ViewerPage
from msadb.tui.viewer.export import ExportDialog
from msadb.tui.viewer.parts import Part
from msadb.tui.viewer.stacked import StackedScreen
from msadb.workspace.sources import MemorySource, RunSource, pair_views

_MOST_COPIED_CELLS = 5_000_000


class Selecting(ViewerPage):
    """The keys that work on a rectangle, or on marked rows."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("v", "select", "Start or clear a selection; dragging also selects", "Select"),
        key("V", "select(True)", "Select whole columns"),
        key("space", "mark", "Mark the row"),
        key("y", "copy", "Copy the selection, or this row, as FASTA", "Copy"),
        Binding("ctrl+c", "copy_selection", show=False),
        key("R", "realign", "Realign the selection, as a new run", "Realign"),
        key("p", "pair", "Show the marked row and this one aligned as a pair"),
        key("w", "export", "Export the whole or a part, or the variants", "Export"),
    ]

    def action_select(self, whole_columns: bool = False) -> None:
        view = self.view
        if view.anchor is None:
            view.anchor = view.line, view.column
        elif view.selects_columns == whole_columns:
            view.anchor = None
        view.selects_columns = whole_columns
        self.show()

    def action_mark(self) -> None:
        self.view.marked ^= {self.view.row}
        self.grid.action_move(1, 0)
        self.show(f"{len(self.view.marked):,} marked")

    def action_copy_selection(self) -> None:
        if self.view.selection() is None:
            self.app.action_help_quit()
        else:
            self.action_copy()

    def action_copy(self) -> None:
        part = Part.selected(self.view) or Part(np.array([self.view.row]), self.view.shown.kept)
        if len(part.rows) * int(part.kept.sum()) > _MOST_COPIED_CELLS:
            self.report("That is too much for a clipboard. Press w to write it to a file.")
            return
        what = f"{part} as FASTA"
        fetch(self, lambda: part.fasta(self.source), lambda t: copy(self, t, what), topic="copy")

    def action_export(self) -> None:
        self.app.push_screen(ExportDialog(self.source, self.view))

    def action_realign(self) -> None:
        source, selection = self.source, self.view.selection()
        assert isinstance(source, RunSource)
        if selection is None:
            self.notify("Select a rectangle with v, or whole columns with V, and press R.")
            return
        rows, columns = selection
        moved = None if len(rows) == source.height else sorted(rows)
        title = f"Realign {len(rows):,} × {len(columns):,}, from column {columns.start + 1:,}"
        start = rows[0], columns.start

        def offer(methods: list[MethodInfo]) -> None:
            self.app.clear_notifications()
            entries = {method.name: f"{method.name:<12} {method.summary}" for method in methods}
            advice = "By which method? The result is a new run."
            self.app.push_screen(Chooser(title, entries, realign, advice=advice))

        def realign(method: str) -> None:
            self.app.push_screen(
                WaitDialog(title, lambda m: source.realigned(moved, columns, method, m), compare)
            )

        def compare(new: RunSource) -> None:
            trail = *self.trail[:-1], f"runs {source.run} and {new.run}"
            self.app.push_screen(
                StackedScreen(
                    source,
                    new,
                    lambda: source.differences(new),
                    *trail,
                    start=start,
                    viewer=lambda either: type(self)(either, *self.trail[:-1]),
                )
            )

        self.notify("Loading the methods…")
        fetch(self, source.methods, offer, topic="methods")

    def action_pair(self) -> None:
        view = self.view
        rows = view.marked if len(view.marked) == 2 else view.marked | {view.row}
        if len(rows) != 2:
            self.notify("Mark one row with space, move to another, and press p.")
            return
        first, second = sorted(rows, key=view.tiles.line_of.__getitem__)

        def stack(both: tuple[MemorySource, MemorySource]) -> None:
            upper, lower = both
            self.show()
            self.app.push_screen(
                StackedScreen(upper, lower, lambda: upper.differences(lower), *self.trail, "pair")
            )

        self.show("looking up the pair…")
        fetch(
            self,
            lambda: pair_views(self.source, first, second),
            stack,
            topic="pair",
            failed=self.report,
        )
