"""PNG and PDF, painted from the SVG figure by Matplotlib.

Matplotlib brings the figure's font along, so a picture is the same on a cluster without fonts.
"""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, BinaryIO
from xml.etree.ElementTree import XML, Element

import matplotlib
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, get_font
from matplotlib.path import Path as Outline
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D, Transform

from msadb.core.alignment import Alignment
from msadb.core.colours import TEXT_COLOUR
from msadb.core.errors import TooLargeError
from msadb.formats import limits
from msadb.formats.figure_style import FigureStyle
from msadb.formats.writers.svg import PADDING, write_svg
from msadb.formats.writers.svg_tracks import MILLIMETRES_PER_UNIT

_INCHES_PER_UNIT = MILLIMETRES_PER_UNIT / 25.4
_DOTS_PER_INCH = 300
_PAGE_HEIGHT = 250 / MILLIMETRES_PER_UNIT  # Fits A4 and US Letter, with margins.
_ADVANCE = 0.602  # Of every character of the font, in ems.
_ANCHORS = {"start": 0, "middle": 0.5, "end": 1}
_NUMBER = re.compile(r"-?[\d.]+")


def write_png(alignment: Alignment, stream: BinaryIO, style: FigureStyle) -> list[str]:
    """One picture, at the resolution that journals ask for."""
    groups, width, height, notices = _drawn(alignment, style)
    pixels = width * height * (_INCHES_PER_UNIT * _DOTS_PER_INCH) ** 2
    if pixels > limits.MAX_PNG_PIXELS:
        raise TooLargeError(
            f"A picture of {pixels:,.0f} pixels is too large (the limit is "
            f"{limits.MAX_PNG_PIXELS:,}). Write PDF, which has pages, or export fewer sequences."
        )
    _save(groups, width, 0, height, stream, "png")
    return notices


def write_pdf(alignment: Alignment, stream: BinaryIO, style: FigureStyle) -> list[str]:
    """As many whole blocks to a page as fit. Text stays text."""
    groups, width, height, notices = _drawn(alignment, style)
    content = io.BytesIO()  # PDF needs a stream that can tell its position.
    # Journals refuse the default, Type 3 fonts.
    with matplotlib.rc_context({"pdf.fonttype": 42}), PdfPages(content) as pages:
        pages.infodict().pop("CreationDate", None)
        for top, bottom in _pages(groups, height):
            on_page = [group for group in groups if top <= _offset(group)[1] < bottom]
            _save(on_page, width, top - PADDING, bottom, pages, "pdf")
    stream.write(content.getvalue())
    return notices


def _drawn(alignment: Alignment, style: FigureStyle) -> tuple[list[Element], int, int, list[str]]:
    cells = len(alignment) * alignment.width
    if cells > limits.MAX_PICTURE_CELLS:
        raise TooLargeError(
            f"A picture of {cells:,} cells is too large (the limit is "
            f"{limits.MAX_PICTURE_CELLS:,}). Write SVG or HTML, or export fewer sequences."
        )
    svg = io.BytesIO()
    notices = write_svg(alignment, svg, style)
    root = XML(svg.getvalue())
    known = get_font(str(_font(False, 1).get_file())).get_charmap()
    if any(ord(c) not in known for c in set("".join(root.itertext())) - {"\n"}):
        notices.append(
            "The picture's font lacks some characters of the names, which are shown as boxes. "
            "Write SVG, which can use any font."
        )
    *_, width, height = map(int, root.attrib["viewBox"].split())
    return root.findall("{*}g"), width, height, notices


def _pages(groups: list[Element], height: int) -> Iterator[tuple[float, float]]:
    starts = [_offset(group)[1] for group in groups if group.get("class") == "ruler"] or [0]
    top = starts[0]
    for start, end in zip(starts, [*starts[1:], height], strict=True):
        if start > top and end - top > _PAGE_HEIGHT:
            yield top, start
            top = start
    yield top, height


def _save(
    groups: list[Element], width: int, top: float, bottom: float, target: Any, format: str
) -> None:
    figure = Figure((width * _INCHES_PER_UNIT, (bottom - top) * _INCHES_PER_UNIT))
    figure.add_artist(_Painting(groups, bottom))
    # The user's own settings of Matplotlib must not crop or tint the page.
    with warnings.catch_warnings(), matplotlib.rc_context({"savefig.bbox": "standard"}):
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(target, format=format, dpi=_DOTS_PER_INCH, facecolor="white")


class _Painting(Artist):
    """Draws the SVG's groups directly, as an artist for each letter would be far too slow."""

    def __init__(self, groups: list[Element], bottom: float) -> None:
        super().__init__()
        self._groups, self._bottom = groups, bottom

    def draw(self, renderer: Any) -> None:
        scale = renderer.points_to_pixels(72) * _INCHES_PER_UNIT
        pen = renderer.new_gc()
        pen.set_linewidth(0)
        for group in self._groups:
            left, top = _offset(group)
            place = Affine2D().translate(left, top - self._bottom).scale(scale, -scale)
            outlines = defaultdict(list)
            for shape in group:
                if not shape.tag.endswith("text"):
                    outlines[shape.attrib["fill"]].append(_outline(shape))
            for colour, parts in outlines.items():
                renderer.draw_path(pen, Outline.make_compound_path(*parts), place, to_rgba(colour))
            for text in group.findall("{*}text"):
                _draw_text(text, renderer, pen, place)
        pen.restore()


def _draw_text(text: Element, renderer: Any, pen: Any, place: Affine2D) -> None:
    content, colour = text.text or "", text.get("fill", TEXT_COLOUR)
    size = float(text.get("font-size", 12))
    left = float(text.get("x", 0))
    left -= _ANCHORS[text.get("text-anchor", "middle")] * _ADVANCE * size * len(content)
    baseline, stretch = float(text.get("y", 0)), text.get("transform")
    if stretch or isinstance(renderer, RendererAgg):
        position: Transform = Affine2D.from_values(size, 0, 0, -size, left, baseline)
        if stretch:
            position += Affine2D.from_values(*map(float, _NUMBER.findall(stretch)))
        glyphs = _glyphs(content, text.get("font-weight") == "bold")
        pen.set_snap(False)
        renderer.draw_path(pen, glyphs, position + place, to_rgba(colour))
        pen.set_snap(None)
    else:
        pen.set_foreground(colour)
        font = _font(False, size * _INCHES_PER_UNIT * 72)
        renderer.draw_text(pen, *place.transform((left, baseline)), content, font, 0)


def _outline(shape: Element) -> Outline:
    if shape.tag.endswith("rect"):
        x, y, width, height = (float(shape.get(key, 0)) for key in ("x", "y", "width", "height"))
        corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
    else:
        numbers = list(map(float, _NUMBER.findall(shape.attrib["points"])))
        corners = list(zip(numbers[::2], numbers[1::2], strict=True))
    return Outline([*corners, corners[0]], closed=True)


def _offset(group: Element) -> list[float]:
    return list(map(float, _NUMBER.findall(group.attrib["transform"])))


@cache
def _font(bold: bool, size: float) -> FontProperties:
    name = "DejaVuSansMono-Bold.ttf" if bold else "DejaVuSansMono.ttf"
    return FontProperties(fname=Path(matplotlib.get_data_path(), "fonts", "ttf", name), size=size)


@lru_cache(maxsize=4096)
def _glyphs(text: str, bold: bool) -> Outline:
    # An escaped dollar sign opens no formula.
    return TextPath((0, 0), text.replace("$", r"\$"), prop=_font(bold, 1))
