"""A tree whose branch lengths are in a substitution model's units, from counts of equal letters."""

from dataclasses import replace

import numpy as np

from msadb.core.arrays import Array, Codes
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.trees.building import neighbour_joining, shared_columns
from msadb.trees.rooting import midpoint_rooted
from msadb.trees.substitution import SubstitutionModel

# Beyond this, a distance is mostly noise.
_LARGEST_DISTANCE = 4.0
_GRID_POINTS = 200
_DECIMALS = 8
_CELLS_PER_BLOCK = 1 << 20
_PRODUCTS_PER_CALL = 4_000_000_000


def model_distances(same: Array, compared: Array, model: SubstitutionModel) -> Array:
    """The times after which the model expects these shares of equal letters."""
    times = np.linspace(0, np.sqrt(_LARGEST_DISTANCE), _GRID_POINTS) ** 2
    unchanged = model.transitions(times).diagonal(axis1=2, axis2=3).mean(axis=1)
    expected = 1 - (unchanged * model.frequencies).sum(axis=1)
    # The last bits differ between processors, and would decide neighbour joining's ties.
    expected = expected.round(_DECIMALS)
    # Half a difference more: equal sequences are close, and those that share no column are far.
    return np.interp((compared - same + 0.5) / (compared + 0.5), expected, times)


def distance_tree(distances: Array, typical_length: float, monitor: Monitor) -> Tree:
    """Neighbour joining, rooted at the midpoint. The diagonal of `distances` is overwritten."""
    np.fill_diagonal(distances, 0)
    tree = midpoint_rooted(neighbour_joining(distances, monitor))
    # A branch on which no substitution shows may still hold an indel.
    lengths = tree.lengths.clip(0.25 / typical_length)
    lengths[tree.root] = 0.0
    return replace(tree, lengths=lengths)


def alignment_tree(
    codes: Codes, layout: Layout, model: SubstitutionModel, monitor: Monitor
) -> Tree:
    """The tree from the unambiguous letters that each two rows have in the same columns."""
    count, states = len(layout), len(model.frequencies)
    table = layout.spread(codes, states)
    same, compared = np.zeros((count, count)), np.zeros((count, count))
    stride = max(1, min(_CELLS_PER_BLOCK // count, _PRODUCTS_PER_CALL // count**2))
    monitor.begin("Comparing rows", layout.width * states)
    for start in range(0, layout.width, stride):
        block = table[:, start : start + stride]
        compared += shared_columns(block < states)
        for state in range(states):
            same += shared_columns(block == state)
            monitor.advance(block.shape[1])
    distances = model_distances(same, compared, model)
    return distance_tree(distances, layout.lengths.mean(), monitor)
