"""The secondary structure that an alignment's rows share."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.folding.kernels import LETTERS
from msadb.folding.model import CAN_PAIR
from msadb.folding.partners import BasePairs

_LEAST_SCORE = 0.3


def consensus_structure(family: Family, layout: Layout) -> str | None:
    """In WUSS notation, from the members that have base pairs; None if no pair is common.

    Two columns score the mean root of their bases' pairing probability. That falls with the rows
    that cannot pair there, and rises where rows pair with different bases. The best pairs come
    first, and one that shares a column with those, or crosses one, is left out.
    """
    assert family.descriptors is not None
    members = np.flatnonzero(family.is_described)
    rows, pairs = layout.take(members), BasePairs.of(family.descriptors.words)
    numbers = (
        rows.columns[pairs.opening].astype(np.int64) * rows.width + rows.columns[pairs.closing]
    )
    numbers, places = np.unique(numbers, return_inverse=True)
    scores = np.bincount(places, pairs.roots, len(numbers)) / len(rows)
    # Covariation can at most double a score.
    may_suffice = 2 * scores >= _LEAST_SCORE
    numbers, scores = numbers[may_suffice], scores[may_suffice]
    scores *= _covariation(family.take(members), rows, *np.divmod(numbers, rows.width))
    best = np.argsort(-scores, kind="stable")[: np.count_nonzero(scores >= _LEAST_SCORE)]
    # For each column, the opening one of the innermost pair around it; -1 outside all pairs.
    loops, letters = np.full(layout.width, -1), np.full(layout.width, ".")
    for opening, closing in zip(*np.divmod(numbers[best], layout.width), strict=True):
        if loops[opening] == loops[closing] and letters[opening] == letters[closing] == ".":
            inside = loops[opening:closing]
            inside[inside == loops[closing]] = opening
            letters[[opening, closing]] = "<", ">"
    return "".join(letters) if len(best) else None


def _covariation(family: Family, rows: Layout, opening: Array, closing: Array) -> Array:
    """Of any two rows, the chance that both can pair, times 1 + the chance that they differ too."""
    bases = np.full((len(rows), rows.width), LETTERS - 1, np.uint8)
    bases[rows.residue_rows(), rows.columns] = np.minimum(family.codes, LETTERS - 1)
    kinds = bases[:, opening] * LETTERS + bases[:, closing]
    shares = (kinds == np.flatnonzero(CAN_PAIR)[:, None, None]).mean(axis=1)
    both = shares.sum(axis=0) ** 2
    return both * (1 + both - (shares**2).sum(axis=0))
