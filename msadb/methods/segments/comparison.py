"""Steps 2 and 3: local alignments of segments and of informative sequences, as cached pairs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, Codes
from msadb.core.family import Family, digest
from msadb.methods.segments.informative import InformativeSegments, Selection
from msadb.methods.segments.kernels.local_segments import local_partners, score_segments
from msadb.pairwise.matrices import default_matrix, load_matrix
from msadb.pairwise.records import Batch, Packed

_KERNEL_VERSION = 1
# The costs of opening and of extending a gap, and the bits in one unit of the matrix: BLASTP's
# for BLOSUM62, and for +5/-4 the λ of equally frequent bases.
_SCALES = {Alphabet.PROTEIN: (11, 1, 0.5), Alphabet.NUCLEOTIDE: (12, 4, 0.28125)}


@dataclass(frozen=True)
class SegmentScheme:
    """A `PairScheme` whose records are the 32-bit scores of `kernels.local_segments`."""

    alphabet: Alphabet
    selection: Selection

    @cached_property
    def matrix(self) -> Array:
        """BLOSUM62, or +5/-4."""
        return load_matrix(default_matrix(self.alphabet), self.alphabet).round().astype(np.int32)

    @property
    def bits(self) -> float:
        """The bits in one unit of a score."""
        return _SCALES[self.alphabet][2]

    @cached_property
    def digest(self) -> bytes:
        """See `PairScheme`."""
        alpha, *lengths = self.selection
        head = f"segments {_KERNEL_VERSION} {float(alpha)} {lengths} {_SCALES[self.alphabet]} "
        return digest(head.encode() + self.matrix.astype("<i4").tobytes())

    @property
    def label(self) -> str:
        """See `PairScheme`."""
        return f"{self.alphabet} segments of weight {self.selection.alpha:g} or more"

    def work(self, family: Family, first: Array, second: Array) -> Array:
        """See `PairScheme`. A cell costs about ten of a vector kernel's, and is met up to twice."""
        lengths = InformativeSegments.of(family, self.selection).sequence_lengths
        return 20 * lengths[first] * lengths[second] + 1

    def compute(self, family: Family, batch: Batch) -> Packed:
        """See `PairScheme`."""
        found, query = InformativeSegments.of(family, self.selection), batch.query
        start, end = found.borders[found.firsts[query : query + 2]]
        profile = np.ascontiguousarray(self.matrix[:, found.codes[start:end]])
        counts, targets = np.diff(found.firsts), batch.targets.astype(np.int64)
        scores = np.empty(len(targets) + counts[query] * counts[targets].sum(), np.int32)
        sizes = np.empty(len(targets), np.uint32)
        score_segments(
            *(profile, query, targets, found.codes, found.firsts, found.borders, found.types),
            *(*_SCALES[self.alphabet][:2], scores, sizes),
        )
        return Packed(scores[: sizes.sum()].view(np.uint16).copy(), 2 * sizes)

    def links(self, first: Codes, second: Codes) -> tuple[Array, Array]:
        """The positions that the best local alignment of two segments matches."""
        partners = np.empty(len(first), np.int64)
        local_partners(first, second, self.matrix, *_SCALES[self.alphabet][:2], partners)
        return np.flatnonzero(partners >= 0), partners[partners >= 0]
