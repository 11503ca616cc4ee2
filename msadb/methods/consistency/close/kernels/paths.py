"""Paths as runs of steps, and the columns that they give their two sides."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel


@helper
def runs_of(steps: Array) -> tuple[Array, Array]:
    """The kind and the number of the steps in each run."""
    runs = min(len(steps), 1)
    for at in range(1, len(steps)):
        runs += steps[at] != steps[at - 1]
    kinds, counts, run = np.empty(runs, np.uint8), np.empty(runs, np.int64), 0
    start = 0
    for at in range(1, len(steps) + 1):
        if at == len(steps) or steps[at] != steps[start]:
            kinds[run], counts[run], run, start = steps[start], at - start, run + 1, at
    return kinds, counts


@kernel
def places_of_side(kinds: Array, counts: Array, places: Array, other_only: int) -> Array:
    """Of the `places` of a path's steps, those that are not of the kind `other_only`."""
    own, size, at = np.empty_like(places), 0, 0
    for run in range(len(kinds)):
        if kinds[run] != other_only:
            source, target = places[at : at + counts[run]], own[size : size + counts[run]]
            for step in range(len(source)):
                target[step] = source[step]
            size += counts[run]
        at += counts[run]
    return own[:size]


@kernel
def stretches_at(columns: Array, places: Array) -> tuple[Array, Array]:
    """A row whose `columns` go to `places`: where each gapless stretch starts, and its length."""
    starts, sizes = np.empty(len(columns), np.int32), np.empty(len(columns), np.int32)
    count, first, last = 0, 0, -2
    for residue in range(len(columns)):
        place = places[np.uint64(columns[residue])]
        if place != last + 1:
            sizes[max(count - 1, 0)] = residue - first
            starts[count], count, first = place, count + 1, residue
        last = place
    sizes[count - 1] = len(columns) - first
    return starts[:count].copy(), sizes[:count].copy()
