"""A figure in blocks of columns. It uses only what editors and converters all understand."""

from typing import BinaryIO

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import RESIDUE_LETTERS
from msadb.core.arrays import Array
from msadb.core.colours import CONFIDENCE_COLOUR, FAINT_TEXT_COLOUR, TEXT_COLOUR, residue_colours
from msadb.core.errors import TooLargeError
from msadb.core.escaping import printable
from msadb.formats import limits
from msadb.formats.columns import column_blocks
from msadb.formats.writers.figure import Bar, bar_colours, bars, display_width, markup_safe, summary

_BLOCK_COLUMNS = 60
_LONGEST_NAME = 40
# In pixels.
_CELL, _ROW, _BASELINE, _LANE = 12, 16, 12, 6
_CONFIDENCE, _BLOCK_GAP, _PADDING, _COUNTS = 24, 16, 12, 56
_CHARACTER = 7.3
_GREY = "#57606a"


def write_svg(alignment: Alignment, stream: BinaryIO, colours: str = "standard") -> list[str]:
    """Each row ends in the number of its last residue so far."""
    cells = len(alignment) * alignment.width
    if cells > limits.MAX_SVG_CELLS:
        raise TooLargeError(
            f"A figure of {cells:,} cells is too large to open (the limit is "
            f"{limits.MAX_SVG_CELLS:,}). Use --format html, or export fewer sequences."
        )
    names = [printable(name) for name in alignment.names]
    labels = [n if len(n) <= _LONGEST_NAME else n[: _LONGEST_NAME - 1] + "…" for n in names]
    left = _PADDING + round(_CHARACTER * max(10, *map(display_width, labels))) + _CELL
    row_bars = [list(bars(alignment, row)) for row in range(len(alignment))]
    heights = [
        _ROW + max((_LANE * (bar.lane + 1) + 3 for bar in in_row), default=0) for in_row in row_bars
    ]
    type_colours = bar_colours(alignment)
    block_height = _ROW + sum(heights) + _BLOCK_GAP
    if alignment.confidence is not None:
        block_height += _CONFIDENCE
    width = left + _CELL * min(_BLOCK_COLUMNS, alignment.width) + _COUNTS
    legend_top = _PADDING + block_height * -(-alignment.width // _BLOCK_COLUMNS)
    legend, legend_width, height = _legend(type_colours, left, legend_top, width)
    width = max(width, legend_width)
    stream.write(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-size="12" fill="{TEXT_COLOUR}" text-anchor="middle" '
        'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace">\n'
        f"<title>Alignment of {summary(alignment)}</title>\n"
        f'<rect width="{width}" height="{height}" fill="#fff"/>\n'.encode()
    )
    shapes = _cell_shapes(residue_colours(alignment.alphabet, colours))
    top = _PADDING
    for first, block in column_blocks(alignment, _BLOCK_COLUMNS):
        last = first + block.shape[1]
        stream.write(_group(left, top, _ruler(first, last)))
        top += _ROW
        for row, letters in enumerate(block):
            count = np.searchsorted(alignment.layout.row(row), last)
            content = (
                _text(_PADDING - left, labels[row], TEXT_COLOUR)
                + "".join(shapes[np.arange(len(letters)), letters])
                + _text(_CELL * len(letters) + 6, str(count), _GREY)
                + _bars(row_bars[row], first, last, type_colours)
            )
            stream.write(_group(left, top, content))
            top += heights[row]
        if alignment.confidence is not None:
            stream.write(_group(left, top, _confidence(alignment.confidence[first:last], left)))
            top += _CONFIDENCE
        top += _BLOCK_GAP
    stream.write(legend + b"</svg>\n")
    if labels != names:
        return [f"The figure shows only the first {_LONGEST_NAME - 1} characters of long names."]
    return []


def _cell_shapes(backgrounds: dict[str, str]) -> Array:
    """The markup of every letter at every place in a block."""
    shapes = np.full((_BLOCK_COLUMNS, 256), "", dtype=object)
    for column in range(_BLOCK_COLUMNS):
        box = f'x="{column * _CELL}" width="{_CELL}" height="{_ROW}"'
        centre = f'x="{column * _CELL + _CELL // 2}" y="{_BASELINE}"'
        shapes[column, ord("-")] = f'<text {centre} fill="{FAINT_TEXT_COLOUR}">-</text>'
        for letter in RESIDUE_LETTERS:
            colour = backgrounds.get(letter.upper())
            background = f'<rect {box} fill="{colour}"/>' if colour else ""
            shapes[column, ord(letter)] = f"{background}<text {centre}>{letter}</text>"
    return shapes


def _group(left: int, top: int, content: str) -> bytes:
    return f'<g transform="translate({left},{top})">{content}</g>\n'.encode()


def _text(left: int, text: str, colour: str, baseline: int = _BASELINE) -> str:
    style = f'text-anchor="start" fill="{colour}"'
    return f'<text x="{left}" y="{baseline}" {style}>{markup_safe(text)}</text>'


def _ruler(first: int, last: int) -> str:
    marks = []
    for column in range(first + 10, last + 1, 10):
        centre = (column - first) * _CELL - _CELL // 2
        marks.append(
            f'<text x="{centre}" y="9" font-size="10" fill="{_GREY}">{column}</text>'
            f'<path d="M{centre} 11v4" stroke="{FAINT_TEXT_COLOUR}"/>'
        )
    return "".join(marks)


def _bars(row_bars: list[Bar], first: int, last: int, type_colours: dict[str, str]) -> str:
    return "".join(
        f'<rect x="{(start - first) * _CELL}" y="{_ROW + 1 + bar.lane * _LANE}" '
        f'width="{(end - start) * _CELL - 1}" height="4" rx="2" fill="{type_colours[bar.type]}">'
        f"<title>{markup_safe(bar.caption)}</title></rect>"
        for bar in row_bars
        if (start := max(bar.start, first)) < (end := min(bar.end, last))
    )


def _confidence(probabilities: Array, left: int) -> str:
    heights = np.clip(np.nan_to_num(probabilities), 0, 1) * (_CONFIDENCE - 4)
    outline = "".join(
        f"M{column * _CELL} {_CONFIDENCE}v-{height:.1f}h{_CELL - 1}V{_CONFIDENCE}z"
        for column, height in enumerate(heights.tolist())
    )
    label = _text(_PADDING - left, "confidence", _GREY, baseline=_CONFIDENCE - 5)
    return f'{label}<path d="{outline}" fill="{CONFIDENCE_COLOUR}"/>'


def _legend(
    type_colours: dict[str, str], left: int, top: int, width: int
) -> tuple[bytes, int, int]:
    """The key to the segments, and the right and bottom edges of the figure with it."""
    keys = []
    position = right = left
    for kind, colour in type_colours.items():
        extent = 44 + round(_CHARACTER * display_width(printable(kind)))
        if position > left and position + extent > width:
            position, top = left, top + _ROW
        swatch = f'<rect y="6" width="22" height="4" rx="2" fill="{colour}"/>'
        keys.append(_group(position, top, swatch + _text(28, kind, TEXT_COLOUR)))
        position += extent
        right = max(right, position)
    return b"".join(keys), right, top + (_ROW + _PADDING if keys else 0)
