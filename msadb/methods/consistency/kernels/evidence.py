"""A group's evidence: a sparse matrix of all landmark residues by the group's columns.

It is stored by rows: `starts` (one more than the landmark residues), and for each entry its
column, rising within a row, and its weight, the sum of the members' weighted posteriors.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import kernel
from msadb.pairwise.kernels.posterior_records import HEADER_WORDS, LEVELS, read_entry

# How a sequence stands to a landmark: as their record's first or second side, or as itself.
AS_FIRST, AS_SECOND, AS_ITSELF = 0, 1, 2


@kernel
def sequence_evidence(
    words: Array,
    record_starts: Array,
    record_ends: Array,
    last_record: Array,
    roles: Array,
    landmark_offsets: Array,
    length: int,
    weight: float,
    self_weight: float,
    starts: Array,
    columns: Array,
    weights: Array,
) -> int:
    """The evidence of one sequence, from its record with each landmark. Returns its entries.

    A landmark past those with a record in `words` has `last_record`. `starts` has
    one spare element, and `columns` and `weights` have too.
    """
    unit = np.float32(weight / LEVELS**2)
    size = 0
    for landmark in range(len(landmark_offsets) - 1):
        count = landmark_offsets[landmark + 1] - landmark_offsets[landmark]
        cursors = starts[landmark_offsets[landmark] :]
        if roles[landmark] == AS_ITSELF:
            for residue in range(count):
                cursors[residue], columns[size], weights[size] = size, residue, self_weight
                size += 1
            continue
        if landmark < len(record_starts):
            record = words[record_starts[landmark] + HEADER_WORDS : record_ends[landmark]]
        else:
            record = last_record[HEADER_WORDS:]
        is_first = roles[landmark] == AS_FIRST
        for residue in range(count):
            cursors[residue] = 0
        first, second = (length, count) if is_first else (count, length)
        for word in record:
            first, second, level = read_entry(word, first, second)
            if level:
                cursors[np.uint64(second if is_first else first)] += 1
        for residue in range(count):
            size += cursors[residue]
            cursors[residue] = size
        # Records run backwards, so each row fills from its end and `cursors` ends at its start.
        first, second = (length, count) if is_first else (count, length)
        for word in record:
            first, second, level = read_entry(word, first, second)
            if level:
                row = np.uint64(second if is_first else first)
                cursors[row] -= 1
                entry = np.uint64(cursors[row])
                columns[entry], weights[entry] = first if is_first else second, unit * level * level
    starts[landmark_offsets[-1]] = size
    return size


@kernel
def add_evidence(
    first_starts: Array,
    first_columns: Array,
    first_weights: Array,
    first_moves: Array,
    second_starts: Array,
    second_columns: Array,
    second_weights: Array,
    second_moves: Array,
    least: float,
    starts: Array,
    columns: Array,
    weights: Array,
) -> int:
    """The sum of two groups' evidence, with their columns moved, and without entries below `least`.

    Returns the number of entries.
    """
    size, none, step = np.uint64(0), np.int32(2**31 - 1), np.uint64(1)
    for row in range(len(starts) - 1):
        starts[row] = size
        one, one_end = np.uint64(first_starts[row]), np.uint64(first_starts[row + 1])
        two, two_end = np.uint64(second_starts[row]), np.uint64(second_starts[row + 1])
        while one < one_end or two < two_end:
            left = first_moves[np.uint64(first_columns[one])] if one < one_end else none
            right = second_moves[np.uint64(second_columns[two])] if two < two_end else none
            weight = np.float32(0)
            if left <= right:
                weight += first_weights[one]
                one += step
            if right <= left:
                weight += second_weights[two]
                two += step
            columns[size], weights[size] = min(left, right), weight
            size += np.uint64(weight >= least)
    starts[-1] = size
    return np.int64(size)


@kernel
def shared_evidence(
    first_starts: Array,
    first_columns: Array,
    first_weights: Array,
    second_starts: Array,
    second_columns: Array,
    second_weights: Array,
    row_weights: Array,
    second_width: int,
    least_share: float,
    cell_starts: Array,
    cell_columns: Array,
    cell_scores: Array,
) -> int:
    """The cells of Firstᵀ · diag(row_weights) · Second that are not zero, by the first's columns.

    Cells below `least_share` of their row's largest are left out.
    Returns their number, or -1 if they do not fit.
    """
    first_width, entries = len(cell_starts) - 1, first_starts[-1]
    ends = np.zeros(first_width + 1, np.int64)
    for entry in range(entries):
        ends[np.uint64(first_columns[entry] + 1)] += 1
    for column in range(first_width):
        ends[column + 1] += ends[column]
    rows, factors = np.empty(entries, np.uint32), np.empty(entries, np.float32)
    for row in range(len(first_starts) - 1):
        for entry in range(np.uint64(first_starts[row]), np.uint64(first_starts[row + 1])):
            column = np.uint64(first_columns[entry])
            slot = np.uint64(ends[column])
            rows[slot], factors[slot] = row, first_weights[entry] * row_weights[row]
            ends[column] += 1

    sums, size, begin = np.zeros(second_width, np.float32), 0, 0
    for column in range(first_width):
        cell_starts[column] = size
        if size + second_width >= len(cell_columns):
            return -1
        for slot in range(np.uint64(begin), np.uint64(ends[column])):
            row, factor = rows[slot], factors[slot]
            for entry in range(np.uint64(second_starts[row]), np.uint64(second_starts[row + 1])):
                other = np.uint64(second_columns[entry])
                cell_columns[np.uint64(size)] = other
                size += sums[other] == 0
                sums[other] += factor * second_weights[entry]
        end, size, largest = size, cell_starts[column], np.float32(0)
        for cell in range(size, end):
            largest = max(largest, sums[np.uint64(cell_columns[np.uint64(cell)])])
        least = np.float32(least_share) * largest
        for cell in range(size, end):
            other = np.uint64(cell_columns[np.uint64(cell)])
            score, sums[other] = sums[other], 0
            cell_columns[np.uint64(size)], cell_scores[np.uint64(size)] = other, score
            size += score > least
        begin = ends[column]
    cell_starts[first_width] = size
    return size
