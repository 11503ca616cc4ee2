"""How much of a reference alignment another alignment recovers.

- If the reference's case is mixed, only its core counts: the columns with upper-case letters.
- Rows match by whole header, else by first word, and by residues; case and T against U are ignored.
- Either side may hold more rows. `reference_rows` says how many were shared, and
  `reference_rows_absent` names those that the alignment lacks.
- A row of the same name with other residues is refused, with its name and the first difference.
"""

from dataclasses import dataclass

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.units import listed
from msadb.scoring.rows import UNMATCHED, first_difference, match_rows


@dataclass(frozen=True)
class Accuracy:
    """`sp` is the share of the reference's pairs found, `tc` that of its columns found whole.

    Both count the core columns, over the `rows` that the two alignments share. `absent` names the
    reference's other rows.
    """

    sp: float
    tc: float
    rows: int
    columns: int
    absent: list[str]


def accuracy(alignment: Alignment, reference: Alignment) -> Accuracy:
    """SP and TC, as BAliBASE defines them."""
    found = match_rows(reference, alignment)
    clash = first_difference(reference.sequences, alignment.sequences, found, alignment.alphabet)
    if clash:
        raise InputError(
            f"The reference has other residues for {clash.name!r}: at residue {clash.position:,} "
            f"it has {clash.expected} and the alignment has {clash.other}. "
            "Give a reference of the same sequences."
        )
    shared = np.flatnonzero(found != UNMATCHED)
    absent = [reference.sequences[row].name for row in np.flatnonzero(found == UNMATCHED)]
    if len(shared) < 2:
        raise InputError(
            "The reference shares fewer than two sequences with the alignment, which lacks "
            f"{listed(absent) or 'none of them'}. Give a reference with the same names."
        )
    true = reference.layout.take(shared).columns
    landed = alignment.layout.take(found[shared]).columns
    if reference.core is not None:
        true, landed = true[reference.core[true]], landed[reference.core[true]]
    sizes = np.bincount(true, minlength=reference.width)
    if not (counting := int((sizes > 1).sum())):
        raise InputError(
            "The reference aligns no two residues of these sequences in a core column. "
            "Write the columns that count in upper case, or the whole reference in one case."
        )
    columns, _, pieces = column_overlaps(true, landed)
    whole = (pieces == sizes[columns]) & (pieces > 1)
    sp, tc = pairs_in(pieces) / pairs_in(sizes), int(whole.sum()) / counting
    return Accuracy(sp, tc, len(shared), counting, absent)


def column_overlaps(first: Array, second: Array) -> tuple[Array, Array, Array]:
    """The pairs of columns, one from each alignment, that share residues, and how many."""
    numbers, counts = np.unique(first.astype(np.int64) << 32 | second, return_counts=True)
    return numbers >> 32, numbers & 0xFFFFFFFF, counts


def pairs_in(sizes: Array) -> int:
    """The pairs within groups of these sizes."""
    return int((sizes * (sizes - 1) // 2).sum())
