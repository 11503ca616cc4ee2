"""Two alignments of the same sequences, one above the other, scrolling together."""

from bisect import bisect_right
from collections.abc import Callable
from typing import ClassVar

import numpy as np
from textual import events
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.content import Content
from textual.widgets import Static

from msadb.core.units import counted
from msadb.core.views import Differences
from msadb.tui.background import fetch
from msadb.tui.keys import key
from msadb.tui.text import literal
from msadb.tui.viewer import palette
from msadb.tui.viewer.grid import AlignmentGrid
from msadb.tui.viewer.reference import next_stop
from msadb.tui.viewer.status import StatusLine
from msadb.tui.viewer.view import TRACKS
from msadb.tui.widgets.page import Page
from msadb.workspace.sources import Source

_LINES_OF_CONTEXT, _COLUMNS_OF_CONTEXT = 2, 8
_FEW_ROWS = 4


class StackedScreen(Page):
    """Two grids. The one without the focus scrolls along; only columns that differ are coloured.

    The cursor opens at the row and column `start` of the upper one. `viewer` makes the page that
    shows either alone.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        key("n", "jump(1)", "Go to the next region where the two differ", "Next"),
        key("N,p", "jump(-1)", "Go to the previous one", "Previous"),
        key("tab", "app.focus_next", "Move the cursor to the other alignment", "Other"),
        key("c", "colours", "Change the colour scheme", "Colour"),
        key("v,enter", "view", "View the run that has the cursor by itself", "View"),
    ]

    def __init__(
        self,
        upper: Source,
        lower: Source,
        differences: Callable[[], Differences],
        *trail: str,
        start: tuple[int, int] = (0, 0),
        viewer: Callable[[Source], Page] | None = None,
    ) -> None:
        super().__init__(*trail)
        self.grids = AlignmentGrid(upper), AlignmentGrid(lower)
        self.grids[0].view.line, self.grids[0].view.column = start
        self.grids[0].opens_at = _LINES_OF_CONTEXT, _COLUMNS_OF_CONTEXT
        self._find_differences, self._viewer = differences, viewer
        self.regions: list[list[int]] | None = None
        self._sent = (0, 0)

    def body(self) -> ComposeResult:
        for grid in self.grids:
            source = grid.view.source
            grid.view.hidden_tracks, grid.view.disputed = set(TRACKS), set()
            if source.height <= _FEW_ROWS and grid is self.grids[0]:
                grid.styles.height = source.height + 4  # Keeps the two grids close together.
            yield Static(
                literal(f"{source.title} · {counted(source.width, 'column')}"), classes="caption"
            )
            yield grid
        yield StatusLine()

    def on_mount(self) -> None:
        self.summarise("comparing…")
        fetch(self, self._find_differences, self._take, topic="differences", failed=self._failed)

    def _failed(self, problem: str) -> None:
        self.summarise("not compared")
        self.notify(problem, severity="error")

    def _take(self, found: Differences) -> None:
        self.regions, partners = found.regions, np.array(found.partners)
        shared = np.flatnonzero(partners >= 0)
        sides = (shared, found.first_columns), (partners[shared], found.second_columns)
        for grid, (rows, columns) in zip(self.grids, sides, strict=True):
            grid.view.disputed = set(columns)
            # A sequence is on the same line in both, and those that only one has come last.
            order = np.concatenate([rows, np.setdiff1d(np.arange(grid.view.source.height), rows)])
            grid.reorder(order)
        agreement = f"{found.pair_agreement:.1%} of pairs agree"
        self.summarise(
            f"{counted(len(found.regions), 'region')} · {agreement}"
            if found.regions
            else "identical"
        )

    @property
    def _leader(self) -> int:
        return int(self.focused is self.grids[1])

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        for side, caption in enumerate(self.query(".caption")):
            caption.set_class(side == self._leader, "-active")
        self._describe()

    def on_alignment_grid_changed(self, message: AlignmentGrid.Changed) -> None:
        leader, follower = self.grids[self._leader], self.grids[1 - self._leader]
        # The wheel can scroll the grid that has no focus, and then that one leads.
        if (
            message.grid is follower
            and follower.mouse_hover
            and follower.scroll_offset != self._sent
        ):
            self.set_focus(follower)
            leader, follower = follower, leader
        if message.grid is leader:
            self._follow(leader, follower)
        self._describe()

    def _follow(self, leader: AlignmentGrid, follower: AlignmentGrid) -> None:
        column, view = self._corresponding_column(leader.view.column), follower.view
        with follower.prevent(AlignmentGrid.Changed):
            x = leader.scroll_offset.x + column - leader.view.column
            follower.scroll_to(x, leader.scroll_offset.y, animate=False, force=True)
        view.line = min(leader.view.line, view.source.height - 1, follower.lines.stop - 1)
        view.column = min(max(column, follower.columns[0]), follower.columns[-1])
        self._sent = follower.scroll_offset

    def _spans(self, side: int) -> list[list[int]]:
        return [region[2 * side : 2 * side + 2] for region in self.regions or []]

    def _corresponding_column(self, column: int) -> int:
        """The follower's column that holds what the leader has in this one."""
        leading, other = self._spans(self._leader), self._spans(1 - self._leader)
        index = bisect_right(leading, column, key=lambda span: span[0]) - 1
        if index < 0:
            return column
        (start, end), (other_start, other_end) = leading[index], other[index]
        if column >= end:
            return other_end + column - end
        return min(other_start + column - start, other_end - 1)

    def _describe(self) -> None:
        view, spans = self.grids[self._leader].view, self._spans(self._leader)
        inside = (at for at, (start, end) in enumerate(spans, 1) if start <= view.column < end)
        number = next(inside, None)
        note = f"region {number:,} of {len(spans):,}" if number else ""
        self.query_one(StatusLine).describe(view, note)

    def action_jump(self, direction: int) -> None:
        grid, starts = self.grids[self._leader], [span[0] for span in self._spans(self._leader)]
        if not starts:
            self.notify("Still comparing." if self.regions is None else "The two do not differ.")
            return
        start = starts[next_stop(starts, grid.view.column, direction)]
        grid.scroll_to(x=start - _COLUMNS_OF_CONTEXT, animate=False)
        grid.move_to(grid.view.line, start)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action == "view":
            return self._viewer is not None
        return super().check_action(action, parameters)

    def action_view(self) -> None:
        if self._viewer:
            self.app.push_screen(self._viewer(self.grids[self._leader].view.source))

    def action_colours(self) -> None:
        offered = self.grids[0].view.offered | self.grids[1].view.offered
        schemes = palette.schemes(offered - {"conservation"})
        scheme = schemes[(schemes.index(self.grids[0].view.scheme) + 1) % len(schemes)]
        for grid in self.grids:
            grid.view.scheme = scheme
            grid.refresh()

    def explanation(self) -> Content:
        return Content(
            "▼ marks a column that the other alignment lacks, and only such columns are coloured. "
            "A region holds the same residues in both, aligned differently."
        )
