"""One sequence against a cluster: from shared words to a path, and how well it fits."""

from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.kernels.bits import set_bits
from msadb.kernels.jit import helper
from msadb.methods.consistency.close.kernels.counts import FIELDS, consensus, occupancies
from msadb.methods.consistency.close.kernels.cuts import SAME, plain_stretches, restored, shortened
from msadb.methods.consistency.close.kernels.viterbi import (
    BIT,
    best_path,
    column_scores,
    quarter_bits,
)
from msadb.pairwise.kernels.kmer_band import band_around
from msadb.pairwise.kernels.kmer_chains import COLUMN, ROW, chain_outside_repeats, identity_along

LARGEST_BAND, _CHEAP_TABLE = 40_000_000, 1_000_000
_PART_OF_BOTH, _ALWAYS_KEPT = 0.75, 500
# Scores of matches have 32 bits.
_MOST_GAIN = 1 << 30
_OPEN_BITS, _LEAST_OPEN_BITS, LEAST_SLIPS = 11.0, 6.0, 4
_LEAST_DIVERGENCE, _MOST_DIVERGENCE = 0.003, 0.25
# A letter agrees with a column if it has this share of the column's letters.
_AGREEING_SHARE = 0.25
# A gap is crowded if, within so many columns of it, mismatches exceed a few and thrice the usual.
_NEAR, _FEW = 15, 2


class CloseModel(NamedTuple):
    """Odds of letters × states, for a residue that is unchanged and for one that is substituted.

    `diverged` is the share of substitutions in a diverged stretch. Sequences of up to `short`
    residues have too few words of `word_size` letters, and are tried against every column.
    """

    unchanged: Array
    substituted: Array
    diverged: float
    word_size: int
    short: int


class Fit(NamedTuple):
    """What a path says for a sequence. `length` is that of the cluster's consensus.

    `slips` are the shifts by one or two residues between shared words, as sequencers make them.
    The residues before `start` and from `end` on agree too little to belong in their columns.
    """

    bits: float
    length: int
    slips: int
    agreeing: int
    compared: int
    gaps: int
    crowded_gaps: int
    start: int
    end: int


@helper
def place(query: Array, types: Array, counts: Array, model: CloseModel) -> tuple[Array, Fit]:
    """The best path. It is empty if there is none, or if its band would be too large."""
    states, shares = counts.shape[1] - FIELDS, occupancies(counts)
    letters, columns, chain = _chained_consensus(query, counts, shares, model.word_size)
    same, compared = identity_along(chain, query, letters, states)
    slips = _slips(chain)
    # A gap is cheaper in a read that often loses or gains a residue.
    bits = quarter_bits(compared / slips) + 0.5 if slips >= LEAST_SLIPS else _OPEN_BITS
    opening = int(BIT * min(max(bits, _LEAST_OPEN_BITS), _OPEN_BITS))
    is_short = len(query) <= model.short
    if is_short and 10 * same < 9 * len(query):
        chain, same, compared = chain[:0], 0, 0
    # Ends that overlap may be only a repeat, in two sequences that match from end to end. And
    # which copy of a repeat is meant, the annotations may know better than the words.
    is_overlap = compared < _PART_OF_BOTH * min(len(query), len(letters))
    if (is_overlap or types.max() > 0) and len(query) * len(counts) <= _CHEAP_TABLE:
        chain = chain[:0]
    lows, highs = band_around(chain, query, letters, columns, shares, states)
    if not (is_short or compared):
        return np.empty(0, np.uint8), Fit(0.0, 0, 0, 0, 0, 0, 0, 0, 0)

    close = (compared - same + 0.3) / (compared + 10)
    close = min(max(close, _LEAST_DIVERGENCE), _MOST_DIVERGENCE)
    odds = np.empty((2, len(model.unchanged), states))
    for letter in range(odds.shape[1]):
        for state in range(states):
            unchanged, substituted = (
                model.unchanged[letter, state],
                model.substituted[letter, state],
            )
            odds[0, letter, state] = unchanged + close * (substituted - unchanged)
            odds[1, letter, state] = unchanged + model.diverged * (substituted - unchanged)
    cuts = plain_stretches(chain, query, letters, states, 1 + (slips < LEAST_SLIPS))
    steps, score = path_past_cuts(
        query, types, counts, shares, columns, lows, highs, cuts, odds, opening
    )
    agreement = _agreement(steps, query, counts, shares, model.unchanged)
    return steps, Fit(score / BIT, len(letters), slips, *agreement)


@helper
def _chained_consensus(
    query: Array, counts: Array, shares: Array, size: int
) -> tuple[Array, Array, Array]:
    """The consensus, its columns, and the query's chain along it.

    Thousands of genomes have many rare insertions, and each would break the chain. So a long query
    is first tried without them, which does unless it has an insertion of its own.
    """
    states, shortest_kept = counts.shape[1] - FIELDS, min(len(query) // 100, _ALWAYS_KEPT)
    while True:
        letters, columns = consensus(counts, shares, max(shortest_kept, 2 * size))
        chain, inserted = chain_outside_repeats(query, letters, states, size), 0
        for run in range(1, len(chain)):
            inserted = max(inserted, _shift(chain, run))
        if shortest_kept <= 2 * size or (len(chain) and inserted < size):
            return letters, columns, chain
        shortest_kept = 0


@helper
def _shift(chain: Array, run: int) -> int:
    """The residues that the query gains before a run."""
    return int(chain[run, ROW] - chain[run, COLUMN] - chain[run - 1, ROW] + chain[run - 1, COLUMN])


@helper
def path_past_cuts(
    query: Array, types: Array, counts: Array, shares: Array, columns: Array,
    lows: Array, highs: Array, cuts: Array, odds: Array, opening: int,
) -> tuple[Array, int]:  # fmt: skip
    """`best_path` through the cuts, whose equal letters add to the match before each."""
    most, joints = len(query) + len(counts), np.empty((0, 2), np.int64)
    if len(cuts):
        rows, kept, lows, highs, joints = shortened(cuts, columns, len(counts), lows, highs)
        query, types, shares = _taken(query, rows), _taken(types, rows), _taken(shares, kept)
        whole, counts = counts, np.empty((len(kept), counts.shape[1]))
        for at in range(len(kept)):
            for field in range(counts.shape[1]):
                counts[at, field] = whole[kept[at], field]
    cells = 0
    for i in range(len(lows)):
        cells += highs[i] - lows[i] + 1
    if cells > LARGEST_BAND:
        return np.empty(0, np.uint8), 0
    scores = column_scores(counts, shares, lows, highs, query, odds, opening)
    for cut in range(len(cuts)):
        gain = min(cuts[cut, SAME] * int(BIT * quarter_bits(odds.shape[2])), _MOST_GAIN)
        for regime in range(2):
            scores.matches[regime, query[joints[cut, 0] - 1], joints[cut, 1] - scores.first] += gain
    steps, score = best_path(query, types, counts, shares, scores, lows, highs)
    return restored(steps, cuts, joints, columns, most) if len(cuts) else steps, score


@helper
def _taken(values: Array, positions: Array) -> Array:
    taken = np.empty(len(positions), values.dtype)
    for at in range(len(positions)):
        taken[at] = values[positions[at]]
    return taken


@helper
def _slips(chain: Array) -> int:
    slips = 0
    for run in range(1, len(chain)):
        slips += 0 < abs(_shift(chain, run)) <= 2
    return slips


@helper
def _agreement(
    steps: Array, query: Array, counts: Array, shares: Array, unchanged: Array
) -> tuple[int, int, int, int, int, int]:
    """The last fields of `Fit`. Residues inserted in the place of skipped columns disagree."""
    states, gaps_by_mismatches = unchanged.shape[1], np.zeros(2 * _NEAR + 1, np.int64)
    agreeing = compared = column = residue = inserted = skipped = run = 0
    gained = best = begun = start = end = 0
    # A bit for each of the last matches that was a mismatch, and for each that followed a gap.
    mismatches = gaps = np.uint64(0)
    window, middle = np.uint64((1 << 2 * _NEAR) - 1), np.uint64(1 << _NEAR)
    for step in steps:
        if step == MATCH:
            known = fitting = 0.0
            allowed, code, at = 1, query[np.uint64(residue)], np.uint64(column)
            for state in range(states):
                known += counts[at, np.uint64(state)]
            if code < states:
                fitting = counts[at, code]
            else:
                allowed = 0
                for state in range(states):
                    allowed += unchanged[code, state] > 0
                    fitting += counts[at, state] * (unchanged[code, state] > 0)
            is_compared = known > 0 and allowed < states and (shares[at] >= 0.5 or fitting > 0)
            differs = is_compared and fitting < _AGREEING_SHARE * known
            gaps = gaps + gaps + np.uint64(compared > 0 and not run)
            mismatches = mismatches + mismatches + np.uint64(differs)
            if gaps & middle:
                gaps_by_mismatches[set_bits(mismatches & window)] += 1
            agreeing += is_compared - differs
            gained += is_compared - 3 * differs
            if gained < 0:
                gained, begun = 0, residue + 1
            elif gained >= best:
                best, start, end = gained, begun, residue + 1
            compared, run = compared + is_compared, run + 1
            # A few matches between two gaps may be chance, and do not part them.
            if run == _NEAR:
                compared, inserted, skipped = compared + min(inserted, skipped), 0, 0
        elif step == SECOND_ONLY or shares[column] >= 0.5:
            inserted, skipped, run = (
                inserted + (step == SECOND_ONLY),
                skipped + (step == FIRST_ONLY),
                0,
            )
        column, residue = column + (step != SECOND_ONLY), residue + (step != FIRST_ONLY)
    compared += min(inserted, skipped)
    usual, count, crowded = 2 * _NEAR * (1 - agreeing / max(compared, 1)), 0, 0
    for near in range(len(gaps_by_mismatches)):
        count += gaps_by_mismatches[near]
        crowded += gaps_by_mismatches[near] * (near > _FEW + 3 * usual)
    return agreeing, compared, count, crowded, start, end
