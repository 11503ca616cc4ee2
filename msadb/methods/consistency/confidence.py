"""Support as a probability of being right, by curves fitted to reference alignments."""

from collections.abc import Sequence

import numpy as np

from msadb.core.alignment import FULL_CONFIDENCE
from msadb.core.arrays import Array, row_ranges
from msadb.core.layout import Layout
from msadb.methods.consistency.choices import LARGE_FAMILY
from msadb.methods.consistency.kernels.descent import sum_support
from msadb.methods.consistency.parameters import Parameters

_BLOCK = 1 << 16


def column_support(layout: Layout, support: Array) -> Array:
    """The mean of a column's residues' support less its spread: one stray residue spoils it."""
    table = np.zeros((layout.width, 3), np.int64)
    # In blocks of rows, or a packed layout would be spelled out whole.
    for start, stop in row_ranges(layout.offsets):
        residues = slice(layout.offsets[start], layout.offsets[stop])
        sum_support(layout.block(start, stop).columns, support[residues], table)
    counts, sums, squares = np.maximum(table[:, 0], 1), table[:, 1], table[:, 2]
    spread = np.sqrt(np.maximum(squares / counts - (sums / counts) ** 2, 0))
    return np.maximum(sums / counts - spread, 0) / FULL_CONFIDENCE


def confidences(layout: Layout, support: Array, parameters: Parameters) -> tuple[Array, Array]:
    """Per column, the chance that all of it is right; per residue, its share of right pairs.

    The latter take the place of `support`, which may be hundreds of megabytes.
    """
    of_residues, of_columns = parameters.residue_curve, parameters.column_curve
    if len(layout) >= LARGE_FAMILY:
        of_residues, of_columns = parameters.large_residue_curve, parameters.large_column_curve
    by_level = _through(of_residues, np.linspace(0, 1, FULL_CONFIDENCE + 1))
    columns = _through(of_columns, column_support(layout, support))
    levels = (by_level * FULL_CONFIDENCE).round().astype(np.uint8)
    for start in range(0, len(support), _BLOCK):
        support[start : start + _BLOCK] = levels[support[start : start + _BLOCK]]
    return columns.round(3), support


def _through(curve: Sequence[float], support: Array) -> Array:
    return np.interp(support, np.linspace(0, 1, len(curve)), curve) * (support > 0)
