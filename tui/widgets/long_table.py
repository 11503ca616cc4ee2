"""A table of any length, which draws only the lines in sight. Its first column stays in place."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Size, clamp
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip

from msadb.core.arrays import Array
from msadb.tui.keys import key
from msadb.tui.text import clipped, fitted

_WIDEST, _MEASURED_ROWS = 28, 300


@dataclass(frozen=True)
class Column:
    """A text for each row. Figures stand to the right, and warnings stand out."""

    heading: str
    texts: Sequence[str]
    is_figure: bool = False
    is_warning: bool = False


class LongTable(ScrollView, can_focus=True, inherit_bindings=False):
    """Shows the rows of `order`. The cursor and `marked` hold the rows' `keys`, not their lines."""

    ALLOW_SELECT = False
    COMPONENT_CLASSES: ClassVar[set[str]] = {
        f"table--{part}" for part in ("heading", "cursor", "marked", "warning")
    }
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("down,j", "move(1, 0)", show=False),
        Binding("up,k", "move(-1, 0)", show=False),
        Binding("pagedown,ctrl+f,ctrl+d", "move(0, 1)", show=False),
        Binding("pageup,ctrl+b,ctrl+u", "move(0, -1)", show=False),
        Binding("g,home", "move(0, -1000000000)", show=False),
        Binding("G,end", "move(0, 1000000000)", show=False),
        key("right,l", "shift(1)", "Show the columns further right"),
        key("left,h", "shift(-1)", "Show the columns further left"),
    ]

    class Moved(Message):
        """The cursor is on another line, or the lines have changed."""

    class HeadingClicked(Message):
        """The user wants to sort by the column of this index."""

        def __init__(self, column: int) -> None:
            super().__init__()
            self.column = column

    def __init__(self) -> None:
        super().__init__()
        self.keys, self.order = np.zeros((2, 0), np.int64)
        self.marked: set[int] = set()
        self.line, self._key, self._skipped = 0, -1, 0
        self._columns: list[Column] = []
        self._widths: list[int] = []

    @property
    def row(self) -> int | None:
        """The row under the cursor."""
        return int(self.order[self.line]) if len(self.order) else None

    def fill(self, keys: Array, columns: list[Column], order: Array, otherwise: int) -> None:
        """Show these rows. The cursor stays with its key, and `otherwise` goes to that line."""
        self.keys, self.order, self._columns = keys, order, columns
        sample = order[:: len(order) // _MEASURED_ROWS + 1].tolist()
        self._widths = [_width_of(column, sample) for column in columns]
        self._skipped = min(self._skipped, max(0, len(columns) - 2))
        self.virtual_size = Size(1, len(order) + 1)
        found = np.flatnonzero(keys[order] == self._key)
        self.move_to(int(found[0]) if len(found) else otherwise)
        self.call_after_refresh(self._keep_cursor_visible)

    def move_to(self, line: int) -> None:
        """Put the cursor on a line, and scroll to it."""
        self.line = clamp(line, 0, max(0, len(self.order) - 1))
        if self.row is not None:
            self._key = int(self.keys[self.row])
        self._keep_cursor_visible()
        self.refresh()
        self.post_message(self.Moved())

    def _keep_cursor_visible(self) -> None:
        room = max(1, self.size.height - 1)
        top = clamp(self.scroll_offset.y, self.line - room + 1, self.line)
        self.scroll_to(y=top, animate=False, force=True, immediate=True)

    def on_resize(self) -> None:
        self._keep_cursor_visible()

    def _in_sight(self) -> tuple[list[tuple[int, int]], bool]:
        """The index and width of each column that fits, and whether others lie to the right."""
        room, shown = self.scrollable_content_region.width - 4, list[tuple[int, int]]()
        spare = room - sum(width + 2 for width in self._widths[1:])
        for index, width in enumerate(self._widths):
            width = min(width, max(room // 3, spare - 2)) if index == 0 else width
            if index == 0 or index > self._skipped:
                if width > room and len(shown) > 1:
                    return shown, True
                shown.append((index, width))
                room -= width + 2
        return shown, False

    def render_line(self, y: int) -> Strip:
        line, (shown, has_more) = self.scroll_offset.y + y - 1, self._in_sight()
        width, style = self.scrollable_content_region.width, self.rich_style
        if y == 0 and shown:
            cells = [self._cell(index, self._columns[index].heading, room) for index, room in shown]
            text = ("◄ " if self._skipped else "  ") + "".join(cells)
            return Strip(
                [Segment(fitted(text.rstrip(), width - 1) + " ►"[has_more], self._style("heading"))]
            )
        if not (y and line < len(self.order)):
            return Strip.blank(width, style)
        row = int(self.order[line])
        is_marked = int(self.keys[row]) in self.marked
        style = self._style("marked") if is_marked else style
        warning = self._style("warning")
        if line == self.line:
            style = warning = self._style("cursor")
        segments = [Segment("● " if is_marked else "  ", style)]
        for index, room in shown:
            column = self._columns[index]
            text = self._cell(index, column.texts[row], room)
            segments.append(Segment(text, warning if column.is_warning else style))
        return Strip(segments).adjust_cell_length(width, style)

    def _style(self, part: str) -> Style:
        return self.get_component_rich_style(f"table--{part}")

    def _cell(self, index: int, text: str, width: int) -> str:
        text = text[: 4 * width]
        if self._columns[index].is_figure:
            text = text.rjust(width)
        return fitted(text, width) + "  "

    def action_move(self, lines: int, screens: int) -> None:
        self.move_to(self.line + lines + screens * max(1, self.size.height - 1))

    def action_shift(self, step: int) -> None:
        if step < 0 or self._in_sight()[1]:
            self._skipped = max(0, self._skipped + step)
            self.refresh()

    def on_click(self, event: events.Click) -> None:
        if event.y > 0:
            self.move_to(self.scroll_offset.y + event.y - 1)
            return
        right = 2
        for index, width in self._in_sight()[0]:
            if event.x < (right := right + width + 2):
                self.post_message(self.HeadingClicked(index))
                return


def _width_of(column: Column, sample: list[int]) -> int:
    texts = [column.texts[row] for row in sample]
    # A flag or a large number may be in a single row.
    texts += [max(column.texts, key=len, default="")] * (column.is_warning or column.is_figure)
    widest = 200 if column.heading.startswith("name") else _WIDEST
    return max(cell_len(clipped(text[:200], widest)) for text in (column.heading, *texts))
