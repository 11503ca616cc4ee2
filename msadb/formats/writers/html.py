"""One self-contained page, with no script, in which names and ruler stay in view."""

import re
from importlib.resources import files
from string import ascii_letters
from typing import BinaryIO

import numpy as np

from msadb.core import colours as palette
from msadb.core.alignment import Alignment
from msadb.core.errors import TooLargeError
from msadb.formats import limits
from msadb.formats.consensus import consensus
from msadb.formats.writers.figure import bar_colours, bars, display_width, markup_safe, summary

_CELLS = str.maketrans(
    {letter: f"<i class={letter.upper()}>{letter}</i>" for letter in ascii_letters}
    | {letter: f"<i>{letter}</i>" for letter in "*?#$"}
)
_GAP_RUN = re.compile(r"-+")
_FONTS = 'ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace'


def write_html(alignment: Alignment, stream: BinaryIO, colours: str = "standard") -> list[str]:
    """The reader can change the colour scheme; `colours` is the one that the page opens with."""
    residues = len(alignment.layout.columns)
    if residues > limits.MAX_HTML_RESIDUES:
        raise TooLargeError(
            f"A page of {residues:,} residues is more than a browser can show (the limit is "
            f"{limits.MAX_HTML_RESIDUES:,}). Write FASTA and open it with `msadb view`."
        )
    type_colours = bar_colours(alignment)
    longest = min(48, max(10, *map(display_width, alignment.names)))
    stream.write(
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>Alignment of {summary(alignment)}</title>\n"
        f"<style>\n{_style(alignment)}</style>\n</head>\n<body>\n"
        f"{_header(alignment, colours, type_colours)}\n"
        f'<main tabindex="0" style="--columns:{alignment.width};--longest:{longest}">\n'
        f'<div class="top">\n{_tracks(alignment)}</div>\n'.encode()
    )
    for row, (name, letters) in enumerate(alignment):
        row_bars = list(bars(alignment, row))
        marks = "".join(
            f'<s title="{markup_safe(bar.caption)}" style="--start:{bar.start};'
            f'--n:{bar.end - bar.start};--lane:{bar.lane};background:{type_colours[bar.type]}"></s>'
            for bar in row_bars
        )
        lanes = f' style="--lanes:{max(bar.lane for bar in row_bars) + 1}"' if row_bars else ""
        stream.write(_row(name, _cells(letters) + marks, attributes=lanes).encode())
    stream.write(b"</main>\n</body>\n</html>\n")
    return []


def _style(alignment: Alignment) -> str:
    rules = [
        f":root {{ --ink: {palette.TEXT_COLOUR}; --faint: {palette.FAINT_TEXT_COLOUR}; "
        f"--bar: {palette.CONFIDENCE_COLOUR}; --mono: {_FONTS}; }}",
        files(__package__).joinpath("page.css").read_text(encoding="utf-8"),
    ]
    for scheme in palette.SCHEMES:
        chosen = f"body:has(#{scheme}:checked)"
        rules.append(f"{chosen} .scheme.{scheme} {{ display: flex; }}")
        for letters, _, colour in palette.colour_groups(alignment.alphabet, scheme):
            classes = ", ".join(f".{letter}" for letter in letters)
            rules.append(f"{chosen} :is({classes}) {{ background: {colour}; }}")
    return "\n".join(rules) + "\n"


def _header(alignment: Alignment, chosen: str, type_colours: dict[str, str]) -> str:
    parts = [f"<header>\n<h1>{summary(alignment)}</h1>"]
    for scheme in (*palette.SCHEMES, "plain"):
        checked = " checked" if scheme == chosen else ""
        choice = f'<input type="radio" name="colours" id="{scheme}"{checked}>'
        parts.append(f"<label>{choice} {scheme}</label>")
    for scheme in palette.SCHEMES:
        keys = "".join(
            f'<span><b style="background:{colour}">{letters}</b>{meaning}</span>'
            for letters, meaning, colour in palette.colour_groups(alignment.alphabet, scheme)
        )
        parts.append(f'<div class="legend scheme {scheme}">{keys}</div>')
    if type_colours:
        keys = "".join(
            f'<span><s style="background:{colour}"></s>{markup_safe(kind)}</span>'
            for kind, colour in type_colours.items()
        )
        parts.append(f'<div class="legend">{keys}</div>')
    return "\n".join([*parts, "</header>"])


def _tracks(alignment: Alignment) -> str:
    ticks = "".join(f"<span>{column}</span>" for column in alignment.numbers.columns[9::10])
    tracks = _row("", ticks, "ruler")
    if alignment.confidence is not None:
        percents = np.rint(np.clip(np.nan_to_num(alignment.confidence), 0, 1) * 100).astype(np.intp)
        shapes = np.array([f'<b title="{at}%" style="height:{at}%"></b>' for at in range(101)])
        tracks += _row("confidence", "".join(shapes[percents].tolist()), "confidence")
    return tracks + _row("consensus", _cells(consensus(alignment)), "consensus")


def _row(name: str, content: str, kind: str = "", attributes: str = "") -> str:
    label = markup_safe(name)
    return (
        f'<div class="row"><div class="name" title="{label}">{label}</div>'
        f'<div class="{f"cells {kind}".strip()}"{attributes}>{content}</div></div>\n'
    )


def _cells(letters: str) -> str:
    """One element per residue, and one per run of gaps."""
    return _GAP_RUN.sub(
        lambda run: f'<u style="--n:{len(run[0])}">{run[0]}</u>', letters.translate(_CELLS)
    )
