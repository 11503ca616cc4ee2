"""Which families are aligned as strains, and what that will take, as far as a sample tells."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.monitor import Monitor
from msadb.methods.consistency.close.links import Links, components
from msadb.methods.consistency.strains import REPRESENTATIVES
from msadb.methods.consistency.tidying import MOST_CELLS
from msadb.pairwise.divergence import WORD_SIZE
from msadb.pairwise.kernels.kmer_chains import probe_words

_LONG, _GENOME = 1000, 5000
_SAMPLE, _MOSTLY = 32, 0.9
# A sequence with a smaller share of a cluster's words is unlikely to join it.
_LEAST_SHARE = 0.35
_BYTES_PER_COLUMN = 600
# Bytes for each residue: of the result with its copy in input order, and while gaps are tidied.
_RESULT_BYTES, _TIDYING_BYTES = 3, 6


class _Sample(NamedTuple):
    """The sizes of a sample's linked sets, single sequences included, and its most typical one."""

    sizes: Array
    typical: int


# The memory estimate and the run ask the same.
_samples: WeakKeyDictionary[Family, _Sample] = WeakKeyDictionary()
_outlier_counts: WeakKeyDictionary[Family, int] = WeakKeyDictionary()


def are_strains(family: Family, is_anchored: bool) -> bool:
    """Whether a family is one for `align_strains`."""
    if is_anchored:
        return bool(family.lengths.max() >= _LONG)
    has_genome = family.alphabet is Alphabet.NUCLEOTIDE and family.lengths.max() >= _GENOME
    if np.median(family.lengths) < _LONG and not has_genome:
        return False
    sizes = _sample(family).sizes
    return bool(sizes[sizes > 1].sum() >= _MOSTLY * sizes.sum())


def expected_representatives(family: Family) -> int:
    """About how many members will be aligned through the landmarks."""
    (sizes, typical), distinct = _sample(family), np.unique(family.first_copies)
    if len(sizes) > 1:
        scaled = sizes * len(distinct) / sizes.sum()
        return int(np.where(sizes > 1, scaled.clip(max=2 * REPRESENTATIVES), scaled).sum())
    # One outlier among thousands brings the landmarks back, and a sample would miss it.
    if family not in _outlier_counts:
        shares = np.empty(len(distinct))
        words = len(family.alphabet.states), WORD_SIZE[family.alphabet]
        probe_words(family.codes, family.offsets, family[typical], distinct, *words, shares)
        _outlier_counts[family] = int(np.count_nonzero(shares < _LEAST_SHARE))
    outliers = _outlier_counts[family]
    return outliers and min(outliers + 2 * REPRESENTATIVES, len(distinct))


def strains_memory(family: Family, of_representatives: int) -> int:
    """Peak bytes, given those of aligning the representatives. The rows come after that."""
    longest, residues = int(family.lengths.max()), len(family.codes)
    of_rows = residues * (_TIDYING_BYTES if len(family) * longest <= MOST_CELLS else _RESULT_BYTES)
    return max(_BYTES_PER_COLUMN * longest + of_rows, of_representatives)


def _sample(family: Family) -> _Sample:
    """Of the first members and the longest, which may be what holds reads together."""
    if family not in _samples:
        members = np.unique(family.first_copies)[:_SAMPLE]
        members = np.union1d(members, family.first_copies[family.lengths.argmax()])
        links = Links.of(family.take(members), Monitor())
        neighbours = links.by_member()
        sizes = [len(linked) for linked in components(list(neighbours), neighbours)]
        sizes += [1] * (len(members) - sum(sizes))
        _samples[family] = _Sample(np.array(sizes), int(members[links.typical_first[0]]))
    return _samples[family]
