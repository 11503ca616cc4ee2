"""The fitted constants of the merges."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array

FITTED = Path(__file__).with_name("parameters.json")


@dataclass(frozen=True)
class Parameters:
    """`parameters.json` overrides these defaults, for each alphabet and model.

    The first seven enter `pairwise.kernels.profile_posteriors`, whose formulas explain them."""

    share: float = 0.25
    sharpness: float = 1.7
    context: float = 1.0
    offset: float = -0.1
    landmarks: float = 0.3
    # A gap after a column weighs this multiple of the mean of its residues' gap weights,
    gaps: float = 3.0
    # and this much more where the column's occupancy changes by all rows.
    edge_gaps: float = 0.2
    # Links with at least this support bound the band in which the profiles are compared.
    anchor: float = 0.5
    # How much a landmark counts in its own merges, where it is no independent witness.
    self_share: float = 0.6
    # The weight of the family's profile among the landmarks, where there is one.
    profile_share: float = 0.5
    # How far the guide tree's average linkage leans towards single linkage.
    nearest_share: float = 0.1
    # The share of the pairs' bit scores, beside their sharpness, in the tree's distances.
    score_share: float = 0.5
    # The chance of being right at evenly spaced levels of support, from 0 to 1.
    residue_curve: Sequence[float] = (0.0, 1.0)
    column_curve: Sequence[float] = (0.0, 1.0)
    # In a large family support is spread thinner, and a column has more residues that can spoil it.
    large_residue_curve: Sequence[float] = (0.0, 1.0)
    large_column_curve: Sequence[float] = (0.0, 1.0)

    @cached_property
    def for_kernel(self) -> Array:
        """The array that the kernel reads."""
        return np.array([getattr(self, name) for name in list(self.__dataclass_fields__)[:7]])


@cache
def fitted_parameters(alphabet: Alphabet, model: str | None = None) -> Parameters:
    """The values that ship for an alphabet's letters, or for a model's descriptors."""
    entries = json.loads(FITTED.read_text())
    return Parameters(**entries[model or alphabet])
