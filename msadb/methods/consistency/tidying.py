"""Tidying the variable regions of an alignment of genomes.

Rows join a cluster one at a time, and groups merge only where the landmarks agree. In a variable
loop or a tandem repeat, both leave gaps that a look at all of the rows would put elsewhere.
"""

from collections.abc import Iterator

import numpy as np

from msadb.core.alignment import FULL_CONFIDENCE
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.methods.consistency.close.kernels.paths import stretches_at
from msadb.methods.consistency.close.kernels.placement import LEAST_SLIPS
from msadb.methods.consistency.close.rows import packed_rows
from msadb.methods.consistency.kernels.tidying import GAP, OUTSIDE, UNKNOWN, tidy_window

MOST_CELLS = 30_000_000
# Many rows get fewer rounds: each row has more to go by, and more empty columns to search.
_ROUNDS, _ROUNDS_OF_MANY, _MANY = 4, 2, 500
_BASES_PER_SLIP, _MOST_GAPS_PER_RESIDUE = 1000, 0.6
# A window reaches so far past its gaps. A longer one than the most is cut, elsewhere in each round.
_MARGIN, _LONGEST_WINDOW = 12, 300


def tidied(family: Family, layout: Layout, support: Array, monitor: Monitor) -> Layout:
    """The layout with its gaps moved. A residue that moves keeps at most half of its `support`."""
    distinct = np.unique(family.first_copies)
    is_plain = family.alphabet is Alphabet.NUCLEOTIDE and not any(family.segments)
    if not is_plain or len(distinct) < 3 or len(family) * layout.width > MOST_CELLS:
        return layout
    table = np.full((len(distinct), layout.width), OUTSIDE, np.uint8)
    for row, member in zip(table, distinct.tolist(), strict=True):
        columns = layout.row(member)
        row[columns[0] : columns[-1]] = GAP
        row[columns] = np.minimum(family[member], UNKNOWN)
    # The search follows the gaps, and where they are this many, single rows cannot mend much.
    if np.count_nonzero(table == GAP) > _MOST_GAPS_PER_RESIDUE * family.lengths[distinct].sum():
        return layout
    movable = np.flatnonzero(~_are_slipping(table))
    if 2 * len(movable) <= len(table):
        return layout
    rounds = _ROUNDS_OF_MANY if len(table) > _MANY else _ROUNDS
    monitor.begin("Tidying gaps", rounds * layout.width)
    is_open = np.ones(layout.width, bool)
    for turn in range(rounds):
        was_open, is_open = is_open, np.zeros(layout.width, bool)
        for start, stop in _windows(table, turn):
            if was_open[start:stop].any():
                used = start + np.flatnonzero(table[:, start:stop].min(axis=0) < GAP)
                window = np.ascontiguousarray(table[:, used])
                if tidy_window(window, movable):
                    table[:, used], is_open[start:stop] = window, True
            monitor.advance(turn * layout.width + stop - monitor.done)
    return _layout_of(table, distinct.searchsorted(family.first_copies), layout, support)


def _layout_of(table: Array, rows: Array, old: Layout, support: Array) -> Layout:
    """The layout of these rows of the table, without empty columns. It lowers `support`."""
    occupancy, parts = np.count_nonzero(table < GAP, axis=0), []
    places, is_shared = (occupancy > 0).cumsum() - 1, occupancy > 1
    for member, row in enumerate(rows.tolist()):
        columns = np.flatnonzero(table[row] < GAP).astype(np.int32)
        own = support[old.offsets[member] : old.offsets[member + 1]]
        np.minimum(own, FULL_CONFIDENCE // 2, out=own, where=columns != old.row(member))
        own *= is_shared.take(columns)
        parts.append(stretches_at(columns, places))
    return packed_rows(parts, int(places[-1]) + 1)


def _are_slipping(table: Array) -> Array:
    """A mask of the rows with more gaps than evolution makes: those of a sequencer are cheap."""
    counts = np.stack([np.count_nonzero(table == code, axis=0) for code in range(OUTSIDE)])
    is_usual, commonest = counts[:GAP].sum(axis=0) >= counts[GAP], counts[:UNKNOWN].argmax(axis=0)
    found = []
    for row in table:
        is_residue = row < GAP
        is_odd = (is_residue != is_usual)[is_residue | (is_usual & (row == GAP))]
        gaps = np.count_nonzero(is_odd[1:] > is_odd[:-1])
        mismatches = np.count_nonzero((row != commonest) & (row < UNKNOWN))
        is_frequent = gaps * _BASES_PER_SLIP > len(is_odd)
        found.append(is_frequent and gaps >= max(LEAST_SLIPS, mismatches / 4))
    return np.array(found)


def _windows(table: Array, turn: int) -> Iterator[tuple[int, int]]:
    """The ranges of columns in which the rows' gaps are not all the same."""
    gaps, width = np.count_nonzero(table == GAP, axis=0), table.shape[1]
    gapped = np.flatnonzero(gaps)
    for run in np.split(gapped, np.flatnonzero(np.diff(gapped) > 2 * _MARGIN) + 1):
        if not len(run):
            return
        is_gap = table[:, run] == GAP
        if run[-1] - run[0] < len(run) and (is_gap == is_gap[:, :1]).all():
            continue
        start, stop = max(int(run[0]) - _MARGIN, 0), min(int(run[-1]) + _MARGIN + 1, width)
        shift = turn % 2 * _LONGEST_WINDOW // 2 if stop - start > _LONGEST_WINDOW else 0
        for left in range(start - shift, stop, _LONGEST_WINDOW):
            yield max(left, start), min(left + _LONGEST_WINDOW, stop)
