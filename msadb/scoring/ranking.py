"""Orders of rows for a viewer: by how well they fit, and by their identity to one row."""

from collections.abc import Sequence

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array
from msadb.core.records import RowQuality

_GRAVEST_FIRST = ("unrelated", "reversed", "ambiguous", "fragment", "duplicate")


def worst_first(rows: Sequence[RowQuality | None]) -> Array:
    """The rows by their gravest flag, then by rising identity to the consensus."""

    def badness(row: RowQuality | None) -> tuple[int, float]:
        if row is None:
            return len(_GRAVEST_FIRST) + 1, 0
        ranks = (rank for rank, flag in enumerate(_GRAVEST_FIRST) if flag in row.flags)
        return next(ranks, len(_GRAVEST_FIRST)), row.consensus_identity or 0

    keys = list(map(badness, rows))
    return np.array(sorted(range(len(keys)), key=keys.__getitem__), np.int64)


def identities_to(letters: Array, alignment: Alignment) -> list[float]:
    """Each row's identity to a row of `codes()`, where both have a known residue."""
    layout, codes, unknown = alignment.layout, alignment.residue_codes(), alignment.alphabet.unknown
    theirs, rows = letters[layout.columns], layout.residue_rows()
    compared = (codes < unknown) & (theirs < unknown)
    equal = np.bincount(rows[compared & (codes == theirs)], minlength=len(alignment))
    return (equal / np.bincount(rows[compared], minlength=len(alignment)).clip(1)).round(4).tolist()
