"""Aligning one sequence to a profile."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.kernels.jit import kernel


@kernel
def fit_to_profile(codes: Array, profile: Array, insertion: float) -> tuple[float, Array]:
    """The best score and its steps, with the sequence as the first side.

    `profile[x, j]` scores code x against column j, and its last row a gap:

        V[i,j] = max(V[i-1,j-1] + profile[s_i, j], V[i,j-1] + profile[gap, j], V[i-1,j] + insertion)
    """
    n, width = len(codes), profile.shape[1]
    trace = np.empty((n + 1, width + 1), np.uint8)
    row = np.zeros(width + 1)
    for j in range(width):
        row[j + 1], trace[0, j + 1] = row[j] + profile[-1, j], SECOND_ONLY
    for i in range(n):
        diagonal = row[0]
        row[0], trace[i + 1, 0] = diagonal + insertion, FIRST_ONLY
        for j in range(width):
            best, step = diagonal + profile[codes[i], j], MATCH
            diagonal = row[j + 1]
            if row[j] + profile[-1, j] > best:
                best, step = row[j] + profile[-1, j], SECOND_ONLY
            if diagonal + insertion > best:
                best, step = diagonal + insertion, FIRST_ONLY
            row[j + 1], trace[i + 1, j + 1] = best, step
    steps = np.empty(n + width, np.uint8)
    i, j, first = n, width, n + width
    while i > 0 or j > 0:
        first -= 1
        steps[first] = trace[i, j]
        i, j = i - (steps[first] != SECOND_ONLY), j - (steps[first] != FIRST_ONLY)
    return float(row[width]), steps[first:]
