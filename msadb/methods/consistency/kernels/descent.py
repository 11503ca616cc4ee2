"""The support of a merge's matches, and handing it down to the two sides with their columns."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.kernels.jit import brief_kernel, kernel

# Full support, as a byte.
_FULL = 255


@brief_kernel
def tabulate_matches(
    steps: Array,
    starts: Array,
    columns: Array,
    scores: Array,
    first: Array,
    second: Array,
    weights: float,
    prior: float,
    matches: Array,
) -> int:
    """A row per matched column: its support, and each side's weight in it. Returns the rows.

    The support is the cell's score over the two columns' occupancies: the last entries of the
    profiles `first` and `second`, over the product of their `weights`. With some `prior`, it is
    (score + prior) / (the row's scores + prior) instead.
    """
    one, two, match = 0, 0, 0
    for step in steps:
        if step == MATCH:
            score = total = 0.0
            for cell in range(starts[one], starts[one + 1]):
                score = scores[cell] if columns[cell] == two else score
                total += scores[cell]
            matches[match, 1], matches[match, 2] = first[one, -1], second[two, -1]
            both = max(first[one, -1] * second[two, -1], 1e-12) / weights
            doubt = (total - score) / (total + prior * both) if prior else 1 - score / both
            matches[match, 0] = 1 - doubt
            match += 1
        one += step != SECOND_ONLY
        two += step != FIRST_ONLY
    return match


@brief_kernel
def descend(steps: Array, matches: Array, merged: Array, first: Array, second: Array) -> None:
    """Split a table with a row per column: its final place, its support, and that support's weight.

    A matched column's side gains the merge's support, weighted by the other side's residues.
    """
    one = two = match = np.uint64(0)
    for column in range(len(steps)):
        step, place, support, weight = (
            steps[column],
            merged[column, 0],
            merged[column, 1],
            merged[column, 2],
        )
        gain = first_weight = second_weight = 0.0
        if step == MATCH:
            gain, first_weight, second_weight = (
                matches[match, 0],
                matches[match, 1],
                matches[match, 2],
            )
            match += np.uint64(1)
        if step != SECOND_ONLY:
            first[one, 0], first[one, 1] = place, support + second_weight * gain
            first[one, 2] = weight + second_weight
            one += np.uint64(1)
        if step != FIRST_ONLY:
            second[two, 0], second[two, 1] = place, support + first_weight * gain
            second[two, 2] = weight + first_weight
            two += np.uint64(1)


@brief_kernel
def settle_row(table: Array, start: int, columns: Array, support: Array) -> None:
    """From a sequence's table, its residues' columns and mean support, from position `start` on."""
    for residue in range(len(table)):
        mean = table[residue, 1] / (table[residue, 2] + np.float32(1e-12))
        columns[start + residue] = table[residue, 0]
        support[start + residue] = min(max(mean, np.float32(0)), np.float32(1)) * np.float32(_FULL)


@kernel
def spread_rows(values: Array, members: Array, offsets: Array, target: Array) -> None:
    """Copy the rows of some members, which lie end to end in `values`, to their places."""
    start = 0
    for member in members:
        row, own = target[offsets[member] : offsets[member + 1]], values[start:]
        for residue in range(len(row)):
            row[residue] = own[residue]
        start += len(row)


@kernel
def settle_part(
    table: Array,
    occupancy: Array,
    members: Array,
    weights: Array,
    offsets: Array,
    columns: Array,
    support: Array,
) -> None:
    """Move a part's residues to their final columns, and add the support from outside the part.

    `occupancy` is the weight in each of the part's columns, and `weights` are its members'.
    """
    for row in range(len(members)):
        for residue in range(offsets[members[row]], offsets[members[row] + 1]):
            column = np.uint64(columns[residue])
            inside = max(occupancy[column] - weights[row], 0.0)
            summed = support[residue] * inside + table[column, 1] * _FULL
            columns[residue] = table[column, 0]
            support[residue] = min(summed / (inside + table[column, 2] + 1e-12) + 0.5, _FULL)


@kernel
def sum_support(columns: Array, support: Array, sums: Array) -> None:
    """Add to each column's row of `sums` its residues' number, support and squared support."""
    for residue in range(len(support)):
        column, value = np.uint64(columns[residue]), np.int64(support[residue])
        sums[column, 0] += 1
        sums[column, 1] += value
        sums[column, 2] += value * value
