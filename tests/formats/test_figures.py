import io
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.colours import residue_colours
from msadb.core.errors import InputError, TooLargeError
from msadb.formats import limits
from msadb.formats.figure_style import FigureStyle
from msadb.formats.write import choose_format, write_alignment
from tests.formats.examples import random_alignment

SMALL = Alignment.from_rows([("a/8-11", "AC-GT"), ("$b$", "AGTG-")], Alphabet.NUCLEOTIDE)


def drawn(alignment, format, **style):
    stream = io.BytesIO()
    write_alignment(alignment, stream, format, style=FigureStyle(**style))
    return stream.getvalue()


def groups(alignment, **style):
    root = ElementTree.XML(drawn(alignment, "svg", **style))
    return [(" ".join(group.itertext()), group) for group in root.findall("{*}g")]


def test_rows_have_their_own_numbers_and_one_may_lend_them_to_the_ruler():
    (numbers, ruler), (first, _), (second, _) = groups(SMALL, number_by="a/8-11")
    assert (numbers, first, second) == ("10", "a/8-11 8 A C - G T 11", "$b$ 1 A G T G - 4")
    assert ruler[0].get("x") == "38.5"  # The middle of the fourth column.


@pytest.mark.parametrize("width", [50, 85, 180, 300])
def test_the_figure_fits_the_page_and_keeps_every_letter(width):
    alignment = random_alignment(1, 2, 200, names=["x" * 60, "b"])
    stated = ElementTree.XML(drawn(alignment, "svg", page_width=width)).get("width")
    assert width - 22 < float(stated.removesuffix("mm")) <= width
    rows = [text[1:] for text, _ in groups(alignment, page_width=width) if text.startswith("b")]
    assert re.sub(r"[\d ]", "", "".join(rows)) == alignment.rows[1]


def test_the_logo_and_the_conservation_follow_the_columns():
    *_, (logo, _), (_, chart) = groups(SMALL, tracks=("logo", "conservation"))
    assert logo == "logo 2 bits 0 A C G T G T"
    heights = [float(bar.get("height")) for bar in chart.findall("{*}rect")[1:]]
    assert heights == [20, 10, 10, 20, 10]


def test_the_png_has_each_cell_where_the_svg_has_it():
    image = Image.open(io.BytesIO(drawn(SMALL, "png", colours="colour-blind", tracks=("logo",))))
    assert round(image.info["dpi"][0]) == 300
    pixels, scale = np.array(image.convert("RGB")), 0.2 / 25.4 * 300
    left, top = map(int, re.findall(r"\d+", groups(SMALL, tracks=("logo",))[1][1].get("transform")))
    colours = residue_colours(Alphabet.NUCLEOTIDE, "colour-blind")
    for column, letter in [(0, "A"), (1, "C"), (3, "G"), (4, "T")]:
        x, y = round((left + 11 * column + 1) * scale), round((top + 1) * scale)
        cell = pixels[y : y + 30, x : x + 21]
        assert "#" + bytes(cell[0, 0]).hex() == colours[letter]
        assert (cell.max(axis=2) < 60).sum() > 20  # The letter.


def test_the_pdf_has_pages_and_its_font():
    content = drawn(random_alignment(2, 45, 130), "pdf")
    assert content.startswith(b"%PDF-") and b"/FontFile2" in content
    assert len(re.findall(rb"/Type /Page\b", content)) == 2


def test_what_cannot_be_drawn_is_refused(monkeypatch):
    for style in ({"colours": "neon"}, {"tracks": ("hue",)}, {"page_width": 5}):
        with pytest.raises(InputError, match=r"Unknown|cannot be"):
            FigureStyle(**style)
    with pytest.raises(InputError, match=r"cannot write an alignment as \.DOCX"):
        choose_format(Path("paper.DOCX"), None)
    assert choose_format(Path("paper.docx"), "fasta") == "fasta"
    for limit in ("MAX_PNG_PIXELS", "MAX_PICTURE_CELLS"):
        monkeypatch.setattr(limits, limit, 9)
        with pytest.raises(TooLargeError, match=limit.split("_")[-1].lower()):
            drawn(SMALL, "png")
