"""The paper's three-dimensional table, over only the cells that a better merge could visit."""

import numpy as np

from msadb.core.arrays import Array, offsets_of
from msadb.core.monitor import Monitor
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.methods.pip.gains import Gains
from msadb.methods.pip.kernels.corridor import fill_corridor, match_ranges, trace_corridor
from msadb.methods.pip.kernels.passes import REACHED, mark_reached

# Fixed, not taken from the machine, so that results are the same everywhere. Together about 190 MB.
MOST_CELLS = 1 << 20
MOST_ENTRIES = 1 << 24
_CELLS_PER_CALL = 4_000_000


def best_in_corridor(
    gains: Gains, moves: Array, length_terms: Array, random: np.random.Generator, monitor: Monitor
) -> tuple[Array, int] | None:
    """The best path among those that `moves` allows, and the size of its table.

    `length_terms[t]` is added for t matches. None if the table would be too large.
    """
    cells = _reached_cells(moves, monitor)
    if cells is None:
        return None
    stride = moves.shape[1]
    sources, entered = np.full((len(cells), 3), -1, np.int32), moves.ravel()[cells]
    for step, back in ((MATCH, stride + 1), (FIRST_ONLY, stride), (SECOND_ONLY, 1)):
        allowed = (entered & (1 << step) > 0) & (cells > 0)
        sources[allowed, step] = cells.searchsorted(cells[allowed] - back)
    fewest, most = np.empty((2, len(cells)), np.int32)
    match_ranges(sources, fewest, most)
    offsets = offsets_of(most - fewest + 1)
    if offsets[-1] > MOST_ENTRIES:
        return None

    matched, cell_gains = sources[:, MATCH] >= 0, np.zeros(len(cells))
    rows, columns = np.divmod(cells[matched], stride)
    cell_gains[matched] = gains.at(rows - 1, columns - 1, monitor)
    table = np.empty(offsets[-1])
    corridor = sources, cell_gains, fewest, most, offsets[:-1] - fewest, table
    fill_corridor(*corridor)
    totals = table[offsets[-2] :] + length_terms[fewest[-1] : most[-1] + 1]
    matches = int(fewest[-1] + random.choice(np.flatnonzero(totals == totals.max())))
    steps = np.empty(sum(gains.shape) - matches, np.uint8)
    trace_corridor(*corridor, matches, random.random((len(steps), 3)), steps)
    return steps, len(table)


def _reached_cells(moves: Array, monitor: Monitor) -> Array | None:
    """The flat positions of the cells from which allowed steps lead to the end."""
    height, width = moves.shape
    stride, parts = max(1, _CELLS_PER_CALL // width), []
    moves[0, 0] = 0
    moves[-1, -1] |= REACHED
    for start in reversed(range(0, height, stride)):
        stop = min(start + stride, height)
        mark_reached(moves, start, stop)
        parts.append(np.flatnonzero(moves[start:stop] >= REACHED) + start * width)
        if sum(map(len, parts)) > MOST_CELLS:
            return None
        monitor.advance(0)
    return np.concatenate(parts[::-1])
