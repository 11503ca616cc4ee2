"""The viewer's page: its keys from `actions`, where it opens, and the view of amino acids.

An alignment without a guide tree gets an estimated one, up to 500 rows. For a run of the default
method, the pair that `p` shows is the path of maximum expected accuracy through the two rows'
posteriors. For any other, and for translated genes, it is the optimal one under the run's matrix
and gap costs. Either comes from the cache, or is added to it, as when neither row was a landmark.

A name like `HBA_HUMAN/27-137` sets a row's numbers. An export's variants and its range count in the
reference. With marked rows, `]` visits only their variants. In a codon alignment, codons are hidden
whole.

The rows of an exported or copied selection are named like `name/120-180`. Copying asks the terminal
(OSC 52), which also works over SSH. It also uses tmux, `pbcopy`, `wl-copy` or `xclip` where they
apply, since some terminals ignore that request.

`T` shows a codon alignment as proteins. In any other alignment, select a gene from its first base
with `V`; it is read along the reference, if there is one. Base pairs come from the alignment's
`SS_cons` line.
"""

from collections.abc import Callable
from typing import ClassVar

import numpy as np
from textual.binding import BindingType
from textual.content import Content

from msadb.core.alphabet import Alphabet
from msadb.tui.background import fetch
from msadb.tui.keys import key
from msadb.tui.viewer import bookmarks, palette
from msadb.tui.viewer.actions.display import Display
from msadb.tui.viewer.actions.finding import Finding
from msadb.tui.viewer.actions.selecting import Selecting
from msadb.tui.viewer.bookmarks import Bookmark
from msadb.tui.viewer.ordering import Order
from msadb.tui.viewer.parts import Part, translation
from msadb.workspace.sources import RunSource, Source


class ViewerScreen(Selecting, Display, Finding):
    """The viewer. It opens at once, at `bookmark` or where the run was left.

    The consensus, the order and the reference follow when they have loaded. A translation calls
    `to_bases` with the cursor's row and column when it is closed.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        key("T", "translate", "Show as amino acids, or as bases again", "Translate"),
        key("escape", "back", "Clear the selection, marks and matches, or else go back", "Back"),
    ]

    def __init__(
        self,
        source: Source,
        *trail: str,
        bookmark: Bookmark | None = None,
        to_bases: Callable[[int, int], object] | None = None,
    ) -> None:
        super().__init__(source, *trail)
        self._to_bases, view = to_bases, self.view
        self._left_at = self._opened_at = mark = bookmark or bookmarks.load(source.key)
        view.line = min(mark.row, source.height - 1)
        view.column = min(mark.column, source.width - 1)
        view.scheme, view.thresholds = mark.scheme, mark.thresholds
        view.hidden_tracks = set(mark.hidden_tracks)
        self.grid.opens_at = mark.down, mark.right

    def on_mount(self) -> None:
        mark = self._opened_at
        self.show()
        self.count_columns(False, lambda: None)
        if mark.reference is not None:
            self.set_reference(mark.reference)
        if mark.order != Order():
            self.sort(mark.order, mark.shows_tree, lambda: self.grid.frame(mark.down, mark.right))

    def _bookmark(self) -> Bookmark:
        view, (down, right) = self.view, self.grid.cursor_offset
        loading = {worker.group for worker in self.workers if worker.node is self}
        mark = Bookmark(
            row=view.row,
            column=view.column,
            down=down,
            right=right,
            scheme=self._opened_at.scheme if self.app.no_color else view.scheme,
            hidden_tracks=sorted(view.hidden_tracks),
            thresholds=view.thresholds,
            reference=view.reference.row if view.reference else None,
            order=self.order,
            shows_tree=view.tree is not None,
        )
        # What has not arrived yet is still wanted.
        awaited = {"reference"} if "pin" in loading else set()
        awaited |= {"order", "shows_tree"} if "order" in loading else set()
        return mark.model_copy(update={name: getattr(self._opened_at, name) for name in awaited})

    def on_alignment_grid_changed(self) -> None:
        if self.grid.size:
            self._left_at = self._bookmark()

    def on_unmount(self) -> None:
        bookmarks.save(self.source.key, self._left_at)

    @property
    def _has_something_to_drop(self) -> bool:
        return bool(self.view.anchor or self.view.marked or self.search)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        view, source = self.view, self.source
        if action == "track":
            return parameters[0] in view.offered
        if action == "back" and self._has_something_to_drop:
            return True
        applies = {
            "count_all": view.profile is not None and view.profile.rows < source.height,
            "colours": not self.app.no_color,
            "partner": bool(view.partners),
            "realign": isinstance(source, RunSource),
            "translate": source.alphabet is Alphabet.NUCLEOTIDE or self._to_bases is not None,
            "unhide": view.shown.hidden > 0,
        }
        return applies.get(action, super().check_action(action, parameters))

    def action_back(self) -> None:
        view = self.view
        if view.anchor:
            view.anchor = None
        elif self._has_something_to_drop:
            view.marked, view.matches, self.search = set(), {}, None
        else:
            return self._close()
        self.show()

    def _close(self) -> None:
        self.app.pop_screen()
        if self._to_bases:
            self._to_bases(self.view.row, self.view.column)

    def action_translate(self) -> None:
        if self._to_bases:
            self._close()
            return
        view = self.view
        part = Part.selected(view, with_hidden=True) or Part.whole(self.source, view)
        if view.reference and view.reference.row not in part.rows:
            part = Part(np.r_[view.reference.row, part.rows], part.kept)
        rows = part.rows.tolist()
        reference = rows.index(view.reference.row) if view.reference else None

        def show(found: tuple[Source, list[int], list[str]]) -> None:
            proteins, starts, notices = found

            def to_bases(row: int, column: int) -> None:
                if view.anchor is None:
                    self.grid.move_to(int(view.tiles.line_of[rows[row]]), starts[column], True)

            mark = Bookmark(
                row=rows.index(view.row) if view.row in rows else 0,
                column=max(0, int(np.searchsorted(starts, view.column, "right")) - 1),
                down=self.grid.cursor_offset[0],
                right=self.grid.cursor_offset[1],
                hidden_tracks=sorted(view.hidden_tracks),
                reference=reference,
            )
            self.show()
            self.app.push_screen(
                ViewerScreen(proteins, *self.trail, bookmark=mark, to_bases=to_bases)
            )
            for notice in notices:
                self.notify(notice, severity="warning")

        self.show("translating…")
        fetch(
            self,
            lambda: translation(self.source, part, reference),
            show,
            topic="translation",
            failed=self.report,
        )

    def explanation(self) -> Content:
        profile, scheme = self.view.profile, self.view.scheme
        notes = [
            "Conservation and confidence are bars from 0 to 1. A stack of the logo is as high as "
            "its column is conserved. The segments track follows the cursor's row: ≈ helix, "
            "► strand, = another type. ▌ marks where columns are hidden. With a reference, 57+2 is "
            "the second column after its residue 57. Shift and the wheel scroll sideways."
        ]
        if profile and profile.rows < self.source.height:
            notes.append(f"~ marks an estimate from {profile.rows:,} evenly spread rows.")
        notes.append(f"\nColours: {scheme}\n")
        return Content("\n".join(notes)) + palette.legend(self.source.alphabet, scheme)
