"""How strongly each cell of the overview shows differences, residues and unknown residues."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.views import Overview

STEPS = 6
_SPARSE_SHARE, _FAINTEST_IF_SPARSE = 0.5, 4


def tones(overview: Overview, rows: Array, bands: int) -> Array:
    """A bands × bins × 3 table, from 0 to `STEPS`. The overview's `rows` are pooled in that order.

    Differences are scaled to the largest that are usual here, and any difference is a step. Where
    most cells have none, as in genomes of one virus, each one stands out.
    """
    starts = np.arange(bands) * len(rows) // bands
    sizes = np.diff(starts, append=len(rows))[:, None]
    filled = np.array(overview.filled)[rows]
    differing = 100 - np.array(overview.agreeing)[rows]
    unknown = np.array(overview.unknown)[rows] if overview.unknown else 0 * filled
    weights = np.where(differing > 0, filled.clip(1), filled)
    total = np.add.reduceat(weights, starts)
    differing, unknown = (
        np.add.reduceat(shares * weights, starts) / total.clip(1) for shares in (differing, unknown)
    )
    fill, differs = np.rint(total / sizes * STEPS / 100), differing > 0
    if differs.any():
        differing = np.ceil(STEPS * differing / np.quantile(differing[differs], 0.9)).clip(0, STEPS)
        if differs.sum() < _SPARSE_SHARE * np.count_nonzero(total):
            differing[differs] = differing[differs].clip(_FAINTEST_IF_SPARSE)
    return np.stack([differing, fill, np.rint(unknown * STEPS / 100)], axis=-1).astype(int)
