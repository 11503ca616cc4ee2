"""Handing a merged group's columns down to its two sides."""

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.kernels.jit import kernel


@kernel
def descend(steps: Array, matches: Array, merged: Array, first: Array, second: Array) -> None:
    """Split a table with a row per column: its final place, its support, and that support's weight.

    A matched column's side gains the merge's support, weighted by the other side's residues.
    `matches` has the support and the two sides' weights for each matched column.
    """
    one, two, match = 0, 0, 0
    for column in range(len(steps)):
        step = steps[column]
        for side, own, row in ((1, first, one), (2, second, two)):
            if step != (SECOND_ONLY if side == 1 else FIRST_ONLY):
                weight = matches[3 - side, match] if step == MATCH else 0.0
                support = weight * matches[0, match] if step == MATCH else 0.0
                own[row, 0] = merged[column, 0]
                own[row, 1], own[row, 2] = merged[column, 1] + support, merged[column, 2] + weight
        one += step != SECOND_ONLY
        two += step != FIRST_ONLY
        match += step == MATCH
