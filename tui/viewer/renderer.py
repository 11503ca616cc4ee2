"""The lines of the viewer: the ruler and the other headings, a row, and a track."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TypeVar

from rich.segment import Segment
from rich.style import Style

from msadb.core.colours import SCHEMES
from msadb.tui.text import fitted
from msadb.tui.viewer import palette
from msadb.tui.viewer.profile import LOGO_LINES
from msadb.tui.viewer.ruler import ruler
from msadb.tui.viewer.tiles import NOT_YET, Tiles
from msadb.tui.viewer.view import View

SAME = "·"
_LEVELS = " ▁▂▃▄▅▆▇█"
_UNDERLINED = Style(bold=True, underline=True)
_FROM_PROFILE = ("consensus", "conservation", "logo")

Value = TypeVar("Value")


@dataclass(frozen=True)
class ThemeStyles:
    """The styles that follow the theme."""

    normal: Style
    faint: Style
    track: Style
    marked: Style
    differs: Style
    pinned: Style
    cursor: Style
    selected: Style
    matched: Style


class LineRenderer:
    """Draws a view over some rising columns. The cursor shows only if the view `is_active`."""

    def __init__(
        self, view: View, columns: Sequence[int], theme: ThemeStyles, is_active: bool
    ) -> None:
        self._view, self._columns, self._theme, self._is_active = view, columns, theme, is_active
        self._rectangle = view.rectangle
        self._baseline = view.baseline and self._in_sight(view.baseline)
        self._unknown = view.source.alphabet.letters[-1]

    def _in_sight(self, values: Sequence[Value]) -> list[Value]:
        return [values[column] for column in self._columns]

    def heading(self, heading: str) -> list[Segment]:
        """One of `view.headings`."""
        draw: Callable[[], list[Segment]] = getattr(self, f"_{heading}")
        return draw()

    def _ruler(self) -> list[Segment]:
        view, reference = self._view, self._view.reference
        numbers = [column + 1 for column in self._columns]
        text = ruler(reference.numbers[self._columns].tolist() if reference else numbers)
        styles = [self._theme.faint] * len(text)
        if self._is_active:
            self._restyle(styles, view.column, view.column + 1, self._theme.cursor)
        return self._label("reference" if reference else "") + _styled_segments(text, styles)

    def _disputed(self) -> list[Segment]:
        """A mark over each column that the other alignment lacks."""
        disputed = self._view.disputed or ()
        marks = "".join("▼" if column in disputed else " " for column in self._columns)
        return [*self._label("differs"), Segment(marks, self._theme.differs)]

    def _hidden(self) -> list[Segment]:
        """A bar at each edge behind which columns are hidden."""
        shown = self._view.shown
        marks = ["▌" if column and not shown.kept[column - 1] else " " for column in self._columns]
        if self._columns[-1] == shown.column_at(shown.count) and not shown.kept[-1]:
            marks[-1] = "▐" if marks[-1] == " " else "█"
        label = self._label(f"{shown.hidden:,} hidden")
        return [*label, Segment("".join(marks), self._theme.marked)]

    def _pinned(self) -> list[Segment]:
        view, reference = self._view, self._view.reference
        assert reference is not None
        tiles = reference.tiles(view.with_partners(self._columns))
        text = tiles.letters(0, self._columns)
        styles = [style + _UNDERLINED for style in self._letter_styles(tiles, 0, text)]
        indent = " " * (view.tree.width if view.tree else 0)
        name = fitted(reference.name, view.name_width + view.value_width)
        return [Segment(f"{indent}►{name} ", self._theme.pinned), *_styled_segments(text, styles)]

    def row(self, line: int) -> list[Segment]:
        """A line's part of the tree, its name and its letters."""
        view, theme, row = self._view, self._theme, int(self._view.tiles.order[line])
        text = view.tiles.letters(line, self._columns)
        styles = self._letter_styles(view.tiles, line, text)
        if self._baseline and row != view.baseline_row:
            against = zip(text, self._baseline, strict=True)
            text = "".join(SAME if own.upper() == base != "-" else own for own, base in against)
            # An unknown residue is no difference.
            quiet = (letter.upper() in (SAME, self._unknown) for letter in text)
            styles = [theme.faint if q else style for q, style in zip(quiet, styles, strict=True)]
        name_style = theme.marked if row in view.marked else theme.normal
        for start, end in view.matches.get(row, ()):
            self._restyle(styles, start, end, theme.matched)
            name_style = theme.matched if start == end else name_style
        if self._rectangle and line in self._rectangle[0]:
            self._restyle(styles, self._rectangle[1].start, self._rectangle[1].stop, theme.selected)
        if line == view.line and self._is_active:
            self._mark_partner(styles)
            self._restyle(styles, view.column, view.column + 1, theme.cursor)
            name_style = theme.cursor
        name = view.tiles.name(line, self._columns)
        is_reference = view.reference is not None and row == view.reference.row
        return [
            Segment(view.tree.line(line) if view.tree else "", theme.faint),
            Segment("●" if row in view.marked else "►" if is_reference else " ", theme.marked),
            Segment(fitted("…" if name is None else name, view.name_width), name_style),
            Segment(
                fitted(f" {view.values[row]}", view.value_width) if view.values else "", theme.track
            ),
            Segment(" ", theme.normal),
            *_styled_segments(text, styles),
        ]

    def _mark_partner(self, styles: list[Style]) -> None:
        if (partner := self._view.partners.get(self._view.column)) is not None:
            self._restyle(styles, partner, partner + 1, self._theme.matched)

    def _letter_styles(self, tiles: Tiles, line: int, text: str) -> list[Style]:
        view, normal, faint = self._view, self._theme.normal, self._theme.faint
        styles = self._scheme_styles(tiles, line, text)
        if view.disputed is not None:
            both = zip(self._columns, styles, strict=True)
            styles = [style if column in view.disputed else None for column, style in both]
        return [
            style or (faint if letter == "-" else normal)
            for letter, style in zip(text, styles, strict=True)
        ]

    def _scheme_styles(self, tiles: Tiles, line: int, text: str) -> list[Style | None]:
        view, profile = self._view, self._view.profile
        if view.scheme == "confidence":
            values = tiles.confidences(line, self._columns)
            return [None if value is None else palette.confidence_style(value) for value in values]
        if view.scheme == "segments":
            kinds = tiles.segment_types(line, self._columns)
            return [palette.segment_style(kind) if kind else None for kind in kinds]
        if view.scheme == "conservation" and profile:
            return [
                palette.conservation_style(profile.conservation[column])
                if letter.upper() == profile.commonest[column]
                else None
                for column, letter in zip(self._columns, text, strict=True)
            ]
        if view.scheme == "base pairs" and profile:
            return [
                palette.pair_style(
                    letter + tiles.letter(line, partner),
                    profile.commonest[column] + profile.commonest[partner],
                )
                if (partner := profile.partners.get(column)) is not None
                else None
                for column, letter in zip(self._columns, text, strict=True)
            ]
        return list(map(palette.letter_styles(view.source.alphabet, view.scheme).get, text))

    def track(self, track: str, level: int) -> list[Segment]:
        """One of `view.tracks`."""
        profile = self._view.profile
        is_estimate = profile and profile.rows < self._view.source.height and track in _FROM_PROFILE
        label = self._label(track, "~" if is_estimate else " ")
        if track == "logo":
            letters = self._coloured(profile.logo[level]) if profile else []
            return (label if level == LOGO_LINES - 1 else self._label("")) + letters
        draw: Callable[[], list[Segment]] = getattr(self, f"_{track}")
        return label + draw()

    def _coloured(self, whole: str) -> list[Segment]:
        view, text = self._view, "".join(self._in_sight(whole))
        scheme = view.scheme if view.scheme in SCHEMES else palette.PLAIN
        styles = palette.letter_styles(view.source.alphabet, scheme)
        return _styled_segments(text, [styles.get(letter, self._theme.normal) for letter in text])

    def _consensus(self) -> list[Segment]:
        profile = self._view.profile
        return (
            self._coloured(profile.consensus)
            if profile
            else [Segment("counting…", self._theme.faint)]
        )

    def _conservation(self) -> list[Segment]:
        profile = self._view.profile
        return self._bars(self._in_sight(profile.conservation) if profile else [])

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

    def _structure(self) -> list[Segment]:
        view, theme = self._view, self._theme
        assert view.profile and view.profile.structure
        text = fitted("".join(self._in_sight(view.profile.structure)), len(self._columns))
        styles = [theme.track if c in view.partners else theme.faint for c in self._columns]
        if self._is_active and view.column in view.partners:
            self._mark_partner(styles)
            self._restyle(styles, view.column, view.column + 1, theme.matched)
        return _styled_segments(text, styles)

    def _bars(self, values: Sequence[float | None]) -> list[Segment]:
        # Seven eighths at most, so that a track does not touch the one above it.
        text = "".join(_LEVELS[round(7 * (value or 0))] for value in values)
        return [Segment(text, self._theme.track)]

    def _label(self, label: str, prefix: str = " ") -> list[Segment]:
        view = self._view
        text = f"{prefix}{fitted(label, view.name_width + view.value_width)} ".rjust(view.margin)
        return [Segment(text, self._theme.faint)]

    def _restyle(self, styles: list[Style], start: int, end: int, style: Style) -> None:
        first, last = bisect_left(self._columns, start), bisect_left(self._columns, end)
        styles[first:last] = [style] * (last - first)


def _styled_segments(text: str, styles: list[Style]) -> list[Segment]:
    """Merge adjacent letters of one style, so that fewer escape codes go to the terminal."""
    segments, start = [], 0
    for _, run in groupby(styles, id):
        end = start + len(list(run))
        segments.append(Segment(text[start:end], styles[start]))
        start = end
    return segments
