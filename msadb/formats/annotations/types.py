"""The many spellings of helix and strand, in words and in one letter per residue."""

import re
from collections.abc import Iterator
from functools import lru_cache

from msadb.core.segment import HELIX, STRAND

_SPELLINGS = {
    HELIX: re.compile(
        r"h|alpha|α|helical(?:region)?|helx\w*|so000111[4-9]"
        r"|(?:(?:right|left)handed)?(?:alpha|α|a|pi|310|threeten|polypeptide|peptide)?heli(?:x|ces)"
    ),
    STRAND: re.compile(
        r"e|beta|β|extended|strn|so0001111|(?:beta|β|b|extended)?(?:strand|sheet)s?(?:region)?"
    ),
}
# DSSP's eight states, reduced to three in the usual way.
_PROTEIN_RUN = re.compile(r"(?P<helix>[HGI]+)|(?P<strand>[EB]+)")


@lru_cache(maxsize=1024)
def segment_type(spelling: str) -> str:
    """`helix` or `strand` for any spelling of those; any other type as it is typed."""
    key = re.sub(r"[\W_]+", "", spelling.casefold())
    known = (kind for kind, pattern in _SPELLINGS.items() if pattern.fullmatch(key))
    return next(known, " ".join(spelling.split()))


def state_runs(states: str) -> Iterator[tuple[int, int, str]]:
    """The start, end and type of each helix and strand."""
    for run in _PROTEIN_RUN.finditer(states):
        yield run.start(), run.end(), str(run.lastgroup)
