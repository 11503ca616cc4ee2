"""The three-dimensional table of a merge, over a corridor of cells.

Cells are numbered so that steps lead upwards, from cell 0 to the last. `sources[c, step]` is the
cell from which that step enters c, or -1. The third dimension counts matches, which at a given cell
is the same as counting columns. The entry for cell c and t matches is `table[bases[c] + t]`, for t
from `fewest[c]` to `most[c]`.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import MATCH
from msadb.kernels.jit import kernel


@kernel
def match_ranges(sources: Array, fewest: Array, most: Array) -> None:
    """The fewest and the most matches on a path from cell 0 to each cell."""
    fewest[0] = most[0] = 0
    for c in range(1, len(sources)):
        fewest[c], most[c] = len(sources), 0
        for step in range(3):
            source, added = sources[c, step], int(step == MATCH)
            if source >= 0:
                fewest[c] = min(fewest[c], fewest[source] + added)
                most[c] = max(most[c], most[source] + added)


@kernel
def fill_corridor(
    sources: Array, gains: Array, fewest: Array, most: Array, bases: Array, table: Array
) -> None:
    """S[c, t] = max(S[match source, t - 1] + gains[c], S[either gap source, t]); S[0, 0] = 0."""
    for entry in range(len(table)):
        table[entry] = -np.inf
    table[0] = 0.0
    for c in range(1, len(sources)):
        for step in range(3):
            source, added = sources[c, step], int(step == MATCH)
            if source >= 0:
                gain = gains[c] if added else 0.0
                for t in range(fewest[source], most[source] + 1):
                    entry = bases[c] + t + added
                    table[entry] = max(table[entry], table[bases[source] + t] + gain)


@kernel
def trace_corridor(
    sources: Array,
    gains: Array,
    fewest: Array,
    most: Array,
    bases: Array,
    table: Array,
    matches: int,
    draws: Array,
    steps: Array,
) -> None:
    """A best path with that many matches. `draws[column, step]` ranks the steps that tie."""
    c, t = len(sources) - 1, matches
    for column in range(len(steps) - 1, -1, -1):
        chosen, rank = 0, -1.0
        for step in range(3):
            source, before = sources[c, step], t - int(step == MATCH)
            if source >= 0 and fewest[source] <= before <= most[source]:
                candidate = table[bases[source] + before] + (gains[c] if step == MATCH else 0.0)
                if candidate == table[bases[c] + t] and draws[column, step] > rank:
                    chosen, rank = step, draws[column, step]
        steps[column] = chosen
        c, t = sources[c, chosen], t - int(chosen == MATCH)
