"""The lines of the viewer: the ruler, a row, and a track."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

from rich.segment import Segment
from rich.style import Style

from msadb.core.colours import SCHEMES
from msadb.tui.text import fitted
from msadb.tui.viewer import palette
from msadb.tui.viewer.tiles import NOT_YET
from msadb.tui.viewer.view import View

SAME = "·"
_LEVELS = " ▁▂▃▄▅▆▇█"


@dataclass(frozen=True)
class ThemeStyles:
    """The styles that follow the theme."""

    normal: Style
    faint: Style
    track: Style
    marked: Style
    differs: Style
    cursor: Style
    selected: Style
    matched: Style


class LineRenderer:
    """Draws a view over some columns. The cursor shows only if the view `is_active`."""

    def __init__(self, view: View, columns: range, theme: ThemeStyles, is_active: bool) -> None:
        self._view, self._columns, self._theme, self._is_active = view, columns, theme, is_active
        self._rectangle = view.rectangle

    def ruler(self) -> list[Segment]:
        """A tick at every tenth column, with its number to the right."""
        start, stop = self._columns.start, self._columns.stop
        first = start - start % 10 - 1
        decades = (
            f"╷{tick + 1:<9}" if tick > 0 else " ╷1       " for tick in range(first, stop, 10)
        )
        text = "".join(decades)[start - first : stop - first]
        last_tick = text.rfind("╷")
        if last_tick >= 0 and text[last_tick + 1 :].strip() != str(start + last_tick + 1):
            text = text[: last_tick + 1].ljust(len(text))  # Half a number would mislead.
        text = text.lstrip("0123456789").rjust(len(text))
        styles = [self._theme.faint] * len(text)
        if self._is_active:
            self._restyle(styles, self._view.column, self._view.column + 1, self._theme.cursor)
        return self._label("") + _styled_segments(text, styles)

    def disputed(self) -> list[Segment]:
        """A mark over each column that the other alignment lacks."""
        disputed = self._view.disputed or ()
        marks = "".join("▼" if column in disputed else " " for column in self._columns)
        return [*self._label("differs"), Segment(marks, self._theme.differs)]

    def row(self, line: int) -> list[Segment]:
        """A line's part of the tree, its name and its letters."""
        view, theme, row = self._view, self._theme, int(self._view.tiles.order[line])
        text = view.tiles.letters(line, self._columns)
        if view.baseline is not None and row != view.baseline_row:
            against = zip(
                text, view.baseline[self._columns.start : self._columns.stop], strict=True
            )
            text = "".join(
                SAME if letter.upper() == base != "-" else letter for letter, base in against
            )
        styles = self._letter_styles(line, text)
        name_style = theme.marked if row in view.marked else theme.normal
        for start, end in view.matches.get(row, ()):
            self._restyle(styles, start, end, theme.matched)
            name_style = theme.matched if start == end else name_style
        if self._rectangle and line in self._rectangle[0]:
            self._restyle(styles, self._rectangle[1].start, self._rectangle[1].stop, theme.selected)
        if line == view.line and self._is_active:
            self._restyle(styles, view.column, view.column + 1, theme.cursor)
            name_style = theme.cursor
        name = view.tiles.name(line, self._columns)
        return [
            Segment(view.tree.line(line) if view.tree else "", theme.faint),
            Segment("●" if row in view.marked else " ", theme.marked),
            Segment(fitted("…" if name is None else name, view.name_width), name_style),
            Segment(" ", theme.normal),
            *_styled_segments(text, styles),
        ]

    def _letter_styles(self, line: int, text: str) -> list[Style]:
        view, normal, faint = self._view, self._theme.normal, self._theme.faint
        styles: list[Style | None]
        if view.scheme == "confidence":
            values = view.tiles.confidences(line, self._columns)
            styles = [
                None if value is None else palette.confidence_style(value) for value in values
            ]
        elif view.scheme == "segments":
            kinds = view.tiles.segment_types(line, self._columns)
            styles = [palette.segment_style(kind) if kind else None for kind in kinds]
        else:
            styles = list(map(palette.letter_styles(view.source.alphabet, view.scheme).get, text))
        if view.disputed is not None:
            both = zip(self._columns, styles, strict=True)
            styles = [style if column in view.disputed else None for column, style in both]
        return [
            style or (faint if letter in "-·" else normal)
            for letter, style in zip(text, styles, strict=True)
        ]

    def track(self, track: str) -> list[Segment]:
        """One of `view.tracks`."""
        draw: Callable[[], list[Segment]] = getattr(self, f"_{track}")
        summary = self._view.summary
        from_sample = summary and summary.rows < self._view.source.height
        is_estimate = from_sample and track in ("consensus", "conservation")
        return self._label(track, "~" if is_estimate else " ") + draw()

    def _consensus(self) -> list[Segment]:
        view = self._view
        if view.summary is None:
            return [Segment("counting…", self._theme.faint)]
        scheme = view.scheme if view.scheme in SCHEMES else palette.PLAIN
        styles = palette.letter_styles(view.source.alphabet, scheme)
        text = view.summary.consensus[self._columns.start : self._columns.stop]
        return _styled_segments(text, [styles.get(letter, self._theme.normal) for letter in text])

    def _conservation(self) -> list[Segment]:
        values = self._view.summary.conservation if self._view.summary else []
        return self._bars([*values[self._columns.start : self._columns.stop]])

    def _confidence(self) -> list[Segment]:
        return self._bars(
            self._view.tiles.column_track("confidence", self._view.line, self._columns)
        )

    def _core(self) -> list[Segment]:
        core = self._view.tiles.column_track("core", self._view.line, self._columns)
        return [
            Segment("".join("■" if is_core else NOT_YET for is_core in core), self._theme.track)
        ]

    def _segments(self) -> list[Segment]:
        kinds = self._view.tiles.segment_types(self._view.line, self._columns)
        text = "".join(palette.segment_glyph(kind) if kind else " " for kind in kinds)
        return _styled_segments(
            text, [palette.segment_style(kind) if kind else self._theme.normal for kind in kinds]
        )

    def _bars(self, values: list[float | None]) -> list[Segment]:
        # Seven eighths at most, so that a track does not touch the one above it.
        text = "".join(_LEVELS[round(7 * (value or 0))] for value in values)
        return [Segment(text, self._theme.track)]

    def _label(self, label: str, prefix: str = " ") -> list[Segment]:
        view = self._view
        text = f"{prefix}{fitted(label, view.name_width)} ".rjust(view.margin)
        return [Segment(text, self._theme.faint)]

    def _restyle(self, styles: list[Style], start: int, end: int, style: Style) -> None:
        first = self._columns.start
        for place in range(max(start - first, 0), min(end - first, len(styles))):
            styles[place] = style


def _styled_segments(text: str, styles: list[Style]) -> list[Segment]:
    """Merge adjacent letters of one style, so that fewer escape codes go to the terminal."""
    segments, start = [], 0
    for _, run in groupby(styles, id):
        end = start + len(list(run))
        segments.append(Segment(text[start:end], styles[start]))
        start = end
    return segments
