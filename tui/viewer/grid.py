"""The widget that shows an alignment. It draws only the screen's lines, and fetches only those."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np
from rich.cells import cell_len
from rich.style import Style
from textual import events
from textual.binding import BindingType
from textual.geometry import Region, Size, clamp
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from msadb.core.arrays import Array
from msadb.core.window import Window
from msadb.tui.background import fetch
from msadb.tui.keys import key
from msadb.tui.text import one_line
from msadb.tui.viewer import palette
from msadb.tui.viewer.columns import ShownColumns
from msadb.tui.viewer.renderer import LineRenderer, ThemeStyles
from msadb.tui.viewer.tiles import TILE_COLUMNS, TILE_ROWS, Tiles
from msadb.tui.viewer.view import View
from msadb.workspace.sources import Source

_RETRY_SECONDS = 10.0
_FEWEST_COLUMNS = 10
_NARROWEST_NAMES = 4
_PARTS = ("faint", "track", "marked", "differs", "pinned")


class AlignmentGrid(ScrollView, can_focus=True, inherit_bindings=False):
    """Names, ruler and tracks stay in place while the letters scroll."""

    ALLOW_SELECT = False
    ALLOW_MAXIMIZE = False
    COMPONENT_CLASSES: ClassVar[set[str]] = {f"grid--{part}" for part in _PARTS}
    BINDINGS: ClassVar[list[BindingType]] = [
        key("left,h", "move(0, -1)", "Left"),
        key("right,l", "move(0, 1)", "Right"),
        key("up,k", "move(-1, 0)", "Up"),
        key("down,j", "move(1, 0)", "Down"),
        key("pageup,ctrl+b,ctrl+u", "page_move(-1, 0)", "A screen up"),
        key("pagedown,ctrl+f,ctrl+d", "page_move(1, 0)", "A screen down"),
        key("H,shift+left", "page_move(0, -1)", "A screen to the left"),
        key("L,shift+right", "page_move(0, 1)", "A screen to the right"),
        key("home,0", "edge_move(0, -1)", "The first column"),
        key("end,dollar_sign", "edge_move(0, 1)", "The last column"),
        key("g,ctrl+home", "edge_move(-1, 0)", "The first row"),
        key("G,ctrl+end", "edge_move(1, 0)", "The last row"),
        key("less_than_sign", "resize_names(-4)", "Narrow the names"),
        key("greater_than_sign", "resize_names(4)", "Widen the names"),
    ]

    class Changed(Message):
        """The cursor has moved, or something has arrived."""

        def __init__(self, grid: "AlignmentGrid") -> None:
            super().__init__()
            self.grid = grid

    def __init__(self, source: Source) -> None:
        super().__init__()
        self.view = View(source, Tiles(source.height, source.width), ShownColumns(source.width))
        self.opens_at: tuple[int, int] | None = None
        self._loading = self._names_are_chosen = self._is_dragging = self._is_leading = False
        self._longest_name = 0

    @property
    def _top(self) -> int:
        """The fixed lines above the rows."""
        return len(self.view.headings)

    @property
    def lines(self) -> range:
        """The lines in sight."""
        room = self.scrollable_content_region.height - self._top - len(self.view.tracks)
        first = self.scroll_offset.y
        return range(first, min(first + max(room, 1), self.view.source.height))

    @property
    def places(self) -> range:
        """The places in sight, among the columns that are not hidden."""
        room, count = self.scrollable_content_region.width - self.view.margin, self.view.shown.count
        first = min(self.scroll_offset.x, count - 1)
        return range(first, min(first + max(room, 1), count))

    @property
    def columns(self) -> Sequence[int]:
        """The columns in sight."""
        return self.view.shown.at(self.places)

    @property
    def cursor_offset(self) -> tuple[int, int]:
        """How many lines are in sight above the cursor, and how many places left of it."""
        return max(0, self.view.line - self.lines.start), max(0, self._place - self.places.start)

    @property
    def _place(self) -> int:
        return self.view.shown.place_of(self.view.column)

    @property
    def is_filled(self) -> bool:
        """Whether everything in sight has arrived."""
        return bool(self.size) and self.view.tiles.missing(self.lines, self.columns) is None

    def on_mount(self) -> None:
        if self.app.no_color:
            self.view.scheme = palette.PLAIN
        self._measure()

    def on_resize(self) -> None:
        self.redraw()

    def redraw(self) -> None:
        """Show the view again, after any change to it."""
        self._measure()
        self.refresh()
        # The scroll bars, and so the room for letters, follow with the next layout.
        self.call_after_refresh(self._keep_cursor_visible)

    def _measure(self) -> None:
        view = self.view
        if self.size:
            if not self._names_are_chosen:
                view.name_width = clamp(self._longest_name, 12, max(12, self.size.width // 4))
            most = self.size.width - _FEWEST_COLUMNS - (view.margin - view.name_width)
            view.name_width = max(min(view.name_width, most), _NARROWEST_NAMES)
        height = self._top + view.source.height + len(view.tracks)
        self.virtual_size = Size(view.margin + view.shown.count, height)

    def _keep_cursor_visible(self) -> None:
        if self.size and (offset := self.opens_at):
            self.opens_at = None
            self.frame(*offset)
        else:
            self.move_to(self.view.line, self.view.column)

    def frame(self, down: int, right: int) -> None:
        """Scroll so that the cursor is that far from the top and the left, if it can be."""
        line, column = self.view.line, self.view.column
        self._scroll(self._place - right, line - down)
        self.move_to(line, column)

    def show_columns(self, shown: ShownColumns) -> None:
        """Hide other columns. The cursor keeps its column, and its place on the screen."""
        view = self.view
        if not np.array_equal(shown.kept, view.shown.kept):
            offset, view.shown = self.cursor_offset, shown
            view.column = shown.nearest(view.column)
            self._measure()
            self.frame(*offset)

    def _scroll(self, x: int, y: int) -> None:
        """Unlike the wheel, this never takes the cursor along."""
        self._is_leading = True
        self.scroll_to(max(x, 0), max(y, 0), animate=False, force=True, immediate=True)
        self._is_leading = False

    def reorder(self, order: Array | None) -> None:
        """Show the rows in another order. The cursor stays on its row."""
        view, row = self.view, self.view.row
        view.tiles, view.anchor = Tiles(view.source.height, view.source.width, order), None
        self._measure()
        self.move_to(int(view.tiles.line_of[row]), view.column, centred=True)
        self.redraw()

    def move_to(self, line: int, column: int, centred: bool = False) -> None:
        """Put the cursor there, and scroll as little as shows it, or so that it is `centred`."""
        view, left_line = self.view, self.view.line
        view.line = line = clamp(line, 0, view.source.height - 1)
        view.column = view.shown.nearest(column)
        self._scroll(
            _start_showing(self.places, self._place, centred),
            _start_showing(self.lines, line, centred),
        )
        if view.anchor is not None:
            self.refresh()
        else:  # Scrolling redraws everything, and otherwise a few lines are enough.
            first, count = self.lines.start - self._top, len(self.lines)
            self.refresh(*(self._band(y, 1) for y in (0, left_line - first, line - first)))
            self.refresh(self._band(self._top + count, len(view.tracks)))
        self._moved()

    def _band(self, y: int, height: int) -> Region:
        return Region(0, y, self.size.width, height)

    def _moved(self) -> None:
        self._load()
        self.post_message(self.Changed(self))

    def watch_scroll_x(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_x(old_value, new_value)
        if not self._is_leading:
            self.view.column = clamp(self.view.column, self.columns[0], self.columns[-1])
            self._moved()

    def watch_scroll_y(self, old_value: float, new_value: float) -> None:
        super().watch_scroll_y(old_value, new_value)
        if not self._is_leading:
            self.view.line = clamp(self.view.line, self.lines.start, self.lines.stop - 1)
            self._moved()

    def _load(self) -> None:
        """One tile at a time, chosen afresh, so that a fast scroll leaves no queue behind."""
        if self._loading or not self.size or self.opens_at:
            return
        view = self.view
        tiles, source, lines = view.tiles, view.source, self.lines
        columns = view.with_partners(self.columns)
        around = view.with_partners(view.shown.at(_widened(self.places, TILE_COLUMNS // 4)))
        near = _widened(lines, TILE_ROWS // 2), around
        if (tile := tiles.missing(lines, columns) or tiles.missing(*near)) is None:
            return

        def keep(window: Window) -> None:
            was_filled, self._loading = self.is_filled, False
            tiles.keep(tile, window)
            if self._update_layout_from(window):
                self.redraw()
            elif not was_filled or view.partners:
                self.refresh()
            self._moved()

        self._loading, extent = True, tiles.extent(tile)
        fetch(self, lambda: source.window(*extent), keep, topic="tile", failed=self._load_failed)

    def _load_failed(self, problem: str) -> None:
        def try_again() -> None:
            self._loading = False
            self._load()

        self.notify(problem, severity="error", timeout=_RETRY_SECONDS)
        self.set_timer(_RETRY_SECONDS, try_again)

    def _update_layout_from(self, window: Window) -> bool:
        """Note the tracks and the names' length, and tell whether the layout has to follow."""
        offered = {track for track in ("confidence", "segments", "core") if getattr(window, track)}
        if self._longest_name and offered <= self.view.offered:
            return False
        self.view.offered |= offered
        self._longest_name = max(1, *(cell_len(one_line(name[:200])) for name in window.names))
        return True

    def render_lines(self, crop: Region) -> list[Strip]:
        self._renderer = LineRenderer(self.view, self.columns, self._theme_styles(), self.has_focus)
        self._shown = self.lines
        return super().render_lines(crop)

    def _theme_styles(self) -> ThemeStyles:
        normal = self.rich_style
        marks = palette.CURSOR, palette.SELECTED, palette.MATCHED
        if self.app.no_color:
            lined = Style(bold=True, underline=True)
            marks = Style(reverse=True, bold=True), Style(reverse=True, underline=True), lined
        faint, track, marked, differs, pinned = (
            self.get_component_rich_style(f"grid--{part}") for part in _PARTS
        )
        return ThemeStyles(normal, faint, track, marked, differs, pinned, *marks)

    def render_line(self, y: int) -> Strip:
        painter, lines, tracks, below = self._renderer, self._shown, self.view.tracks, y - self._top
        if below < 0:
            segments = painter.heading(self.view.headings[y])
        elif below < len(lines):
            segments = painter.row(lines[below])
        elif below - len(lines) < len(tracks):
            segments = painter.track(*tracks[below - len(lines)])
        else:
            segments = []
        return Strip(segments).adjust_cell_length(self.size.width, self.rich_style)

    def action_move(self, down: int, right: int) -> None:
        self.move_to(self.view.line + down, self.view.shown.column_at(self._place + right))

    def action_page_move(self, down: int, right: int) -> None:
        down, right = down * len(self.lines), right * len(self.columns)
        self._scroll(self.scroll_offset.x + right, self.scroll_offset.y + down)
        self.action_move(down, right)

    def action_edge_move(self, down: int, right: int) -> None:
        self.action_move(down * self.view.source.height, right * self.view.source.width)

    def action_resize_names(self, step: int) -> None:
        self._names_are_chosen = True
        self.view.name_width += step
        self.redraw()

    def _point(self, event: events.MouseEvent) -> None:
        x, y = event.x - self.view.margin, event.y - self._top
        is_beside = not self._is_dragging and x < 0
        is_outside = not self._is_dragging and not 0 <= y < len(self.lines)
        self.move_to(
            self.view.line if is_outside else self.lines.start + y,
            self.view.column if is_beside else self.view.shown.column_at(self.places.start + x),
        )

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self.view.anchor, self.view.selects_columns = None, False
        self._point(event)
        self.refresh()
        self._is_dragging = True
        self.capture_mouse()

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self._is_dragging:
            before = self.view.line, self.view.column
            self._point(event)
            if self.view.anchor is None and before != (self.view.line, self.view.column):
                self.view.anchor = before
                self.refresh()

    def on_mouse_up(self) -> None:
        self._is_dragging = False
        self.release_mouse()


def _widened(span: range, by: int) -> range:
    return range(span.start - by, span.stop + by)


def _start_showing(shown: range, place: int, centred: bool) -> int:
    if place in shown:
        return shown.start
    if centred:
        return place - len(shown) // 2
    return place if place < shown.start else place - len(shown) + 1
