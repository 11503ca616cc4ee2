"""A figure in blocks of columns, as wide as a page.

It uses only groups, rectangles, polygons and text, which editors and `pictures` all understand.
"""

from collections.abc import Callable
from typing import BinaryIO

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import RESIDUE_LETTERS
from msadb.core.arrays import Array
from msadb.core.colours import CONFIDENCE_COLOUR, FAINT_TEXT_COLOUR, TEXT_COLOUR, residue_colours
from msadb.core.errors import TooLargeError
from msadb.core.escaping import printable
from msadb.core.sequence import NameIndex
from msadb.formats import limits
from msadb.formats.columns import column_blocks, conservation, is_rna, letter_counts
from msadb.formats.figure_style import PLAIN, FigureStyle
from msadb.formats.writers import svg_tracks as draw
from msadb.formats.writers.figure import bar_colours, bars, display_width, summary
from msadb.formats.writers.svg_tracks import BASELINE, CELL, GREY, LANE, MILLIMETRES_PER_UNIT, ROW

PADDING = 8
_LONGEST_NAME = 40
_BLOCK_GAP = 14
_CHARACTER, _DIGIT = 7.3, 6.1
_CONSERVATION_COLOUR = "#a07c3c"

# A title, a height, and what draws a slice of the columns.
_Track = tuple[str, int, Callable[[slice], str]]


def write_svg(alignment: Alignment, stream: BinaryIO, style: FigureStyle) -> list[str]:
    """Each row stands between the numbers of its first and its last residue in the block."""
    cells = len(alignment) * alignment.width
    if cells > limits.MAX_SVG_CELLS:
        raise TooLargeError(
            f"A figure of {cells:,} cells is too large to open (the limit is "
            f"{limits.MAX_SVG_CELLS:,}). Use --format html, or export fewer sequences."
        )
    plain = style.colours == PLAIN
    backgrounds = {} if plain else residue_colours(alignment.alphabet, style.colours)
    tracks = _tracks(alignment, style, backgrounds)
    page = style.page_width / MILLIMETRES_PER_UNIT
    names = [printable(name) for name in alignment.names]
    longest = min(_LONGEST_NAME, int(page / 3 / _CHARACTER))
    labels = [_shortened(name, longest) for name in names]
    residue_numbers, ruler = alignment.numbers
    numbering = np.split(residue_numbers, alignment.layout.offsets[1:-1])
    if style.number_by is not None:
        ruler = alignment.numbering(NameIndex(alignment.names).find(style.number_by))
    margin = 8 + round(_DIGIT * max(len(str(row.max(initial=0))) for row in numbering))
    # The logo's axis has a long label.
    titles = labels + [title + " " * 6 * (title == "logo") for title, _, _ in tracks]
    left = PADDING + round(_CHARACTER * max(map(display_width, titles))) + 4 + margin
    fitting = max(1, int(page - left - margin - PADDING) // CELL)
    columns = min(fitting // 10 * 10 or fitting, max(1, alignment.width))
    shows_segments = "segments" in style.tracks
    row_bars = [list(bars(alignment, row)) if shows_segments else [] for row in range(len(labels))]
    heights = [ROW + max((LANE * (b.lane + 1) + 2 for b in row), default=0) for row in row_bars]
    type_colours = bar_colours(alignment) if shows_segments else {}
    block_height = ROW + sum(heights) + sum(height for _, height, _ in tracks) + _BLOCK_GAP
    width = left + CELL * columns + margin + PADDING
    legend_top = PADDING + block_height * -(-alignment.width // columns)
    legend, width, height = _legend(type_colours, legend_top, width, page)
    stream.write(
        '<?xml version="1.0" encoding="UTF-8"?>\n<svg xmlns="http://www.w3.org/2000/svg" '
        f'width="{width * MILLIMETRES_PER_UNIT:.1f}mm" '
        f'height="{height * MILLIMETRES_PER_UNIT:.1f}mm" '
        f'viewBox="0 0 {width} {height}" font-size="12" fill="{TEXT_COLOUR}" text-anchor="middle" '
        'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace">\n'
        f"<title>Alignment of {summary(alignment)}</title>\n"
        f'<rect width="{width}" height="{height}" fill="#fff"/>\n'.encode()
    )
    shapes = _cell_shapes(backgrounds, columns)
    top = PADDING
    for first, block in column_blocks(alignment, columns):
        last = first + block.shape[1]
        stream.write(_group(left, top, draw.ruler(ruler[first:last]), ' class="ruler"'))
        top += ROW
        for row, letters in enumerate(block):
            shown = numbering[row][
                slice(*np.searchsorted(alignment.layout.row(row), (first, last)))
            ]
            content = "".join(shapes[np.arange(len(letters)), letters])
            if shown.size:
                content = draw.number(-5, shown[0], "end") + content
                content += draw.number(CELL * len(letters) + 5, shown[-1], "start")
            content += draw.segments(row_bars[row], first, last, type_colours)
            name = draw.label(PADDING - left, labels[row], TEXT_COLOUR)
            stream.write(_group(left, top, name + content))
            top += heights[row]
        for title, track_height, track in tracks:
            name = draw.label(PADDING - left, title, GREY, track_height // 2 + 7)
            stream.write(_group(left, top, name + track(slice(first, last))))
            top += track_height
        top += _BLOCK_GAP
    stream.write(legend + b"</svg>\n")
    if labels != names:
        return [f"The figure shows only the first {longest - 1} characters of long names."]
    return []


def _shortened(name: str, longest: int) -> str:
    if display_width(name) <= longest:
        return name
    name = name[: longest - 1]
    while display_width(name) >= longest:
        name = name[:-1]
    return name + "…"


def _tracks(alignment: Alignment, style: FigureStyle, backgrounds: dict[str, str]) -> list[_Track]:
    tracks: list[_Track] = []
    if {"logo", "conservation"} & set(style.tracks):
        states = "".join(alignment.alphabet.states)
        counts = letter_counts(alignment)[:, : len(states)]
        conserved = conservation(counts, int(np.count_nonzero(alignment.layout.lengths)))
        shares = counts * (conserved / counts.sum(axis=1).clip(1))[:, None]
        letters = states.replace("T", "U") if is_rna(alignment) else states
        offered: list[_Track] = [
            ("logo", draw.LOGO, lambda at: draw.logo(shares[at], letters, backgrounds)),
            (
                "conservation",
                draw.CHART,
                lambda at: draw.chart(conserved[at], _CONSERVATION_COLOUR),
            ),
        ]
        tracks += [track for track in offered if track[0] in style.tracks]
    if "confidence" in style.tracks and (confidence := alignment.confidence) is not None:
        tracks.append(
            ("confidence", draw.CHART, lambda at: draw.chart(confidence[at], CONFIDENCE_COLOUR))
        )
    return tracks


def _cell_shapes(backgrounds: dict[str, str], columns: int) -> Array:
    """The markup of every letter at every place in a block."""
    shapes = np.full((columns, 256), "", dtype=object)
    for column in range(columns):
        box = f'x="{column * CELL}" width="{CELL}" height="{ROW}"'
        centre = f'x="{(column + 0.5) * CELL}" y="{BASELINE}"'
        shapes[column, ord("-")] = f'<text {centre} fill="{FAINT_TEXT_COLOUR}">-</text>'
        for letter in RESIDUE_LETTERS:
            colour = backgrounds.get(letter.upper())
            background = f'<rect {box} fill="{colour}"/>' if colour else ""
            shapes[column, ord(letter)] = f"{background}<text {centre}>{letter}</text>"
    return shapes


def _group(left: int, top: int, content: str, attributes: str = "") -> bytes:
    return f'<g transform="translate({left},{top})"{attributes}>{content}</g>\n'.encode()


def _legend(colours: dict[str, str], top: int, width: int, page: float) -> tuple[bytes, int, int]:
    """The key to the segments, and the right and bottom edges of the figure with it."""
    keys = []
    position = PADDING
    for kind, colour in colours.items():
        text = _shortened(printable(kind), int((page - PADDING - 45) / _CHARACTER))
        extent = 44 + round(_CHARACTER * display_width(text))
        if position > PADDING and position + extent > width:
            position, top = PADDING, top + ROW
        swatch = draw.segment_shape(kind, 0, 22, 4, colour)
        keys.append(_group(position, top, swatch + draw.label(28, text, TEXT_COLOUR)))
        position += extent
        width = max(width, position)
    return b"".join(keys), width, top + (ROW + PADDING if keys else 0)
