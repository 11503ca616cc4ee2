"""Match posteriors that the residues' descriptors inform: embeddings, or RNA's base pairs.

Base pairs take two passes. The second favours two bases whose partners the first has matched,
which is the four-way consistency of MAFFT Q-INS-i (Katoh and Toh 2008).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msadb.core.arrays import Array, offsets_of, ragged_take
from msadb.core.family import Family, digest
from msadb.embeddings.catalogue import MODELS
from msadb.pairwise.annotation_prior import annotated_features
from msadb.pairwise.descriptors import PAIRING, EmbeddingScheme, PairingScheme
from msadb.pairwise.divergence import divergence_levels
from msadb.pairwise.kernels.match_factors import OCTET, Vectors
from msadb.pairwise.kernels.pair_hmm import LANES, Query
from msadb.pairwise.kernels.stem_support import add_stem_support
from msadb.pairwise.pair_model import pair_model
from msadb.pairwise.posteriors import (
    PosteriorScheme,
    joined,
    posterior_records,
    query_of,
    with_levels,
)
from msadb.pairwise.records import Batch, Packed
from msadb.pairwise.residue_vectors import residue_vectors

# The first pass keeps weaker matches, since a stem may make up for them.
FIRST_THRESHOLD = 0.01
_COST_RATIO = 3
# Bytes for each residue: of its vector and features, and of the tables that fold or embed it.
_VECTOR_BYTES, _FOLDING_BYTES, _NETWORK_BYTES = 400, 40_000, 60_000


@dataclass(frozen=True)
class DescribedScheme(PosteriorScheme):
    """For a family in which every member has the descriptors of `model`."""

    model: str = PAIRING

    @cached_property
    def digest(self) -> bytes:
        """See `PairScheme`."""
        source = PairingScheme() if self.model == PAIRING else EmbeddingScheme(self.model)
        return digest(
            self.plain.digest + source.digest + pair_model(self.alphabet, self.model).digest
        )

    @property
    def label(self) -> str:
        """See `PairScheme`."""
        return f"{self.plain.label} with {self.model}"

    @property
    def plain(self) -> PosteriorScheme:
        """The scheme for members without descriptors."""
        return PosteriorScheme(self.alphabet, self.factors)

    def work(self, family: Family, first: Array, second: Array) -> Array:
        """See `PairScheme`."""
        return _COST_RATIO * super().work(family, first, second)

    def compute(self, family: Family, batch: Batch) -> Packed:
        """See `PairScheme`."""
        model, described = pair_model(self.alphabet, self.model), residue_vectors(family)
        features = annotated_features(family, self.factors, self.model, described.gaps)
        query = query_of(family, batch.query, self.factors, features, self.model)
        own = described.vectors[family.offsets[batch.query] : family.offsets[batch.query + 1]]
        weighted = np.pad(own * model.vector_weights, ((0, -len(own) % OCTET), (0, 0)))
        vectors = Vectors(weighted, described.vectors)
        levels = divergence_levels(family, *batch)
        if described.partners is None:
            found = posterior_records(query, family, features, batch.targets, levels, vectors)
            return with_levels(found, levels)
        parts = []
        # A few targets at a time, since each has a full table of what is added.
        for end in range(len(levels), 0, -LANES):
            part = slice(max(0, end - LANES), end)
            few = Batch(batch.query, batch.targets[part])
            parts.append(self._in_two_passes(query, family, features, few, levels[part], vectors))
        return with_levels(joined(parts[::-1]), levels)

    def _in_two_passes(
        self,
        query: Query,
        family: Family,
        features: Array,
        batch: Batch,
        levels: Array,
        vectors: Vectors,
    ) -> Packed:
        sides = query, family, features, batch.targets, levels
        words, sizes = posterior_records(*sides, vectors, FIRST_THRESHOLD)
        residues, bounds = ragged_take(family.offsets, batch.targets)
        added = np.zeros((len(residues), len(vectors.query)), np.float32)
        rows, ends = np.zeros(len(vectors.targets), np.int64), offsets_of(sizes)
        rows[residues] = np.arange(len(residues))
        partners = residue_vectors(family).partners
        assert partners is not None
        starts, weight = partners[0], pair_model(self.alphabet, self.model).stems
        for place, target in enumerate(batch.targets.tolist()):
            add_stem_support(
                words[ends[place] : ends[place + 1]],
                *(
                    starts[family.offsets[m] : family.offsets[m + 1] + 1]
                    for m in (batch[0], target)
                ),
                *(*partners[1:], weight, added[bounds[place] : bounds[place + 1]]),
            )
        return posterior_records(*sides, vectors._replace(added=added, added_rows=rows))


def descriptor_memory(model: str, lengths: Array, threads: int) -> int:
    """Bytes for describing sequences of these lengths, and for what that adds to their pairs."""
    longest, threads = int(lengths.max()), min(threads, len(lengths))
    if model == PAIRING:
        working = threads * longest * max(_FOLDING_BYTES, 4 * LANES * longest)
    else:
        working = MODELS[model].size + threads * longest * _NETWORK_BYTES
    return working + _VECTOR_BYTES * int(lengths.sum())
