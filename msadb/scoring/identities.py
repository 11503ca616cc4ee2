"""Each row's nearest row, and representatives of rows that are alike.

Identity is as in the format `identity`: the share of equal letters among the columns where both
rows have a known residue.
"""

from typing import NamedTuple

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array, offsets_of
from msadb.core.monitor import Monitor
from msadb.scoring.kernels.identities import add_representatives, nearest_rows
from msadb.scoring.row_statistics import neighbour_order, row_spans, row_sums

# All pairs are compared while that takes no more cells than these, a twentieth of a second or so.
_CELLS, _CELLS_PER_RESIDUE, _LEAST_REACH = 400_000_000, 300, 8
_MOST_STORED_CELLS = 500_000_000
_CELLS_PER_CALL = 2_000_000_000


class _Rows(NamedTuple):
    cells: Array
    offsets: Array
    starts: Array
    known: Array


def nearest(alignment: Alignment, monitor: Monitor) -> tuple[Array, Array]:
    """Each row's nearest row and their identity, or −1 for both.

    In a large alignment only rows that are close in the guide tree are compared.
    """
    rows, count = _dense_rows(alignment), len(alignment)
    budget = _CELLS + _CELLS_PER_RESIDUE * len(alignment.layout.columns)
    reach = max(_LEAST_REACH, budget // max(1, len(rows.cells) + 64 * count))
    reach = count if 2 * reach >= count else reach
    order = np.arange(count) if reach == count else neighbour_order(alignment)
    found, identities = np.full(count, -1), np.full(count, -1.0)
    step = max(1, _CELLS_PER_CALL * count // (reach * max(1, len(rows.cells))))
    monitor.begin("Comparing rows", count)
    for first in range(0, count, step):
        end = min(first + step, count)
        nearest_rows(*rows, order, first, end, reach, found, identities)
        monitor.advance(end - first)
    return found, identities


def representatives(
    alignment: Alignment, max_identity: float, is_preferred: Array, monitor: Monitor
) -> Array:
    """Rows, in rising order, of which no two are that alike, while each other row is so to one.

    After the preferred rows, those with more known residues go first, as in CD-HIT.
    """
    rows = _dense_rows(alignment)
    order, kept, count = np.lexsort((-rows.known, ~is_preferred)), np.empty_like(rows.known), 0
    step = max(1, _CELLS_PER_CALL // max(1, len(rows.cells)))
    monitor.begin("Choosing representatives", len(order))
    for first in range(0, len(order), step):
        part = order[first : first + step]
        count = add_representatives(*rows, part, float(max_identity), kept, count)
        monitor.advance(len(part))
    return np.sort(kept[:count])


def _dense_rows(alignment: Alignment) -> _Rows:
    """The rows without the columns that only one fills; in a vast alignment, that few fill."""
    layout, codes = alignment.layout, alignment.residue_codes()
    is_known = codes != alignment.alphabet.unknown
    occupancy, (first_columns, end_columns) = layout.occupancy(), row_spans(layout)
    least = 2
    while True:
        kept = occupancy >= least
        before = np.concatenate([[0], np.cumsum(kept)])
        starts = before[first_columns]
        offsets = offsets_of(before[end_columns] - starts)
        if offsets[-1] <= max(_MOST_STORED_CELLS, 2 * len(codes)):
            break
        least *= 2
    # What is not stored goes into one spare cell.
    cells = np.zeros(offsets[-1] + 1, np.uint8)
    places = before[layout.columns] + (offsets[:-1] - starts).repeat(layout.lengths)
    cells[np.where(is_known & kept[layout.columns], places, offsets[-1])] = codes + 1
    return _Rows(cells, offsets, starts, row_sums(is_known, layout.offsets))
