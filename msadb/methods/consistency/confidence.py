"""Support as a probability of being right, by curves fitted to reference alignments."""

from collections.abc import Sequence

import numpy as np

from msadb.core.alignment import FULL_CONFIDENCE
from msadb.core.arrays import Array
from msadb.core.layout import Layout
from msadb.methods.consistency.choices import LARGE_FAMILY
from msadb.methods.consistency.parameters import Parameters


def column_support(layout: Layout, support: Array) -> Array:
    """The mean of a column's residues' support less its spread: one stray residue spoils it."""
    sums, squares = np.zeros(layout.width), np.zeros(layout.width)
    for start in range(0, len(support), 1 << 22):
        block = slice(start, start + (1 << 22))
        values = support[block].astype(np.float64)
        sums += np.bincount(layout.columns[block], values, layout.width)
        squares += np.bincount(layout.columns[block], values * values, layout.width)
    counts = np.maximum(layout.occupancy(), 1)
    spread = np.sqrt(np.maximum(squares / counts - (sums / counts) ** 2, 0))
    return np.maximum(sums / counts - spread, 0) / FULL_CONFIDENCE


def confidences(layout: Layout, support: Array, parameters: Parameters) -> tuple[Array, Array]:
    """Per column, the chance that all of it is right; per residue, its share of right pairs."""
    of_residues, of_columns = parameters.residue_curve, parameters.column_curve
    if len(layout) >= LARGE_FAMILY:
        of_residues, of_columns = parameters.large_residue_curve, parameters.large_column_curve
    by_level = _through(of_residues, np.linspace(0, 1, FULL_CONFIDENCE + 1))
    columns = _through(of_columns, column_support(layout, support))
    return columns.round(3), (by_level * FULL_CONFIDENCE).round().astype(np.uint8)[support]


def _through(curve: Sequence[float], support: Array) -> Array:
    return np.interp(support, np.linspace(0, 1, len(curve)), curve) * (support > 0)
