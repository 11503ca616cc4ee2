"""Paths of maximum expected accuracy, from posterior records."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import MATCH
from msadb.kernels.jit import kernel
from msadb.pairwise.kernels.chain import chain_steps, heaviest_chain
from msadb.pairwise.kernels.path_records import HEADER_WORDS, finish_record, push_steps
from msadb.pairwise.kernels.posterior_records import cells_of_record


@kernel
def best_paths(
    words: Array,
    starts: Array,
    ends: Array,
    first_lengths: Array,
    second_lengths: Array,
    paths: Array,
    sizes: Array,
) -> int:
    """Write a path record without scores for each posterior record. Returns their total size."""
    used = 0
    for pair in range(len(starts)):
        record, width, rows = (
            words[starts[pair] : ends[pair]],
            first_lengths[pair],
            second_lengths[pair],
        )
        row_starts, steps = np.empty(rows + 1, np.int64), np.empty(rows + width, np.uint8)
        columns, scores = np.empty(len(record), np.int32), np.empty(len(record), np.float32)
        partners, linked = np.empty(rows, np.int32), np.empty(rows, np.float32)
        cell = cells_of_record(record, width, row_starts, columns, scores)
        heaviest_chain(row_starts, columns[cell:], scores[cell:], width, partners, linked)
        size, path, nothing = np.int64(HEADER_WORDS), paths[used:], np.int64(0)
        for column in range(chain_steps(partners, width, np.bool_(False), steps) - 1, -1, -1):
            # The chain's rows are the second sequence, so its two kinds of gap change places.
            step = MATCH if steps[column] == MATCH else 3 - steps[column]
            size = push_steps(path, size, step, nothing + 1)
        finish_record(path, size, nothing, nothing, nothing)
        sizes[pair] = size
        used += size
    return used
