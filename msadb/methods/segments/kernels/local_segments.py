"""Smith-Waterman between the segments of two sequences."""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel

_STOP, _DIAGONAL, _DOWN, _RIGHT, _DOWN_KEPT, _RIGHT_KEPT = 0, 1, 2, 3, 4, 8


@helper
def _local_score(
    profile: Array, start: int, end: int, target: Array, opening: int, extension: int, rows: Array
) -> int:
    above, down = rows[0, start:end], rows[1, start:end]
    for j in range(end - start):
        above[j], down[j] = 0, 0
    best = 0
    for letter in target:
        scores, diagonal, right = profile[letter, start:end], 0, 0
        for j in range(end - start):
            gapped = max(down[j], above[j] - opening) - extension
            upper = max(diagonal + scores[j], gapped, 0)
            diagonal, down[j], above[j] = above[j], gapped, max(upper, right)
            # Reopening a gap at once never pays, so `upper` can stand for H, off the slow chain.
            right, best = max(right, upper - opening) - extension, max(best, upper)
    return best


@kernel
def score_segments(
    profile: Array,
    query: int,
    targets: Array,
    codes: Array,
    firsts: Array,
    borders: Array,
    types: Array,
    opening: int,
    extension: int,
    scores: Array,
    sizes: Array,
) -> None:
    """For each target: the local score of the whole, then that of each two segments of one type.

    Member m has the segments `firsts[m]` to `firsts[m + 1]`, and segment s the letters
    `codes[borders[s]:borders[s + 1]]`. `profile` (letters × positions) has the query's scores S.
    The query's segments are the outer loop. `sizes` gets the number of scores for each target.

        D[i,j] = max(H[i-1,j] - opening, D[i-1,j]) - extension
        R[i,j] = max(H[i,j-1] - opening, R[i,j-1]) - extension
        H[i,j] = max(0, H[i-1,j-1] + S[i,j], D[i,j], R[i,j])
    """
    origin, length, size = borders[firsts[query]], profile.shape[1], 0
    rows = np.empty((2, length), np.int32)
    for number, target in enumerate(targets):
        before = size
        whole = codes[borders[firsts[target]] : borders[firsts[target + 1]]]
        scores[size] = _local_score(profile, np.int64(0), length, whole, opening, extension, rows)
        size += 1
        for s in range(firsts[query], firsts[query + 1]):
            start, end = borders[s] - origin, borders[s + 1] - origin
            for t in range(firsts[target], firsts[target + 1]):
                if types[s] == types[t]:
                    other = codes[borders[t] : borders[t + 1]]
                    scores[size] = _local_score(
                        profile, start, end, other, opening, extension, rows
                    )
                    size += 1
        sizes[number] = size - before


@kernel
def local_partners(
    first: Array, second: Array, matrix: Array, opening: int, extension: int, partners: Array
) -> None:
    """Each residue's partner in `second`, or -1, in a best alignment of `score_segments`."""
    n, m = len(first), len(second)
    trace = np.zeros((n + 1, m + 1), np.uint8)
    above, down = np.zeros(m + 1, np.int64), np.zeros(m + 1, np.int64)
    best, last_row, last_column = 0, 0, 0
    for i in range(1, n + 1):
        diagonal, right, partners[i - 1] = 0, 0, -1
        for j in range(1, m + 1):
            flags = _DOWN_KEPT * (down[j] > above[j] - opening)
            flags += _RIGHT_KEPT * (right > above[j - 1] - opening)
            down[j] = max(down[j], above[j] - opening) - extension
            right = max(right, above[j - 1] - opening) - extension
            match = diagonal + matrix[first[i - 1], second[j - 1]]
            diagonal, cell = above[j], max(0, match, down[j], right)
            if cell > 0:
                flags += _DIAGONAL if cell == match else _DOWN if cell == down[j] else _RIGHT
            above[j], trace[i, j] = cell, flags
            if cell > best:
                best, last_row, last_column = cell, i, j
    i, j = last_row, last_column
    step = trace[i, j] & 3
    while step != _STOP:
        flags, is_kept = trace[i, j], False
        if step == _DIAGONAL:
            i, j = i - 1, j - 1
            partners[i] = j
        elif step == _DOWN:
            i, is_kept = i - 1, flags & _DOWN_KEPT != 0
        else:
            j, is_kept = j - 1, flags & _RIGHT_KEPT != 0
        if not is_kept:
            step = trace[i, j] & 3
