"""Which families are aligned in parts, and how large those are."""

from weakref import WeakKeyDictionary

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.monitor import Monitor
from msadb.methods.consistency.close.clusters import close_clusters
from msadb.methods.consistency.close.links import Links
from msadb.trees.clustered import LARGEST_TABLE

# A part of so many residues takes about a third of a second, and some 40 MB. Larger ones are no
# more accurate.
_PART_RESIDUES, _SMALLEST_LIMIT, _LARGEST_PART = 150_000, 125, 500
_SAMPLE = 800
_MOST_IN_ONE_CLUSTER = 0.9
# A sequence is a piece of a cluster that is this much wider.
_PIECE_RATIO, _MOST_PIECES = 1.5, 1 / 3
# A cluster is a contig if it is this much wider than its longest member.
_CONTIG_RATIO, _FEWEST_CONTIGS = 1.2, 5

# The memory estimate and the run ask the same.
_verdicts: WeakKeyDictionary[Family, dict[bytes, bool]] = WeakKeyDictionary()


def part_size(lengths: Array) -> int:
    """The most members of a part. It changes in steps, so that a growing family keeps its parts."""
    size, length = _LARGEST_PART, lengths.mean()
    while size > _SMALLEST_LIMIT and size * length > _PART_RESIDUES:
        size //= 2
    return size


def part_loads(lengths: Array) -> Array:
    """For how many members each counts, so that a subfamily of long ones gets smaller parts."""
    size = part_size(lengths)
    usual = max(_PART_RESIDUES / size, lengths.mean())
    return (lengths / usual).round().clip(1, size // 8).astype(np.int64)


def suits_parts(family: Family, distinct: Array, landmarks: Array) -> bool:
    """Whether these members are many, and a sample shows no cluster that has to stay whole."""
    if len(distinct) <= LARGEST_TABLE or 2 * len(landmarks) > part_size(family.lengths):
        return False
    sample, known = np.union1d(distinct[:_SAMPLE], landmarks), _verdicts.setdefault(family, {})
    if (key := sample.tobytes()) not in known:
        known[key] = not _hangs_together(family.take(sample))
    return known[key]


def _hangs_together(sample: Family) -> bool:
    """Reads and tiles are placed by each other, and the variants of one gene share their gaps."""
    monitor, pieces, contigs = Monitor(), 0, 0
    clusters = close_clusters(sample, Links.of(sample, monitor), monitor)
    for cluster in clusters:
        lengths, width = sample.lengths[cluster.founders + cluster.added], len(cluster.paths[-1])
        if len(lengths) > _MOST_IN_ONE_CLUSTER * len(sample):
            return True
        pieces += int((_PIECE_RATIO * lengths < width).sum())
        contigs += _CONTIG_RATIO * lengths.max() < width
    return pieces > _MOST_PIECES * len(sample) or contigs >= max(_FEWEST_CONTIGS, len(clusters) / 2)
