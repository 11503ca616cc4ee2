"""Profile against profile, with affine gap costs that vary by position."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.kernels.jit import kernel

_DOWN, _RIGHT, _DOWN_KEPT, _RIGHT_KEPT = 1, 2, 4, 8


@kernel
def fill_profile_rows(
    first: Array,
    second_scores: Array,
    first_gaps: Array,
    second_gaps: Array,
    start: int,
    stop: int,
    best: Array,
    down: Array,
    trace: Array,
) -> None:
    """Rows `start` to `stop` of the table. `best` and `down` carry the last row between calls.

    `first` is columns × letters and `second_scores` letters × columns; their product is S. A
    gap table has a column per border, 0 to the length, and three rows: the cost of opening a gap
    there, of extending it, and the weight w of the column before the border.

        D[i,j] = max(H[i-1,j] - open₂[j], D[i-1,j]) - extend₂[j]·w₁[i]
        R[i,j] = max(H[i,j-1] - open₁[i], R[i,j-1]) - extend₁[i]·w₂[j]
        H[i,j] = max(H[i-1,j-1] + S[i,j], D[i,j], R[i,j])
    """
    letters, m = second_scores.shape
    never = np.float32(-1e30)
    match, upper = np.empty(m + 1, np.float32), np.empty(m + 1, np.float32)
    opens, extends, weights = second_gaps[0], second_gaps[1], second_gaps[2]
    for i in range(start, stop):
        flags = trace[i]
        if i == 0:
            for j in range(m + 1):
                upper[j], down[j], flags[j] = never, never, 0
            upper[0] = 0
        else:
            match[0] = never
            shifted = match[1:]
            for j in range(m):
                shifted[j] = best[j]
            for letter in range(letters):
                share, scores = first[i - 1, letter], second_scores[letter]
                if share != 0:
                    for j in range(m):
                        shifted[j] += share * scores[j]
            weight = first_gaps[2, i]
            for j in range(m + 1):
                opened, kept = best[j] - opens[j], down[j]
                gapped = (kept if kept > opened else opened) - extends[j] * weight
                flags[j] = (kept > opened) * _DOWN_KEPT + (gapped > match[j]) * _DOWN
                down[j], upper[j] = gapped, gapped if gapped > match[j] else match[j]
        opening, extension = first_gaps[0, i], first_gaps[1, i]
        right = opened = never
        for j in range(m + 1):
            was_kept = right > opened
            right = (right if was_kept else opened) - extension * weights[j]
            flags[j] |= was_kept * _RIGHT_KEPT + (right > upper[j]) * _RIGHT
            best[j] = right if right > upper[j] else upper[j]
            # Reopening a gap at once never pays, so `upper` can stand for H, off the slow chain.
            opened = upper[j] - opening


@kernel
def trace_profile_steps(trace: Array, steps: Array) -> int:
    """Write the best path at the end of `steps`, and return where it starts."""
    i, j, start = trace.shape[0] - 1, trace.shape[1] - 1, len(steps)
    step, in_gap = MATCH, False
    while i > 0 or j > 0:
        flags = trace[i, j]
        if not in_gap:
            may_go_right = step != SECOND_ONLY and flags & _RIGHT
            step = SECOND_ONLY if may_go_right else FIRST_ONLY if flags & _DOWN else MATCH
        if step == SECOND_ONLY:
            in_gap, j = flags & _RIGHT_KEPT != 0, j - 1
        elif step == FIRST_ONLY:
            in_gap, i = flags & _DOWN_KEPT != 0, i - 1
        else:
            i, j = i - 1, j - 1
        start -= 1
        steps[start] = step
    return start
