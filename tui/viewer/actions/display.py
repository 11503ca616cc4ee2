"""What is shown, and how: colours, tracks, differences, the rows' order and hidden columns."""

from collections.abc import Callable
from typing import ClassVar

from rich.cells import cell_len
from textual.binding import BindingType

from msadb.tui.background import fetch
from msadb.tui.dialogs.chooser import Chooser
from msadb.tui.keys import key
from msadb.tui.viewer import palette
from msadb.tui.viewer.actions.base import ViewerPage
from msadb.tui.viewer.columns import ShownColumns, Thresholds
from msadb.tui.viewer.dendrogram import Dendrogram
from msadb.tui.viewer.hiding import HidingDialog
from msadb.tui.viewer.ordering import Arranged, Order, arranged, orders
from msadb.tui.viewer.profile import Profile
from msadb.tui.viewer.view import TRACKS

_STILL_COUNTING = "the columns are still being counted"
_WIDEST_VALUE = 12


class Display(ViewerPage):
    """The keys that change the look, and never the alignment."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("c", "colours", "Change the colour scheme", "Colour"),
        key("s", "sort", "Sort by name, tree, identity, quality or metadata", "Sort"),
        key("t", "tree", "Show or hide the guide tree"),
        key("x", "hide", "Hide gappy or doubtful columns", "Hide"),
        key("X", "unhide", "Show every column again"),
        key("d", "differences", "Show only differences from the reference or consensus"),
        key("D", "differences_from_row", "Show only the differences from this row"),
        *(
            key(f"{at}", f"track('{track}')", f"Show or hide the {track} track")
            for at, track in enumerate(TRACKS, 1)
        ),
        key("equals_sign", "count_all", "Count every row, in place of a sample"),
    ]

    def count_columns(self, every_row: bool, then: Callable[[], object]) -> None:
        """Fetch the profile, on which consensus, logo, base pairs and hiding depend."""

        def take(profile: Profile) -> None:
            view = self.view
            view.profile = profile
            view.offered |= {"structure"} if profile.structure else set()
            if view.baseline is not None and view.baseline_row is None:
                view.baseline = profile.consensus
            if self._hide(view.thresholds) is None:
                self._hide(Thresholds())
            then()

        def count() -> Profile:
            return Profile(self.source.column_summary(every_row), self.source.alphabet)

        fetch(self, count, take, topic="summary")

    def action_count_all(self) -> None:
        self.show("counting every row…")
        self.count_columns(True, self.show)

    def action_hide(self) -> None:
        if (profile := self.view.profile) is None:
            self.show(_STILL_COUNTING)
        else:
            has_confidence = profile.confidence is not None
            self.app.push_screen(HidingDialog(self.view.thresholds, has_confidence, self._hide))

    def action_unhide(self) -> None:
        self._hide(Thresholds())

    def _hide(self, thresholds: Thresholds) -> int | None:
        view = self.view
        kept = thresholds.kept(view.profile) if view.profile else None
        if kept is not None and not kept.any():
            return None
        view.thresholds = thresholds
        self.grid.show_columns(ShownColumns(self.source.width, kept))
        self.show(None)
        return view.shown.hidden

    def action_colours(self) -> None:
        view = self.view
        schemes = palette.schemes(view.offered, bool(view.partners))
        place = schemes.index(view.scheme) if view.scheme in schemes else -1
        view.scheme = schemes[(place + 1) % len(schemes)]
        self.show(f"colours: {view.scheme}")

    def action_track(self, track: str) -> None:
        self.view.hidden_tracks ^= {track}
        self.show()

    def action_differences(self) -> None:
        view = self.view
        if view.baseline is not None:
            self._set_baseline(None, None)
        elif reference := view.reference:
            self._set_baseline(
                reference.letters.upper(), reference.row, "a dot matches the reference"
            )
        elif view.profile is None:
            self.show(_STILL_COUNTING)
        else:
            self._set_baseline(view.profile.consensus, None, "a dot matches the consensus")

    def action_differences_from_row(self) -> None:
        def take(letters: str) -> None:
            self._set_baseline(letters.upper(), row, "a dot matches this row")

        if (row := self.view.row) == self.view.baseline_row:
            self._set_baseline(None, None)
        else:
            fetch(self, lambda: self.source.alignment([row]).rows[0], take, topic="baseline")

    def _set_baseline(self, letters: str | None, row: int | None, note: str = "") -> None:
        self.view.baseline, self.view.baseline_row = letters, row
        self.show(note)

    def action_sort(self) -> None:
        def offer(fields: list[str]) -> None:
            if self.is_active:
                entries = orders(self.view.row, fields)
                self.app.push_screen(Chooser("Sort by", entries, self.sort, self.order))

        fetch(self, self.source.fields, offer, topic="order", failed=lambda _: offer([]))

    def action_tree(self) -> None:
        if self.view.tree is None:
            self.sort(Order("tree"), shows_tree=True)
        else:
            self.view.tree = None
            self.show()

    def sort(
        self, order: Order, shows_tree: bool = False, then: Callable[[], object] | None = None
    ) -> None:
        """Show the rows in that order, once it is known. The cursor stays on its row."""
        view, tree_width = self.view, min(max(self.app.size.width // 5, 12), 40)

        def arrange() -> tuple[Arranged, Dendrogram | None]:
            found = arranged(self.source, order)
            return found, Dendrogram(found.tree, tree_width) if found.tree and shows_tree else None

        def take(both: tuple[Arranged, Dendrogram | None]) -> None:
            found, view.tree = both
            self.order, view.values = order, found.values
            widest = cell_len(max(found.values or [""], key=len))
            view.value_width = min(widest, _WIDEST_VALUE) + 1 if found.values else 0
            self.grid.reorder(found.rows)
            self.show(found.note or f"sorted by {order.title}")
            if then:
                then()

        self.show("sorting…")
        fetch(self, arrange, take, topic="order", failed=self.report)
