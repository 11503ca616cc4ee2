"""The steps of a transformer layer that NumPy would take many passes over."""

import math

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import kernel

# The normal distribution function is tabulated this far on either side, at so many steps a unit.
GELU_REACH, GELU_STEPS = 8, 512


@kernel
def biased_gelu(values: Array, bias: Array, normal: Array) -> None:
    """Replace each x of `values` (residues × units) by y·Φ(y), where y = x + bias.

    Φ is interpolated in `normal`, which is right to about 1e-7.
    """
    reach, steps = np.float32(GELU_REACH), np.float32(GELU_STEPS)
    for residue in range(values.shape[0]):
        row = values[residue]
        for unit in range(len(row)):
            value = row[unit] + bias[unit]
            place = (min(max(value, -reach), reach) + reach) * steps
            step = np.uint32(place)
            below, above = normal[step], normal[step + np.uint32(1)]
            row[unit] = value * (below + (place - np.float32(step)) * (above - below))


@kernel
def layer_norm(values: Array, weight: Array, bias: Array, normed: Array) -> None:
    """Standardise each row of `values` into `normed`, then scale and shift it."""
    for residue in range(values.shape[0]):
        row, total, squares = values[residue], 0.0, 0.0
        for unit in range(len(row)):
            total += row[unit]
            squares += np.float64(row[unit]) ** 2
        mean = total / len(row)
        scale = np.float32(1 / math.sqrt(squares / len(row) - mean * mean + 1e-5))
        for unit in range(len(row)):
            centred = row[unit] - np.float32(mean)
            normed[residue, unit] = centred * scale * weight[unit] + bias[unit]


@kernel
def split_heads(mixed: Array, bias: Array, cosines: Array, sines: Array, parts: Array) -> None:
    """Fill `parts` (3 × heads × residues × size) with the queries, keys and values of `mixed`.

    The two halves of each query and key are rotated against each other by the residue's position.
    """
    _, heads, residues, size = parts.shape
    half = size // 2
    for residue in range(residues):
        for part in range(3):
            for head in range(heads):
                start, target = (part * heads + head) * size, parts[part, head, residue]
                for unit in range(half):
                    x = mixed[residue, start + unit] + bias[start + unit]
                    y = mixed[residue, start + half + unit] + bias[start + half + unit]
                    if part < 2:
                        cosine, sine = cosines[residue, unit], sines[residue, unit]
                        x, y = x * cosine - y * sine, y * cosine + x * sine
                    target[unit], target[half + unit] = x, y
