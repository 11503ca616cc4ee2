"""A family's descriptors in the form that the pair-HMM reads: vectors, and weights of gaps.

A vector's last element is 1, so that its weight in the pair model is an offset.
"""

import threading
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.embeddings.projection import DIRECTION_UNIT, GAP_UNIT
from msadb.folding.partners import BasePairs
from msadb.pairwise.descriptors import PAIRING
from msadb.pairwise.kernels.match_factors import OCTET
from msadb.pairwise.pair_model import pair_model

# Rounding hides the last bits of `exp`, which differ between CPUs.
_GAP_FACTORS = np.exp(np.arange(-128, 128) / GAP_UNIT).round(6).astype(np.float32)


class ResidueVectors(NamedTuple):
    """For each residue a float32 vector, and the factor on a gap after it.

    `vectors` has one more row, which pads short lanes. `partners` are RNA's `BasePairs.by_base`.
    """

    vectors: Array
    gaps: Array
    partners: tuple[Array, Array, Array] | None = None


_known: WeakKeyDictionary[Family, ResidueVectors] = WeakKeyDictionary()
_lock = threading.Lock()


def residue_vectors(family: Family) -> ResidueVectors:
    """Those of the members that have descriptors, worked out once for all batches."""
    assert family.descriptors is not None
    with _lock:
        if family not in _known:
            model, words, _ = family.descriptors
            if model == PAIRING:
                _known[family] = of_base_pairs(words, pair_model(family.alphabet, model).stem_gaps)
            else:
                _known[family] = _of_embeddings(words.view(np.int8))
        return _known[family]


def of_base_pairs(words: Array, stem_gaps: float) -> ResidueVectors:
    """The roots of each base's chances of opening a pair, closing one, and being unpaired."""
    pairs, bases = BasePairs.of(words), len(words)
    shares, vectors = pairs.shares(bases + 1), np.zeros((bases + 1, OCTET), np.float32)
    vectors[:, :3], vectors[:, -1] = np.sqrt(shares), 1
    # A sequence's first base closes no pair and its last opens none, so sequences stay apart.
    in_stem = np.minimum(shares[:-1, :2], shares[1:, :2]).sum(axis=1).clip(max=1)
    gaps = (1 + (stem_gaps - 1) * in_stem).astype(np.float32)
    return ResidueVectors(vectors, gaps, pairs.by_base(bases))


def _of_embeddings(rows: Array) -> ResidueVectors:
    vectors = np.pad(rows, ((0, 1), (0, 0))) / np.float32(DIRECTION_UNIT)
    vectors[:, -1] = 1
    return ResidueVectors(vectors, _GAP_FACTORS[rows[:, -1].astype(np.int64) + 128])
