"""The styles of letters under each colour scheme."""

from functools import cache
from zlib import crc32

from rich.style import Style
from textual.content import Content

from msadb.core.alphabet import Alphabet
from msadb.core.colours import (
    SCHEMES,
    TEXT_COLOUR,
    colour_groups,
    residue_colours,
    segment_colours,
)
from msadb.core.segment import HELIX, STRAND

PLAIN = "plain"
CURSOR = Style(color="#ffffff", bgcolor="#0b3bd6", bold=True)
SELECTED = Style(color="#ffffff", bgcolor="#56657a")
MATCHED = Style(color="#ffffff", bgcolor="#a3125b", bold=True, underline=True)

# From orange to blue, which colour-blind readers can tell apart.
_CONFIDENCE = (
    (0.5, "below 0.5", Style(color=TEXT_COLOUR, bgcolor="#f09a55")),
    (0.7, "below 0.7", Style(color=TEXT_COLOUR, bgcolor="#f9d9ae")),
    (0.9, "below 0.9", Style(color=TEXT_COLOUR, bgcolor="#d3e5f2")),
    (1.1, "0.9 or more", Style(color=TEXT_COLOUR, bgcolor="#8dbbe0")),
)
_CONSERVATION = (
    (0.4, "below 0.4", Style(color=TEXT_COLOUR, bgcolor="#e2e6f5")),
    (0.6, "below 0.6", Style(color=TEXT_COLOUR, bgcolor="#bcc4f2")),
    (0.8, "below 0.8", Style(color=TEXT_COLOUR, bgcolor="#949eea")),
    (1.1, "0.8 or more", Style(color="#ffffff", bgcolor="#5b5bc4")),
)
_PAIRS = {
    "the column's usual pair": Style(color=TEXT_COLOUR, bgcolor="#8dbbe0"),
    "another that can pair": Style(color=TEXT_COLOUR, bgcolor="#8fd6b4"),
    "bases that cannot pair": Style(color=TEXT_COLOUR, bgcolor="#f09a55"),
}
_CAN_PAIR = ("AU", "UA", "CG", "GC", "GU", "UG")
_SEGMENT_GLYPHS = {HELIX: "≈", STRAND: "►"}
_OTHER_SEGMENTS = list(segment_colours("abcdef").values())


def schemes(tracks: set[str], has_pairs: bool = False) -> list[str]:
    """The schemes for an alignment with these tracks."""
    by_track = (track for track in ("conservation", "confidence", "segments") if track in tracks)
    return [*SCHEMES, *["base pairs"] * has_pairs, *by_track, PLAIN]


@cache
def letter_styles(alphabet: Alphabet, scheme: str) -> dict[str, Style]:
    """The style of each letter that has one, in either case."""
    if scheme not in SCHEMES:
        return {}
    colours = residue_colours(alphabet, scheme)
    styles = {colour: Style(color=TEXT_COLOUR, bgcolor=colour) for colour in colours.values()}
    return {
        case: styles[colours[letter]] for letter in colours for case in (letter, letter.lower())
    }


def confidence_style(confidence: float) -> Style:
    """The style of a residue with this confidence."""
    return next(style for limit, _, style in _CONFIDENCE if confidence < limit)


def conservation_style(conservation: float) -> Style:
    """The style of a column's commonest letter."""
    return next(style for limit, _, style in _CONSERVATION if conservation < limit)


@cache
def pair_style(bases: str, usual: str) -> Style | None:
    """The style of the first of two bases whose columns pair. A gap has none."""
    bases, usual = (pair.upper().replace("T", "U") for pair in (bases, usual))
    if bases[0] not in "ACGU" or bases[1] not in "ACGU-":
        return None
    as_usual, other, broken = _PAIRS.values()
    return broken if bases not in _CAN_PAIR else as_usual if bases == usual else other


@cache
def segment_style(kind: str) -> Style:
    """A segment type's style. It depends on the name alone, as types arrive tile by tile."""
    other = _OTHER_SEGMENTS[crc32(kind.encode(errors="replace")) % len(_OTHER_SEGMENTS)]
    colour = segment_colours([kind])[kind] if kind in _SEGMENT_GLYPHS else other
    return Style(color="#ffffff", bgcolor=colour)


def segment_glyph(kind: str) -> str:
    """One cell that tells the type without colour."""
    return _SEGMENT_GLYPHS.get(kind, "=")


def legend(alphabet: Alphabet, scheme: str) -> Content:
    """What a scheme's colours mean, an entry on each line."""
    entries = []
    if scheme in SCHEMES:
        styles = letter_styles(alphabet, scheme)
        entries = [
            (letters, meaning, styles[letters[0]])
            for letters, meaning, _ in colour_groups(alphabet, scheme)
        ]
    elif scheme == "confidence":
        entries = [("", meaning, style) for _, meaning, style in _CONFIDENCE]
    elif scheme == "conservation":
        entries = [("", f"the commonest letter, {text}", style) for _, text, style in _CONSERVATION]
    elif scheme == "base pairs":
        entries = [("", meaning, style) for meaning, style in _PAIRS.items()]
    elif scheme == "segments":
        entries = [
            (glyph * 3, kind, segment_style(kind)) for kind, glyph in _SEGMENT_GLYPHS.items()
        ]
    return Content("\n").join(
        Content.assemble((f" {sample:<8} ", _as_text(style)), f" {meaning}")
        for sample, meaning, style in entries
    )


def _as_text(style: Style) -> str:
    assert style.color and style.bgcolor
    return f"{style.color.name} on {style.bgcolor.name}"
