"""The top left corner of an alignment, as text for `print` and as HTML for Jupyter."""

from html import escape
from itertools import groupby

from msadb.core.alphabet import Alphabet
from msadb.core.colours import TEXT_COLOUR, residue_colours
from msadb.core.escaping import printable
from msadb.core.sequence import first_word
from msadb.core.units import counted

TEXT_SIZE, HTML_SIZE = (20, 60), (50, 300)  # The most rows and columns that are shown.
_LONGEST_NAME = 24

Rows = list[tuple[str, str]]


def as_text(corner: Rows, alphabet: str, height: int, width: int) -> str:
    """A title, and a line for each row of the corner."""
    lines = (f"{label}  {row}" for label, (_, row) in zip(_labels(corner), corner, strict=True))
    return "\n".join([_title(corner, alphabet, height, width), *lines])


def as_html(corner: Rows, alphabet: str, height: int, width: int) -> str:
    """The same in colour. Styles are inline, since notebooks may strip a style sheet."""
    colours = residue_colours(Alphabet(alphabet))
    lines = [_title(corner, alphabet, height, width)]
    for label, (name, row) in zip(_labels(corner), corner, strict=True):
        line = f'<span title="{escape(printable(name))}">{escape(label)}</span>  '
        for colour, run in groupby(row, lambda letter: colours.get(letter.upper())):
            style = f' style="background:{colour}"' if colour else ""
            line += f"<span{style}>{escape(''.join(run))}</span>"
        lines.append(line)
    style = f"background:#fff;color:{TEXT_COLOUR};white-space:pre;overflow-x:auto;padding:0.5em"
    return f'<pre style="{style}">' + "\n".join(lines) + "</pre>"


def _title(corner: Rows, alphabet: str, height: int, width: int) -> str:
    shown = (
        (len(corner), height, "rows"),
        (len(corner[0][1]) if corner else width, width, "columns"),
    )
    cuts = " and ".join(f"{part} {noun}" for part, whole, noun in shown if part < whole)
    title = f"{counted(height, f'{alphabet} sequence')}, {counted(width, 'column')}"
    return f"{title} (showing the first {cuts})" if cuts else title


def _labels(corner: Rows) -> list[str]:
    words = [printable(first_word(name)) for name, _ in corner]
    cut = [
        word if len(word) <= _LONGEST_NAME else word[: _LONGEST_NAME - 1] + "…" for word in words
    ]
    return [word.ljust(max(map(len, cut))) for word in cut]
