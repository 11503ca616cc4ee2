"""The best path between two profiles."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.monitor import Monitor
from msadb.kernels.scratch import scratch
from msadb.methods.shared.kernels.profile_alignment import fill_profile_rows, trace_profile_steps

_CELLS_PER_CALL = 20_000_000


def profile_path(
    first: Array, second_scores: Array, first_gaps: Array, second_gaps: Array, monitor: Monitor
) -> Array:
    """One step per column; see `methods.shared.kernels.profile_alignment` for the arguments."""
    arrays = [
        np.ascontiguousarray(array, dtype=np.float32)
        for array in (first, second_scores, first_gaps, second_gaps)
    ]
    rows, columns = len(first) + 1, second_scores.shape[1] + 1
    trace = scratch("table", rows * columns, np.uint8).reshape(rows, columns)
    best, down = np.empty(columns, np.float32), np.empty(columns, np.float32)
    stride = max(1, _CELLS_PER_CALL // columns)
    for start in range(0, rows, stride):
        fill_profile_rows(*arrays, start, min(rows, start + stride), best, down, trace)
        monitor.advance(0)
    steps = np.empty(rows + columns, np.uint8)
    return steps[trace_profile_steps(trace, steps) :].copy()
