"""Getting about: searches, positions, variants, base pairs and the overview."""

from collections.abc import Callable
from typing import ClassVar

from textual.binding import BindingType
from textual.geometry import Region

from msadb.core.arrays import Array
from msadb.core.errors import NotFoundError
from msadb.core.views import Matches
from msadb.tui.background import fetch
from msadb.tui.dialogs.dialog import Prompt
from msadb.tui.keys import key
from msadb.tui.viewer import navigation
from msadb.tui.viewer.actions.base import ViewerPage
from msadb.tui.viewer.overview import OverviewScreen
from msadb.tui.viewer.reference import Reference, next_stop

_MOTIF_ADVICE = """\
Letters, as in HGKK, or a pattern as in PROSITE: x is any residue, [ST] either, {P} any other, \
and x(2,4) two to four. Gaps are skipped, and ambiguity codes count."""
# Calling variants takes seconds for so many rows.
_MOST_COMPARED_ROWS = 1000


class Finding(ViewerPage):
    """The keys that move the cursor further than a screen."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("slash", "find_name", "Find rows by name", "Find"),
        key("m", "find_motif", "Find a motif", "Motif"),
        key("n", "match(1)", "Go to the next match"),
        key("N", "match(-1)", "Go to the previous match"),
        key("colon", "go_to", "Go to a position, a residue or a row", "Go to"),
        key("z", "overview", "Zoom out to an overview", "Zoom"),
        key("r", "reference", "Make this row the reference, or drop it", "Reference"),
        key("right_square_bracket", "variant(1)", "Go to the next variant of any row"),
        key("left_square_bracket", "variant(-1)", "Go to the previous variant of any row"),
        key("right_curly_bracket", "variant(1, True)", "Go to this row's next variant"),
        key("left_curly_bracket", "variant(-1, True)", "Go to this row's previous variant"),
        key("percent_sign", "partner", "Go to the other base of the pair"),
    ]

    search: navigation.Search | None = None
    _variants: tuple[object, list[int]] = None, []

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
            self.search, self.view.matches = found, found.by_row
            self.action_match(0)

        self.app.push_screen(Prompt(title, advice, search, show))

    def action_match(self, direction: int) -> None:
        if self.search is None:
            self.show("search first, with / or m")
            return
        line, column, note = self.search.step(self.view, direction)
        spans = self.view.matches[self.view.tiles.order[line]]
        end = next((end for start, end in spans if start == column), 0)
        self.grid.move_to(line, max(column, end - 1), centred=True)
        self.grid.move_to(line, column)
        self.show(note)
        if not end:
            self._bring_into_sight(self.view.row, note)

    def _bring_into_sight(self, row: int, note: str) -> None:
        """A primer or a read is all gaps on most screens, so go to where it lies."""

        def go(columns: Array) -> None:
            sight = self.grid.columns
            if self.view.row != row or not len(columns):
                return
            if columns[-1] < sight[0] or columns[0] > sight[-1]:
                self.grid.move_to(self.view.line, int(columns[0]), centred=True)
                self.show(note)

        def residue_columns() -> Array:
            return self.source.alignment([row]).numbering(0).nonzero()[0]

        fetch(self, residue_columns, go, topic="found row", failed=self.report)

    def _go(self, line: int, column: int) -> None:
        self.grid.move_to(line, column, centred=True)
        self.show("" if self.view.column == column else "that column is hidden")

    def action_go_to(self) -> None:
        view = self.view
        self.app.push_screen(
            Prompt(
                "Go to",
                navigation.advice(view),
                lambda text: navigation.resolve(text, view),
                lambda place: self._go(*place),
            )
        )

    def action_partner(self) -> None:
        if (partner := self.view.partners.get(self.view.column)) is None:
            self.show("this column is unpaired")
        else:
            self._go(self.view.line, partner)

    def action_overview(self) -> None:
        def go(sight: Region) -> None:
            self.grid.scroll_to(self.view.shown.place_of(sight.x), sight.y, animate=False)

        lines, columns = self.grid.lines, self.grid.columns
        sight = Region(columns[0], lines.start, columns[-1] + 1 - columns[0], len(lines))
        self.app.push_screen(OverviewScreen(self.view, sight, go, *self.trail))

    def action_reference(self) -> None:
        if self.view.reference and self.view.reference.row == self.view.row:
            self.view.reference = None
            self.show("no reference")
        else:
            self.set_reference(self.view.row)
            self.show("] goes to the next variant")

    def set_reference(self, row: int) -> None:
        """Pin a row, and number the columns by it."""

        def take(reference: Reference) -> None:
            self.view.reference = reference
            self.show(None)

        fetch(self, lambda: Reference(self.source, row), take, topic="pin", failed=self.report)

    def action_variant(self, direction: int, of_this_row: bool = False) -> None:
        view = self.view
        if view.reference is None:
            self.show("press r on the reference first")
            return
        pinned, (rows, whose) = view.reference, self._compared_rows(of_this_row)
        reference = pinned.row

        def find() -> list[int]:
            """Ends that reach beyond the reference's are ragged, and no variants."""
            return list(filter(pinned.spans, self.source.find_variants(reference, rows)))

        def step(columns: list[int]) -> None:
            self._variants = (reference, rows), columns
            if not (stops := [column for column in columns if view.shown.kept[column]]):
                self.show(f"no variant{whose}" + " is shown" * bool(columns))
                return
            index = next_stop(stops, view.column, direction)
            self.grid.move_to(view.line, stops[index], centred=True)
            self.show(f"variant {index + 1:,} of {len(stops):,}{whose}")

        if self._variants[0] == (reference, rows):
            step(self._variants[1])
        else:
            self.show("looking for variants…")
            fetch(self, find, step, topic="variants", failed=self.report)

    def _compared_rows(self, of_this_row: bool) -> tuple[list[int] | None, str]:
        view = self.view
        if of_this_row:
            return [view.row], " here"
        if view.marked:
            return sorted(view.marked), " in the marked"
        if self.source.height <= _MOST_COMPARED_ROWS:
            return None, ""
        first = view.line - view.line % _MOST_COMPARED_ROWS
        rows = view.tiles.order[first : first + _MOST_COMPARED_ROWS].tolist()
        return rows, f" in rows {first + 1:,}-{first + len(rows):,}"
