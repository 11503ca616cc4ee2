"""The positions at which cutting all sequences costs their pairs the least."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel
from msadb.methods.exact.kernels.lattice import UNREACHABLE


@kernel
def best_cut(
    additional: Array, first_cells: Array, lengths: Array, order: Array, cut: Array, budget: int
) -> bool:
    """Fill `cut`, keeping `cut[order[0]]`; return whether it is proved best within `budget` steps.

    Minimises Σ over a < b of C_ab[cut[a], cut[b]], where C_ab starts at `first_cells[a, b]`, by
    branch and bound in the given order. With the sequences before depth d placed at cost P[d],

        L[d, b, x] = Σ over placed a of C_ab[cut[a], x]
        bound      = P[d] + Σ over unplaced b of min over x of L[d, b, x]

    Each depth tries its cheapest position first, and trims the positions that the bound rules out.
    """
    count = len(lengths)
    losses = np.zeros((count, count, lengths.max() + 1), np.int64)
    low, high = np.zeros((count, count), np.int64), np.empty((count, count), np.int64)
    least, placed = np.zeros((count, count), np.int64), np.zeros(count, np.int64)
    bounds, trial = np.zeros(count, np.int64), np.empty(count, np.int64)
    for b in range(count):
        high[0, b] = lengths[b] + 1
    low[0, order[0]], high[0, order[0]] = cut[order[0]], cut[order[0]] + 1
    best, depth = UNREACHABLE, 0
    while depth >= 0 and (budget > 0 or best == UNREACHABLE):
        a, loss = order[depth], UNREACHABLE
        for x in range(low[depth, a], high[depth, a]):
            if losses[depth, a, x] < loss:
                trial[a], loss = x, losses[depth, a, x]
        budget -= 1 + high[depth, a] - low[depth, a]
        if bounds[depth] - least[depth, a] + loss >= best:
            depth -= 1
            continue
        losses[depth, a, trial[a]] = UNREACHABLE
        if depth == count - 1:
            for b in range(count):
                cut[b] = trial[b]
            best = placed[depth] + loss - _refine(additional, first_cells, lengths, order, cut)
            budget -= count * lengths.sum()
            continue
        below = depth + 1
        bounds[below] = placed[below] = placed[depth] + loss
        for b in order[below:]:
            start, stride = _line(first_cells, lengths, a, trial[a], b)
            smallest = UNREACHABLE
            for x in range(low[depth, b], high[depth, b]):
                losses[below, b, x] = losses[depth, b, x] + additional[start + x * stride]
                smallest = min(smallest, losses[below, b, x])
            least[below, b] = smallest
            bounds[below] += smallest
            budget -= 4 + high[depth, b] - low[depth, b]
        if bounds[below] >= best:
            continue
        for b in order[below:]:
            too_much = best - bounds[below] + least[below, b]
            low[below, b], high[below, b] = low[depth, b], high[depth, b]
            while losses[below, b, low[below, b]] >= too_much:
                low[below, b] += 1
            while losses[below, b, high[below, b] - 1] >= too_much:
                high[below, b] -= 1
        depth = below
    return depth < 0


@helper
def _line(first_cells: Array, lengths: Array, a: int, position: int, b: int) -> tuple[int, int]:
    """Where C_ab starts for one position of a, and the step between positions of b."""
    if a < b:
        return first_cells[a, b] + position * (lengths[b] + 1), 1
    return first_cells[b, a] + position, lengths[a] + 1


@helper
def _refine(additional: Array, first_cells: Array, lengths: Array, order: Array, cut: Array) -> int:
    """Move one position at a time while that helps, and return the gain."""
    gain, before = 0, -1
    losses = np.empty(lengths.max() + 1, np.int64)
    while gain > before:
        before = gain
        for b in order[1:]:
            for x in range(lengths[b] + 1):
                losses[x] = 0
            for a in range(len(lengths)):
                if a != b:
                    start, stride = _line(first_cells, lengths, a, cut[a], b)
                    for x in range(lengths[b] + 1):
                        losses[x] += additional[start + x * stride]
            for x in range(lengths[b] + 1):
                if losses[x] < losses[cut[b]]:
                    gain, cut[b] = gain + losses[cut[b]] - losses[x], x
    return gain
