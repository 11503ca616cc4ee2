"""The parts of a figure beside its letters: the ruler, segments, bar charts and the logo.

Conservation is that of `msadb score`. A stack of the logo is the column's information in bits,
times the share of rows that have a residue there. Helices are drawn as ribbons and strands as
arrows.
"""

import colorsys

import numpy as np

from msadb.core.arrays import Array
from msadb.core.colours import FAINT_TEXT_COLOUR, TEXT_COLOUR
from msadb.core.segment import HELIX, STRAND
from msadb.formats.writers.figure import Bar, markup_safe

# In the figure's units. A letter is 12 high, which prints at 6.8 points.
MILLIMETRES_PER_UNIT = 0.2
CELL, ROW, BASELINE, LANE, CHART, LOGO = 11, 15, 11.8, 9, 26, 50
GREY = "#57606a"
_CAPITAL_HEIGHT = 0.729 * 12
_SMALLEST_LOGO_LETTER = 1


def label(left: float, text: str, colour: str, baseline: float = BASELINE) -> str:
    """Text that starts at `left`."""
    style = f'text-anchor="start" fill="{colour}"'
    return f'<text x="{left}" y="{baseline}" {style}>{markup_safe(text)}</text>'


def number(at: float, value: object, anchor: str, baseline: float = BASELINE) -> str:
    """A small grey figure."""
    style = f'font-size="10" text-anchor="{anchor}" fill="{GREY}"'
    return f'<text x="{at}" y="{baseline}" {style}>{value}</text>'


def ruler(numbers: Array) -> str:
    """A mark over each column whose number is a multiple of ten. 0 stands for none."""
    marks = []
    for column in np.flatnonzero((numbers > 0) & (numbers % 10 == 0)).tolist():
        centre = (column + 0.5) * CELL
        tick = f'<rect x="{centre - 0.5}" y="11" width="1" height="3" fill="{FAINT_TEXT_COLOUR}"/>'
        marks.append(number(centre, numbers[column], "middle", 9) + tick)
    return "".join(marks)


def segment_shape(
    kind: str,
    left: float,
    right: float,
    top: float,
    colour: str,
    ends: bool = True,
    title: str = "",
) -> str:
    """A ribbon for a helix, an arrow for a strand that `ends` here, and else a bar."""
    if kind == HELIX:
        turns = np.linspace(left, right, max(2, round((right - left) / CELL * 2)) + 1).tolist()
        wave = [(x, top + 4.5 * (at % 2)) for at, x in enumerate(turns)]
        corners = wave + [(x, y + 3) for x, y in reversed(wave)]
    elif kind == STRAND and ends:
        neck = right - 7
        upper = [(left, top + 2), (neck, top + 2), (neck, top - 0.25), (right, top + 3.75)]
        corners = upper + [(x, 2 * top + 7.5 - y) for x, y in reversed(upper[:-1])]
    else:
        corners = [(left, top + 2), (right, top + 2), (right, top + 5.5), (left, top + 5.5)]
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in corners)
    caption = f"<title>{markup_safe(title)}</title>" if title else ""
    return f'<polygon points="{points}" fill="{colour}">{caption}</polygon>'


def segments(row_bars: list[Bar], first: int, last: int, colours: dict[str, str]) -> str:
    """The segments of one row, as far as they lie in these columns."""
    return "".join(
        segment_shape(
            bar.type,
            (start - first) * CELL,
            (end - first) * CELL - 1,
            ROW + 1.5 + bar.lane * LANE,
            colours[bar.type],
            bar.end <= last,
            bar.caption,
        )
        for bar in row_bars
        if (start := max(bar.start, first)) < (end := min(bar.end, last))
    )


def chart(shares: Array, colour: str) -> str:
    """A bar from 0 to 1 for each column."""
    heights = (np.clip(np.nan_to_num(shares), 0, 1) * (CHART - 6)).round(1).tolist()
    return _axis("1", CHART) + "".join(
        f'<rect x="{column * CELL + 0.5}" y="{CHART - height:.1f}" width="{CELL - 1}" '
        f'height="{height}" fill="{colour}"/>'
        for column, height in enumerate(heights)
    )


def logo(shares: Array, letters: str, backgrounds: dict[str, str]) -> str:
    """Stacks of letters. `shares`, columns × letters, are parts of the greatest information."""
    inks = [_ink(backgrounds.get(letter)) for letter in letters]
    parts = [_axis(f"{np.log2(len(letters)):.2g} bits", LOGO)]
    for column, heights in enumerate(shares * (LOGO - 6)):
        bottom = float(LOGO)
        for code in np.argsort(heights, kind="stable").tolist():
            if heights[code] >= _SMALLEST_LOGO_LETTER:
                # Q's tail hangs below the line.
                size = heights[code] * (0.82 if letters[code] == "Q" else 0.96)
                parts.append(
                    f'<text transform="matrix(1.5 0 0 {size / _CAPITAL_HEIGHT:.2f} '
                    f'{(column + 0.5) * CELL} {bottom - 0.98 * heights[code] + size:.1f})" '
                    f'font-weight="bold" fill="{inks[code]}">{letters[code]}</text>'
                )
            bottom -= heights[code]
    return "".join(parts)


def _axis(top_label: str, height: int) -> str:
    line = f'<rect x="-3" y="6" width="0.7" height="{height - 6}" fill="{FAINT_TEXT_COLOUR}"/>'
    return line + number(-5, top_label, "end", 13) + number(-5, 0, "end", height)


def _ink(background: str | None) -> str:
    """A shade of a background that is dark enough for a letter on white."""
    if not background:
        return TEXT_COLOUR
    hue, _, saturation = colorsys.rgb_to_hls(*(c / 255 for c in bytes.fromhex(background[1:])))
    return "#" + bytes(round(255 * c) for c in colorsys.hls_to_rgb(hue, 0.4, saturation)).hex()
