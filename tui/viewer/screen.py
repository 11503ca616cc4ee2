"""The viewer's page: everything that can be done with one alignment."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.content import Content
from textual.geometry import Region

from msadb.core.arrays import Array
from msadb.core.errors import NotFoundError
from msadb.core.views import ColumnSummary, Matches
from msadb.tui.background import fetch
from msadb.tui.dialogs.dialog import Prompt
from msadb.tui.keys import key
from msadb.tui.viewer import navigation, palette
from msadb.tui.viewer.dendrogram import Dendrogram
from msadb.tui.viewer.export import ExportDialog
from msadb.tui.viewer.grid import AlignmentGrid
from msadb.tui.viewer.overview import OverviewScreen
from msadb.tui.viewer.stacked import StackedScreen
from msadb.tui.viewer.status import StatusLine
from msadb.tui.viewer.view import TRACKS
from msadb.tui.widgets.page import Page
from msadb.workspace.sources import MemorySource, Source, pair_views, tree_of

_ORDERS = ("input", "name", "tree")
_MOTIF_ADVICE = """\
Letters, as in HGKK, or a pattern as in PROSITE: x is any residue, [ST] either, {P} any other, \
and x(2,4) two to four. Gaps are skipped, and ambiguity codes count."""


class ViewerScreen(Page):
    """The viewer. It opens at once, and shows the consensus and the tree when they have loaded."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("slash", "find_name", "Find rows by name", "Name"),
        key("m", "find_motif", "Find a motif", "Motif"),
        key("n", "match(1)", "Go to the next match"),
        key("N", "match(-1)", "Go to the previous match"),
        key("colon", "go_to", "Go to a column, a residue or a row", "Go to"),
        key("z", "overview", "Zoom out to an overview", "Zoom"),
        key("c", "colours", "Change the colour scheme", "Colour"),
        key("d", "differences", "Show only the differences from the consensus"),
        key("D", "differences_from_row", "Show only the differences from this row"),
        key("s", "sort", "Sort by input, name or tree"),
        key("t", "tree", "Show or hide the guide tree", "Tree"),
        *(
            key(f"{at}", f"track('{track}')", f"Show or hide the {track} track")
            for at, track in enumerate(TRACKS, 1)
        ),
        key("equals_sign", "count_all", "Count every row for consensus and conservation"),
        key("v", "select", "Start or clear a selection; dragging also selects"),
        key("space", "mark", "Mark the row"),
        key("p", "pair", "Show the pairwise alignment of the marked row and this one"),
        key("w", "export", "Export the whole or the selection"),
        key("escape", "back", "Clear the selection, marks and matches, or else go back", "Back"),
    ]

    def __init__(self, source: Source, *trail: str) -> None:
        super().__init__(*trail, source.title)
        self.source, self.grid = source, AlignmentGrid(source)
        self.view = self.grid.view
        self.order = "input"
        self._search: navigation.Search | None = None
        self._note, self._noted_at = "", (0, 0)

    def body(self) -> ComposeResult:
        yield self.grid
        yield StatusLine()

    def on_mount(self) -> None:
        self._summarise()
        fetch(self, self.source.column_summary, self._set_column_summary, topic="summary")

    def _set_column_summary(self, summary: ColumnSummary) -> None:
        self.view.summary = summary
        if self.view.baseline is not None and self.view.baseline_row is None:
            self.view.baseline = summary.consensus
        self._show("" if self._note == "counting every row…" else self._note)

    def _show(self, note: str = "") -> None:
        """Redraw. The note stays in the status line until the cursor moves."""
        self._note, self._noted_at = note, (self.view.line, self.view.column)
        self.grid.redraw()
        self._summarise()
        self.refresh_bindings()

    def _summarise(self) -> None:
        facts = [f"{self.source.height:,} × {self.source.width:,}"]
        facts += [f"by {self.order}"] * (self.order != "input")
        facts += ["differences"] * (self.view.baseline is not None)
        self.summarise(" · ".join(facts))

    def on_alignment_grid_changed(self) -> None:
        if self._noted_at != (self.view.line, self.view.column):
            self._note = ""
        self.query_one(StatusLine).describe(self.view, self._note)

    @property
    def _has_something_to_drop(self) -> bool:
        return bool(self.view.anchor or self.view.marked or self._search)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        view = self.view
        if action == "track":
            return parameters[0] in view.offered
        if action == "count_all":
            return view.summary is not None and view.summary.rows < self.source.height
        if action == "colours":
            return not self.app.no_color
        return self._has_something_to_drop or super().check_action(action, parameters)

    def action_back(self) -> None:
        view = self.view
        if view.anchor:
            view.anchor = None
        elif self._has_something_to_drop:
            view.marked, view.matches, self._search = set(), {}, None
        else:
            return super().action_back()
        self._show()

    def action_find_name(self) -> None:
        self._ask("Find a name", "Any part of a header, in any case.", self.source.find_names)

    def action_find_motif(self) -> None:
        self._ask("Find a motif", _MOTIF_ADVICE, self.source.find_motif)

    def _ask(self, title: str, advice: str, find: Callable[[str], Matches]) -> None:
        def search(text: str) -> navigation.Search:
            if not (matches := find(text)).places:
                raise NotFoundError(f"No row has “{text}”.")
            return navigation.Search(text, matches)

        def show(found: navigation.Search) -> None:
            self._search, self.view.matches = found, found.by_row
            self.action_match(0)

        self.app.push_screen(Prompt(title, advice, search, show))

    def action_match(self, direction: int) -> None:
        if self._search is None:
            self._show("search first, with / or m")
        else:
            line, column, note = self._search.step(self.view, direction)
            ends = (
                end
                for start, end in self.view.matches[self.view.tiles.order[line]]
                if start == column
            )
            self.grid.move_to(line, max(column, next(ends, 0) - 1), centred=True)
            self.grid.move_to(line, column)
            self._show(note)

    def action_go_to(self) -> None:
        def go(place: tuple[int, int]) -> None:
            self.grid.move_to(*place, centred=True)

        prompt = Prompt(
            "Go to", navigation.ADVICE, lambda text: navigation.resolve(text, self.view), go
        )
        self.app.push_screen(prompt)

    def action_overview(self) -> None:
        def go(sight: Region) -> None:
            self.grid.scroll_to(sight.x, sight.y, animate=False)

        lines, columns = self.grid.lines, self.grid.columns
        sight = Region(columns.start, lines.start, len(columns), len(lines))
        self.app.push_screen(OverviewScreen(self.view, sight, go, *self.trail))

    def action_colours(self) -> None:
        schemes = palette.schemes(self.view.offered)
        self.view.scheme = schemes[(schemes.index(self.view.scheme) + 1) % len(schemes)]
        self._show(f"colours: {self.view.scheme}")

    def action_differences(self) -> None:
        view = self.view
        if view.baseline is not None:
            self._set_baseline(None, None)
        elif view.summary is None:
            self._show("the consensus is still being counted")
        else:
            self._set_baseline(view.summary.consensus, None, "a dot matches the consensus")

    def action_differences_from_row(self) -> None:
        def take(letters: str) -> None:
            self._set_baseline(letters.upper(), row, "a dot matches this row")

        if (row := self.view.row) == self.view.baseline_row:
            self._set_baseline(None, None)
        else:
            fetch(self, lambda: self.source.alignment([row]).rows[0], take, topic="baseline")

    def _set_baseline(self, letters: str | None, row: int | None, note: str = "") -> None:
        self.view.baseline, self.view.baseline_row = letters, row
        self._show(note)

    def action_sort(self) -> None:
        self._sort(_ORDERS[(_ORDERS.index(self.order) + 1) % len(_ORDERS)])

    def action_tree(self) -> None:
        if self.view.tree is None:
            self._sort("tree", show_tree=True)
        else:
            self.view.tree = None
            self._show()

    def _sort(self, order: str, show_tree: bool = False) -> None:
        tree_width = min(max(self.size.width // 5, 12), 40)

        def arrange() -> tuple[Array | None, Dendrogram | None, str]:
            if order != "tree":
                return np.array(self.source.rows_by_name()) if order == "name" else None, None, ""
            tree, is_estimated = tree_of(self.source)
            drawing = Dendrogram(tree, tree_width) if show_tree else None
            return tree.leaf_order(), drawing, "tree estimated from the rows" * is_estimated

        def take(arranged: tuple[Array | None, Dendrogram | None, str]) -> None:
            rows, self.view.tree, note = arranged
            self.order = order
            self.grid.reorder(rows)
            self._show(note or f"sorted by {order}")

        def fall_back(problem: str) -> None:
            self.notify(problem, severity="warning")
            if order == "tree" and not show_tree:
                self._sort("input")
            self._show()

        self._show("sorting…")
        fetch(self, arrange, take, topic="order", failed=fall_back)

    def action_track(self, track: str) -> None:
        self.view.hidden ^= {track}
        self._show()

    def action_count_all(self) -> None:
        self._show("counting every row…")
        fetch(
            self,
            lambda: self.source.column_summary(every_row=True),
            self._set_column_summary,
            topic="summary",
        )

    def action_select(self) -> None:
        view = self.view
        view.anchor = None if view.anchor else (view.line, view.column)
        self._show()

    def action_mark(self) -> None:
        self.view.marked ^= {self.view.row}
        self.grid.action_move(1, 0)
        self._show(f"{len(self.view.marked):,} marked")

    def action_pair(self) -> None:
        view = self.view
        rows = view.marked if len(view.marked) == 2 else view.marked | {view.row}
        if len(rows) != 2:
            self.notify("Mark one row with space, move to another, and press p.")
            return
        first, second = sorted(rows, key=view.tiles.line_of.__getitem__)

        def stack(both: tuple[MemorySource, MemorySource]) -> None:
            upper, lower = both
            self._show()
            self.app.push_screen(
                StackedScreen(upper, lower, lambda: upper.differences(lower), *self.trail, "pair")
            )

        self._show("looking up the pair…")
        fetch(self, lambda: pair_views(self.source, first, second), stack, topic="pair")

    def action_export(self) -> None:
        self.app.push_screen(ExportDialog(self.source, self.view))

    def explanation(self) -> Content:
        summary, scheme = self.view.summary, self.view.scheme
        notes = [
            "Conservation and confidence are bars from 0 to 1. The segments track follows the "
            "cursor's row: ∿ helix, ▸ strand, = another type. Shift and the wheel scroll sideways."
        ]
        if summary and summary.rows < self.source.height:
            notes.append(f"~ marks an estimate from {summary.rows:,} evenly spread rows.")
        notes.append(f"\nColours: {scheme}\n")
        return Content("\n".join(notes)) + palette.legend(self.source.alphabet, scheme)
