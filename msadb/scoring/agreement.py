"""Where two alignments of the same sequences agree, and where they do not."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array
from msadb.scoring.accuracy import column_overlaps, pairs_in
from msadb.scoring.rows import UNMATCHED, match_rows


class Region(NamedTuple):
    """Columns of each alignment that hold the same residues, differently aligned.

    Columns count from 0, and the ends are exclusive. `agreement` is that of the region alone.
    """

    first_start: int
    first_end: int
    second_start: int
    second_end: int
    agreement: float


@dataclass(frozen=True, eq=False)
class Agreement:
    """Two alignments, compared over the `rows` that they share.

    `pairs` and `columns` are twice the residue pairs, or whole columns, that both have, over the
    sum of those that each has. `first_differs[c]` says that the second lacks the first's column c.
    """

    rows: int
    pairs: float
    columns: float
    first_differs: Array
    second_differs: Array
    regions: list[Region]


def agreement(first: Alignment, second: Alignment) -> Agreement | None:
    """The comparison, or None if they share fewer than two sequences with residues."""
    found = match_rows(first, second)
    shared = np.flatnonzero((found != UNMATCHED) & (first.layout.lengths > 0))
    if len(shared) < 2:
        return None
    one, other = first.layout.take(shared), second.layout.take(found[shared])
    sizes, other_sizes = one.occupancy(), other.occupancy()
    here, there, pieces = column_overlaps(one.columns, other.columns)
    is_whole = (pieces == sizes[here]) & (pieces == other_sizes[there])
    differs, other_differs = sizes > 0, other_sizes > 0
    differs[here[is_whole]] = other_differs[there[is_whole]] = False
    used = np.count_nonzero(sizes) + np.count_nonzero(other_sizes)
    return Agreement(
        len(shared),
        _share(pairs_in(pieces), pairs_in(sizes) + pairs_in(other_sizes)),
        _share(int(is_whole.sum()), int(used)),
        differs,
        other_differs,
        _regions(here, there, pieces, is_whole, sizes, other_sizes),
    )


def _regions(
    here: Array, there: Array, pieces: Array, is_whole: Array, sizes: Array, other_sizes: Array
) -> list[Region]:
    """Cut where both alignments have the same residues to the left; keep the parts that differ."""
    latest, earliest = np.maximum.accumulate(there), np.minimum.accumulate(there[::-1])[::-1]
    is_cut = (here[:-1] < here[1:]) & (latest[:-1] < earliest[1:])
    borders = np.flatnonzero(np.concatenate([[True], is_cut, [True]]))
    differs = ~np.logical_and.reduceat(is_whole, borders[:-1])
    edges = borders[np.flatnonzero(np.diff(differs, prepend=False, append=False))]
    starts, ends = edges[::2], edges[1::2]
    spans = here[starts], here[ends - 1] + 1, earliest[starts], latest[ends - 1] + 1
    common = _pairs_between(pieces, starts, ends)
    total = _pairs_between(sizes, *spans[:2]) + _pairs_between(other_sizes, *spans[2:])
    table = np.column_stack([*spans, common, total]).tolist()
    return [Region._make([*row[:4], _share(*row[4:])]) for row in table]


def _pairs_between(sizes: Array, starts: Array, ends: Array) -> Array:
    running = np.concatenate([[0], np.cumsum(sizes * (sizes - 1) // 2)])
    return running[ends] - running[starts]


def _share(common: int, total: int) -> float:
    return 2 * common / total if total else 1.0
