"""What a residue's neighbours say about it, by a small network."""

import math

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import kernel
from msadb.kernels.vector import fma, load, maximum, splat, store
from msadb.pairwise.kernels.pair_hmm import BEGIN, END, GAP_AFTER, GAP_BEFORE

_SHAPE = (np.float32(0),) * 8


@kernel
def residue_features(
    codes: Array,
    offsets: Array,
    window: Array,
    output: Array,
    flanks: Array,
    opening: float,
    features: Array,
) -> None:
    """Fill a row of `features` for each residue; see `pair_hmm`.

        hidden = max(0, Σd window[d, letter at distance d])
        raw    = hidden · output[:-1] + output[-1]
        value  = (raw + sqrt(raw² + 4)) / 2

    `window` is offsets × (letters + 1) × hidden units, the last letter lying beyond the ends.
    `flanks` has the weights of beginning and ending, by the bit length of the overhang.
    """
    span, letters, units = window.shape
    vectors = units // 8
    hidden, rows = np.empty(units, np.float32), np.empty(span, np.int64)
    for sequence in range(len(offsets) - 1):
        start, end = offsets[sequence], offsets[sequence + 1]
        for residue in range(start, end):
            for distance in range(span):
                other = residue + distance - span // 2
                letter = codes[other] if start <= other < end else letters - 1
                rows[distance] = (distance * letters + letter) * vectors
            for part in range(vectors):
                summed = splat(_SHAPE, 0)
                for distance in range(span):
                    summed = summed + load(_SHAPE, window, rows[distance] + part)
                store(hidden, part, maximum(summed, splat(_SHAPE, 0)))
            raw = load(_SHAPE, output, units)
            for unit in range(units):
                raw = fma(splat(_SHAPE, hidden[unit]), load(_SHAPE, output, unit), raw)
            store(features, residue, raw)
            for feature in range(GAP_AFTER + 1):
                value = features[residue, feature]
                features[residue, feature] = (value + math.sqrt(value * value + 4)) / 2
            features[residue, GAP_AFTER] *= opening
            features[residue, GAP_BEFORE] = features[max(start, residue - 1), GAP_AFTER]
            for side, overhang in enumerate((residue - start, end - 1 - residue)):
                size = flanks.shape[1] - 1
                while size and not overhang >> (size - 1):
                    size -= 1
                features[residue, END if side else BEGIN] = flanks[side, size]
