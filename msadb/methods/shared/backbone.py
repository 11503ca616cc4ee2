"""The layout of sequences that have each been placed on one backbone."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.layout import Layout
from msadb.methods.shared.kernels.star_merge import slots_to_columns


def backbone_layout(slots: Array, offsets: Array) -> Layout:
    """The alignment in which residues of the same slot share columns; see `kernels.star_merge`."""
    columns = np.empty(len(slots), np.int32)
    width = slots_to_columns(slots, offsets, int(slots.max(initial=0)) // 2 + 1, columns)
    return Layout(columns, offsets, width)
