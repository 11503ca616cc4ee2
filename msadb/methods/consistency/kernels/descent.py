"""The support of a merge's matches, and handing it down to the two sides with their columns."""

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.kernels.jit import brief_kernel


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
    one, two, match = 0, 0, 0
    for column in range(len(steps)):
        step = steps[column]
        for side, half, row in ((1, first, one), (2, second, two)):
            if step != (SECOND_ONLY if side == 1 else FIRST_ONLY):
                weight = matches[match, 3 - side] if step == MATCH else 0.0
                support = weight * matches[match, 0] if step == MATCH else 0.0
                half[row, 0] = merged[column, 0]
                half[row, 1], half[row, 2] = merged[column, 1] + support, merged[column, 2] + weight
        one += step != SECOND_ONLY
        two += step != FIRST_ONLY
        match += step == MATCH
