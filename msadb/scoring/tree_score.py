"""Scores along a tree, and a tree for an alignment that has none."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.tree import Tree
from msadb.scoring.columns import Columns, label_codes
from msadb.scoring.kernels.parsimony import label_tree
from msadb.trees.building import neighbour_joining, shared_columns
from msadb.trees.rooting import midpoint_rooted

_HUNDREDTHS = 100
_RESIDUES_PER_CALL = 200_000
_CELLS_PER_BLOCK = 1 << 20


def tree_scores(columns: Columns, tree: Tree, matrix: Array) -> tuple[Array, Array]:
    """Per column, the fewest changes (Fitch) and the best sum of the branches' scores (Sankoff).

    The gap is one more state. `matrix` includes it.
    """
    alphabet, width = columns.alignment.alphabet, columns.alignment.width
    bits = 1 << np.arange(len(alphabet.states) + 1)
    sets = np.append(alphabet.state_sets().astype(np.int64) @ bits[:-1], bits[-1])
    whole = (matrix * _HUNDREDTHS).round().astype(np.int64)
    children, parents = np.ascontiguousarray(tree.children, np.int64), tree.parents()
    changes, scores = np.zeros(width, np.int64), np.zeros(width, np.int64)
    # Each call first passes over the whole tree, which must stay a small part of its work.
    for first, end in columns.slices(
        "Labelling the tree", max(_RESIDUES_PER_CALL, 4 * tree.leaves)
    ):
        label_tree(
            columns.rows, columns.codes, columns.starts, first, end,
            children, parents, whole, label_codes(columns.alignment), sets, changes, scores,
        )  # fmt: skip
    return changes, scores / _HUNDREDTHS


def estimated_tree(columns: Columns) -> Tree:
    """Neighbour joining on the share of aligned residues that differ, rooted at its midpoint."""
    count, width = len(columns.alignment), columns.alignment.width
    same, shared = np.zeros((count, count)), np.zeros((count, count))
    step = max(1, _CELLS_PER_BLOCK // count)
    columns.monitor.begin("Comparing rows", width)
    for first in range(0, width, step):
        end = min(width, first + step)
        stretch = slice(columns.starts[first], columns.starts[end])
        table = np.full((count, end - first), -1, np.int8)
        places = columns.rows[stretch], columns.residue_columns(first, end) - first
        table[places] = columns.codes[stretch]
        shared += shared_columns(table >= 0)
        for code in np.flatnonzero(columns.counts[first:end, :-1].any(axis=0)):
            same += shared_columns(table == code)
        columns.monitor.advance(end - first)
    return midpoint_rooted(neighbour_joining(1 - same / shared.clip(1), columns.monitor))
