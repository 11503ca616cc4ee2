"""Centre star: merge every sequence's optimal path to the most central one.

Under a metric cost such as `scheme=unit`, with global paths, the sum of pairs is at most
2(1 - 1/k) times the optimum.

Gusfield (1993), Efficient methods for multiple sequence alignment with guaranteed error bounds.
Bulletin of Mathematical Biology 55:141-154.
"""

import numpy as np
from pydantic import Field

from msadb.core.family import Family
from msadb.methods.base import Context, Method, PairRequest, Result
from msadb.methods.shared.kernels.star_merge import path_slots
from msadb.methods.shared.merging import backbone_layout
from msadb.pairwise.paths import Mode, PathScheme, path_memory
from msadb.pairwise.scoring import ScoringOptions
from msadb.pairwise.source import all_pairs


class CenterStarOptions(ScoringOptions):
    """Options of `center-star`."""

    mode: Mode | None = Field(
        default=None,
        description="Pair mode: global, overlap (end gaps are free) or local. "
        "Default: overlap, or global for scheme=unit.",
    )


def _scheme(family: Family, options: CenterStarOptions) -> PathScheme:
    usual: Mode = "global" if options.scheme == "unit" else "overlap"
    return PathScheme(options.scoring(family.alphabet), options.mode or usual)


def align(family: Family, options: CenterStarOptions, context: Context) -> Result:
    """Choose the sequence with the best total score, and hang the others on it."""
    count = len(family)
    first, second = all_pairs(count)
    paths = context.pairs.paths(_scheme(family, options), family, first, second)
    scores = paths.scores
    totals = np.bincount(first, scores, count) + np.bincount(second, scores, count)
    centre = int(totals.argmax())

    spokes = np.flatnonzero((first == centre) | (second == centre))
    spokes = np.insert(spokes, centre, 0)
    starts, ends = paths.records.starts[spokes], paths.records.ends[spokes]
    ends[centre] = starts[centre]
    # The centre's own slots are these; every other row's are overwritten from its path.
    slots = 2 * (np.arange(len(family.codes)) - family.offsets[centre]).astype(np.int32) + 1
    is_first = np.arange(count) < centre
    path_slots(paths.records.words, starts, ends, is_first, family.offsets, slots)
    return Result(backbone_layout(slots, family.offsets), details={"center": family.names[centre]})


def _memory(family: Family, options: CenterStarOptions, threads: int) -> int:
    _scheme(family, options)
    return path_memory(family, len(family) * (len(family) - 1) // 2, threads)


def _pairs(family: Family, options: CenterStarOptions) -> list[PairRequest]:
    return [PairRequest(_scheme(family, options), *all_pairs(len(family)))]


METHOD = Method(
    "center-star",
    "Merge optimal pairs to the most central sequence; within twice the optimal edit cost.",
    CenterStarOptions,
    align,
    _memory,
    _pairs,
)
