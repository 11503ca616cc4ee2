"""Finding rows by name, and motifs in rows.

Motifs are written as in PROSITE. They are not regular expressions, since one of those could keep
a server busy for ever.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError
from msadb.core.views import Matches

MOST_MATCHES = 10_000
_LONGEST_MOTIF = 1000
_MOST_SPELLINGS = 200
_ELEMENT = re.compile(
    r"(?:(?P<one>[A-Z*.])|\[(?P<any>[A-Z]+)\]|(?:\{|\[\^)(?P<none>[A-Z]+)[\]}])"
    r"(?:\((?P<least>[0-9]{1,3})(?:,(?P<most>[0-9]{1,3}))?\))?"
)


def find_names(names: Iterable[str], text: str) -> Matches:
    """The rows whose header holds the text, in any case. Their matches span no columns."""
    wanted = text.casefold()
    return _first((row, 0, 0) for row, name in enumerate(names) if wanted in name.casefold())


def find_motif(parts: Iterable[Alignment], motif: str, alphabet: Alphabet) -> Matches:
    """Where the motif occurs in consecutive parts of an alignment, across gaps and overlapping."""
    pattern = _compiled(motif, alphabet)

    def places() -> Iterator[tuple[int, int, int]]:
        first_row = 0
        for part in parts:
            for row, sequence in enumerate(part.sequences):
                for found in pattern.finditer(alphabet.normalise(sequence.residues)):
                    columns, (start, end) = part.layout.row(row), found.span(1)
                    yield first_row + row, int(columns[start]), int(columns[end - 1]) + 1
            first_row += len(part)

    return _first(places())


def by_name(names: list[str]) -> list[int]:
    """The rows in the order of their names, in any case, with `seq2` before `seq10`."""

    def key(row: int) -> str:
        return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), names[row].casefold())

    return sorted(range(len(names)), key=key)


def _first(places: Iterator[tuple[int, int, int]]) -> Matches:
    found = [list(place) for place in islice(places, MOST_MATCHES + 1)]
    return Matches(places=found[:MOST_MATCHES], complete=len(found) <= MOST_MATCHES)


def _compiled(motif: str, alphabet: Alphabet) -> re.Pattern[str]:
    text = alphabet.normalise(re.sub(r"[\s-]", "", motif))
    if len(text) > _LONGEST_MOTIF:
        raise InputError(f"A motif has at most {_LONGEST_MOTIF:,} letters. Search for a part.")
    pieces, position, shortest, spellings = [], 0, 0, 1
    while position < len(text):
        element = _ELEMENT.match(text, position)
        least = int(element["least"] or 1) if element else 0
        most = int(element["most"] or least) if element else 0
        if not element or most < least:
            raise InputError(
                f"The motif cannot be read from {text[position : position + 12]!r} on. "
                "Write it like HGKK, N-{P}-[ST] or C-x(2,4)-C."
            )
        pieces.append(f"{_letter_class(element, alphabet)}{{{least},{most}}}")
        position, shortest = element.end(), shortest + least
        spellings *= most - least + 1
    if not shortest:
        raise InputError("The motif is empty. Give at least one letter.")
    if spellings > _MOST_SPELLINGS:
        raise InputError("The motif's ranges allow too many lengths. Make them fewer or narrower.")
    return re.compile(f"(?=({''.join(pieces)}))")


def _letter_class(element: re.Match[str], alphabet: Alphabet) -> str:
    if element["one"] in (".", "X", alphabet.letters[alphabet.unknown]):
        return "."
    letters = element["one"] or element["any"] or element["none"]
    is_code = set(alphabet.letters) - set("*UO")
    meant = "".join(
        letter + alphabet.meaning(letter) if letter in is_code else letter for letter in letters
    )
    return f"[{'^' if element['none'] else ''}{meant}]"
