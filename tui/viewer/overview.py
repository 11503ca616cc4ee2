"""The whole alignment on one screen, with a frame to choose where to go."""

from collections.abc import Callable
from functools import cache
from typing import ClassVar

import numpy as np
from rich.color import Color as RichColor
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.color import Color
from textual.content import Content
from textual.geometry import Region, clamp
from textual.strip import Strip
from textual.widget import Widget
from textual.widgets import Static

from msadb.core.views import Overview
from msadb.tui.background import fetch
from msadb.tui.keys import key
from msadb.tui.viewer.status import StatusLine
from msadb.tui.viewer.tones import STEPS, tones
from msadb.tui.viewer.view import View
from msadb.tui.widgets.page import Page
from msadb.workspace.sources import MOST_OVERVIEW_BINS, MOST_OVERVIEW_ROWS

# By the step of difference. No blend of two colours will do, since its middle is grey.
_RAMP = ("#2f78bd", "#6aa7d4", "#a9cfe0", "#f3e2b0", "#f6c983", "#f4b065", "#ef9748")
_UNKNOWN = Color.parse("#8a8f96")
_MOST_LINES_PER_ROW, _MOST_CELLS = 2, 20_000_000


class OverviewMap(Widget, can_focus=True):
    """Each cell shows two bands of rows, one above the other; without colour, both as a shade."""

    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        key("left,h", "move(0, -1)", "Move the frame left"),
        key("right,l", "move(0, 1)", "Move the frame right"),
        key("up,k", "move(-1, 0)", "Move the frame up"),
        key("down,j", "move(1, 0)", "Move the frame down"),
    ]

    def __init__(self, view: View, sight: Region) -> None:
        super().__init__()
        self._view, self.sight = view, sight
        self._cells: list[list[Segment]] = []

    def on_mount(self) -> None:
        self.app.theme_changed_signal.subscribe(self, lambda _: self.on_resize())

    def on_resize(self) -> None:
        source, width = self._view.source, self.size.width
        height = min(self.size.height, source.height * _MOST_LINES_PER_ROW, MOST_OVERVIEW_ROWS // 2)
        if not (width and height):
            return
        affordable = min(MOST_OVERVIEW_ROWS, _MOST_CELLS // source.width)
        count = max(2 * height, min(source.height, affordable))
        lines = (2 * np.arange(count) + 1) * source.height // (2 * count)
        rows, places = np.unique(self._view.tiles.order[lines], return_inverse=True)

        def draw(overview: Overview) -> None:
            bins = np.arange(width) * len(overview.filled[0]) // width
            self._cells = self._drawn(tones(overview, places, 2 * height)[:, bins].tolist())
            self.refresh()
            self._describe(len(rows))

        fetch(
            self,
            lambda: source.overview(rows.tolist(), min(width, MOST_OVERVIEW_BINS)),
            draw,
            topic="map",
        )

    def _drawn(self, rows: list[list[list[int]]]) -> list[list[Segment]]:
        if self.app.no_color:
            pooled = np.maximum(rows[::2], rows[1::2]).tolist()
            return [[Segment(_shade(*tone), self.rich_style) for tone in row] for row in pooled]
        ground = Color(18, 18, 18) if self.app.current_theme.dark else Color(255, 255, 255)
        if (background := self.background_colors[1]).ansi is None:
            ground = background

        @cache
        def colour(differing: int, filled: int, unknown: int) -> RichColor:
            full = Color.parse(_RAMP[differing]).blend(_UNKNOWN, (not differing) * unknown / STEPS)
            return ground.blend(full, filled / STEPS).rich_color

        return [
            [
                Segment("▀", Style.from_color(colour(*upper), colour(*lower)))
                for upper, lower in zip(uppers, lowers, strict=True)
            ]
            for uppers, lowers in zip(rows[::2], rows[1::2], strict=True)
        ]

    def _describe(self, sampled: int) -> None:
        page = self.screen
        assert isinstance(page, Page)
        height = self._view.source.height
        page.summarise(f"{sampled:,} of {height:,} rows" if sampled < height else "every row")

    def _frame(self) -> Region:
        """The part of the alignment that the viewer would show, in cells."""
        source, sight, width, height = (
            self._view.source,
            self.sight,
            self.size.width,
            len(self._cells),
        )
        left, top = sight.x * width // source.width, sight.y * height // source.height
        right, bottom = (
            -(-sight.right * width // source.width),
            -(-sight.bottom * height // source.height),
        )
        return Region.from_corners(left, top, right, bottom)

    def render_line(self, y: int) -> Strip:
        if y >= len(self._cells):
            return Strip.blank(self.size.width, self.rich_style)
        cells, frame = list(self._cells[y]), self._frame()
        if frame.y <= y < frame.bottom:
            glyphs = "┏━┓" if y == frame.y else "┗━┛" if y == frame.bottom - 1 else "┃ ┃"
            glyphs = "[━]" if frame.height == 1 else glyphs
            for x in range(frame.x, min(frame.right, len(cells))):
                glyph = glyphs[0 if x == frame.x else 2 if x == frame.right - 1 else 1]
                if glyph != " ":
                    cells[x] = Segment(glyph, self.rich_style + Style(bold=True))
        return Strip(cells).adjust_cell_length(self.size.width, self.rich_style)

    def action_move(self, down: int, right: int) -> None:
        source, sight = self._view.source, self.sight
        across = max(sight.width // 4, -(-source.width // max(1, self.size.width)))
        along = max(sight.height // 4, -(-source.height // max(1, len(self._cells))))
        self._place(sight.x + right * across, sight.y + down * along)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        source = self._view.source
        column = (2 * event.x + 1) * source.width // (2 * self.size.width)
        line = (2 * event.y + 1) * source.height // (2 * max(1, len(self._cells)))
        self._place(column - self.sight.width // 2, line - self.sight.height // 2)

    async def on_click(self, event: events.Click) -> None:
        if event.chain == 2:
            await self.screen.run_action("go")

    def _place(self, x: int, y: int) -> None:
        source, (_, _, width, height) = self._view.source, self.sight
        x, y = clamp(x, 0, source.width - width), clamp(y, 0, source.height - height)
        self.sight = Region(x, y, width, height)
        self.screen.query_one(StatusLine).update(_place_of(self.sight), layout=False)
        self.refresh()


class OverviewScreen(Page):
    """Calls `go` with the lines and columns that the user chooses."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("enter,z", "go", "View what is in the frame", "Go there"),
    ]

    def __init__(
        self, view: View, sight: Region, go: Callable[[Region], object], *trail: str
    ) -> None:
        super().__init__(*trail, "overview")
        self._map, self._go = OverviewMap(view, sight), go

    def body(self) -> ComposeResult:
        yield self._map
        yield Static(self._legend(), classes="caption")
        yield StatusLine(_place_of(self._map.sight))

    def _legend(self) -> Content:
        if self.app.no_color:
            return Content("░ as the consensus   ▒▓█ other residues   ? unknown   blank: gaps")
        ramp, unknown = (("█", colour) for colour in _RAMP), ("██", _UNKNOWN.hex)
        ends = " most different   ", unknown, " unknown   blank: gaps"
        return Content.assemble("as the consensus ", *ramp, *ends)

    def action_go(self) -> None:
        self.app.pop_screen()
        self._go(self._map.sight)

    def explanation(self) -> Content:
        return Content(
            "A click moves the frame, and a double click goes there. The strongest colour stands "
            "for this alignment's largest differences, so that one substitution shows in a genome."
        )


def _shade(differing: int, filled: int, unknown: int) -> str:
    if differing:
        return "▒▓█"[(differing - 1) * 3 // STEPS]
    return " " if 2 * filled < STEPS else "?" if 2 * unknown > STEPS else "░"


def _place_of(sight: Region) -> str:
    return f"Frame: rows {sight.y + 1:,}-{sight.bottom:,}, columns {sight.x + 1:,}-{sight.right:,}"
