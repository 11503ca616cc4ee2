"""The sum of pairs, and the limit that optimal pairs put on it.

`gap` is the bound minus the sum of pairs: the alignment is at most that far from optimal, and a gap
of 0 proves it optimal. `weighted_bound` and `weighted_gap` are the same with weights. For divergent
sequences the optimum itself lies well below the bound; `exact` proves tighter ones.

The bound needs all pairs, so its cost is quadratic in the rows. It reuses stored pairs of the same
scheme and mode, and stores the rest. Scoring a file never creates the default store.
"""

from dataclasses import dataclass

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array, offsets_of
from msadb.core.errors import TooLargeError
from msadb.core.family import Family
from msadb.core.units import counted, format_bytes
from msadb.pairwise.paths import PathScheme, path_memory
from msadb.pairwise.scoring import Scoring
from msadb.pairwise.source import PairSource, all_pairs
from msadb.scoring.columns import Columns, stretches
from msadb.scoring.kernels import column_sums
from msadb.scoring.weights import Weights

_RESIDUES_PER_CALL = 20_000_000


@dataclass(frozen=True, eq=False)
class PairSums:
    """Per column: the score with affine gaps, the score without openings, and the openings."""

    affine: Array
    linear: Array
    openings: Array


def sum_of_pairs(columns: Columns, scoring: Scoring, weights: Weights, free_ends: bool) -> PairSums:
    """The weighted scores of all projections to two rows, in time linear in the residues."""
    layout, count = columns.alignment.layout, len(columns.alignment)
    whole, gap_open, gap_extend = scoring.integers
    matrix = whole.astype(np.float64)
    sums, waiting = np.zeros((3, layout.width)), np.zeros(layout.width + 2)
    if free_ends:
        charged_until = layout.columns[layout.offsets[1:] - 1].astype(np.int64)
        since = np.full(count, column_sums.UNCHARGED)
    else:
        charged_until, since = np.full(count, layout.width), np.zeros(count, np.int64)
        waiting[1] = weights.rows.sum()
    for first, end in columns.slices("Summing pairs"):
        column_sums.sum_pairs(
            columns.rows, columns.codes, columns.starts, first, end,
            weights.rows, matrix, charged_until, since, waiting, sums,
        )  # fmt: skip
    if len(weights.pairs):
        codes = columns.alignment.residue_codes()
        extra = weights.pair_values - weights.rows[weights.pairs].prod(axis=1)
        work = offsets_of(layout.lengths[weights.pairs].sum(axis=1))
        for first, end in stretches(work, _RESIDUES_PER_CALL, "Summing pairs", columns.monitor):
            column_sums.add_single_pairs(
                layout.columns, layout.offsets, codes,
                weights.pairs[first:end], extra[first:end], matrix, free_ends, sums,
            )  # fmt: skip
    openings = sums[column_sums.OPENED]
    linear = sums[column_sums.SUBSTITUTIONS] - gap_extend * sums[column_sums.GAPPED]
    return PairSums(
        (linear - gap_open * openings) / scoring.scale, linear / scoring.scale, openings
    )


def pair_bounds(
    alignment: Alignment, scheme: PathScheme, weights: Weights, pairs: PairSource, memory: int
) -> tuple[float, float]:
    """The plain and the weighted sum of every pair's best score. No alignment scores more."""
    family, order = Family.of(alignment.sequences, alignment.alphabet)
    count = len(family) * (len(family) - 1) // 2
    needed = path_memory(family, count, 1)
    if needed > memory:
        raise TooLargeError(
            f"The bound needs {counted(count, 'pair')} and about {format_bytes(needed)}, but "
            f"{format_bytes(memory)} are free. Leave out the bound, or score only some rows."
        )
    first, second = all_pairs(len(family))
    scores = pairs.paths(scheme, family, first, second).scores
    return float(scores.sum()), float(scores @ weights.square()[order[first], order[second]])
