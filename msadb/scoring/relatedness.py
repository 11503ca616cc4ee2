"""Finding rows that are no more like the others than chance would make them.

A row's evidence is the score of its best stretch as aligned, less the bits that it takes to name
such a stretch (Karlin and Altschul, 1990). It is the mean of two such figures: against the other
rows' profile, which finds remote members, and against the single best row, which finds a member of
a small subfamily. Low evidence counts against a row only where the others are clearly related. In a
family of remote proteins it is normal.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, row_ranges
from msadb.core.layout import Layout, PackedLayout
from msadb.core.monitor import Monitor
from msadb.core.threads import threaded_map
from msadb.pairwise.matrices import load_matrix
from msadb.scoring.kernels.relatedness import best_pairs, count_letters, profile_bits
from msadb.scoring.row_statistics import neighbour_order, row_sums, spanning_rows

# Chosen on families of HOMSTRAD, Rfam, SABRE and coding genes; see `benchmarks.contaminants`.
_CHANCE_BITS, _CLEAR_BITS, _STRONG_BITS = 1, 8, 60
# A row gets more benefit of the doubt for each halving of the family's evidence below strong...
_BITS_PER_HALVING = 2.5
# ...and less, up to this much, if no other row is about as long.
_ODD_LENGTH_BITS = 4
# The aligner's own confidence in the row counts up to this much, for or against it.
_CONFIDENCE_BITS = 4
# The most rows that may be strangers, beside a clear family and beside a strong one.
_CLEAR_SHARE, _STRONG_SHARE = 0.2, 0.4
_MOST_STEPS, _FEWEST_PARTNERS = 30_000_000, 30
_ROWS_PER_SEARCH = 2000
_ACQUITTING_BITS = _CHANCE_BITS + _ODD_LENGTH_BITS + _CONFIDENCE_BITS


@dataclass(frozen=True, eq=False)
class _Model:
    """Scores in bits. `prior` is how many rows the matrix is worth in a profile's column."""

    matrix: Array
    background: Array
    gap_open: float
    gap_extend: float
    prior: float


def rows_without_relative(
    alignment: Alignment, monitor: Monitor | None = None, threads: int = 1
) -> list[int]:
    """The rows that have no relative, if the rest is a family. Of two rows, neither is blamed."""
    if np.count_nonzero(alignment.layout.lengths) < 3:
        return []
    evidence = row_evidence(alignment, monitor, threads)
    judged = evidence[~np.isnan(evidence)]
    if len(judged) < 3:
        return []
    typical, oddness = np.median(np.sort(judged)[1:]), _oddness(alignment.layout.lengths)
    halvings = np.log2(_STRONG_BITS / np.clip(typical, _CLEAR_BITS, _STRONG_BITS))
    margin = evidence - _CHANCE_BITS + _BITS_PER_HALVING * halvings - _ODD_LENGTH_BITS * oddness
    margin += _CONFIDENCE_BITS * _assurance(alignment)
    rows = np.flatnonzero(margin < 0)
    if typical < _CLEAR_BITS:  # Among remote rows, only a length like no other's tells.
        odd = np.flatnonzero(oddness >= 1)
        return odd.tolist() if len(odd) == 1 and margin[odd[0]] < 0 else []
    share = _STRONG_SHARE if typical >= _STRONG_BITS else _CLEAR_SHARE
    if len(rows) <= share * len(judged):
        return rows.tolist()
    # A small family's remote member must not hide a stranger.
    return [int(rows[margin[rows].argmin()])] if len(rows) <= 2 else []


def row_evidence(alignment: Alignment, monitor: Monitor | None = None, threads: int = 1) -> Array:
    """Each row's bits beyond chance; NaN if it is too short to tell. High ones are lower bounds."""
    layout, model = alignment.layout, _model(alignment.alphabet)
    costs, states = (model.gap_open, model.gap_extend), len(model.background)
    lengths = layout.lengths.clip(1)
    monitor = monitor or Monitor()
    monitor.begin("Looking for unrelated sequences", 3 * len(layout))
    known, by_profile = _against_profile(alignment, model, monitor, threads)
    by_profile -= np.log2(lengths * float(lengths.max()))
    chance = np.log2(lengths * (float(lengths.sum()) - lengths))
    # Half of a perfect match must be enough, or a true relative could not show itself.
    can_tell = known * (model.background @ model.matrix.diagonal()[:states]) / 2 > chance
    evidence = np.where(can_tell, (by_profile - chance) / 2, np.nan)
    doubtful = np.flatnonzero(evidence < _STRONG_BITS)
    if not len(doubtful):
        return evidence
    reach = max(_FEWEST_PARTNERS, _MOST_STEPS // (len(doubtful) * 2 * int(lengths.mean() + 1)))
    order = neighbour_order(alignment)
    places = np.argsort(order)
    steps = np.arange(1, min(reach, len(order)))
    steps = np.column_stack([steps, -steps]).ravel()
    is_settled = (evidence[doubtful] >= _CLEAR_BITS) & (len(order) > _FEWEST_PARTNERS)
    if isinstance(layout, PackedLayout):  # Only the rows that are compared are spelled out.
        near = order.take(places[doubtful, None] + np.r_[0, steps], mode="clip")
        needed = np.unique(near)
        alignment, order = replace(alignment, tree=None).take(needed), needed.searchsorted(order)
    offsets, texts = alignment.layout.offsets, [row.residues for row in alignment.sequences]
    rows = alignment.layout.columns, offsets, alignment.alphabet.joined_codes(texts, offsets)

    # Among many clear rows the doubtful ones hardly move the median, and only need acquitting.
    is_large = len(order) > _ROWS_PER_SEARCH and 4 * np.count_nonzero(~is_settled) < len(order)

    def add_best_pairs(search: tuple[Array, Array]) -> int:
        chosen, tried = search
        is_doubted = is_large & (evidence[chosen] < _CLEAR_BITS)
        bits = 2 * (np.where(is_doubted, _ACQUITTING_BITS, _STRONG_BITS) - evidence[chosen])
        best_pairs(*rows, model.matrix, order, places[chosen], tried, *costs, bits)
        evidence[chosen] += bits / 2
        return len(chosen) * len(tried)

    searches = [
        (group[start : start + _ROWS_PER_SEARCH], tried)
        for group, tried in ((doubtful[is_settled], steps[:4]), (doubtful[~is_settled], steps))
        for start in range(0, len(group), _ROWS_PER_SEARCH)
    ]
    work = sum(len(chosen) * len(tried) for chosen, tried in searches)
    for done in threaded_map(add_best_pairs, searches, threads * (len(layout) > _ROWS_PER_SEARCH)):
        monitor.advance(len(layout) * done / work)
    return evidence


def _against_profile(
    alignment: Alignment, model: _Model, monitor: Monitor, threads: int
) -> tuple[Array, Array]:
    """Each row's number of unambiguous residues, and its bits against the other rows' profile."""
    layout, states = alignment.layout, len(model.background)
    counts = np.zeros((layout.width, len(alignment.alphabet.letters)), np.int32)
    known, bits = np.empty(len(layout), np.int64), np.empty(len(layout))
    blocks = list(row_ranges(layout.offsets))

    def arrays(start: int, stop: int) -> tuple[Array, Array, Array]:
        block = layout.block(start, stop)
        return block.columns, block.offsets, alignment.residue_codes(start, stop)

    for start, stop in blocks:
        count_letters(*arrays(start, stop), states, counts, known[start:stop])
        monitor.advance(stop - start)
    profile = _profile(layout, counts, model)

    def score(block: tuple[int, int]) -> int:
        own = bits[slice(*block)]
        profile_bits(*arrays(*block), *profile, model.gap_open, model.gap_extend, own)
        return len(own)

    for done in threaded_map(score, blocks, threads):
        monitor.advance(done)
    return known, bits


def _assurance(alignment: Alignment) -> Array | float:
    """From 1 if a row's confidence is the usual one, to −1 if it is a quarter of that."""
    if alignment.residue_confidence is None:
        return 0.0
    layout = alignment.layout
    means = row_sums(alignment.residue_confidence, layout.offsets) / layout.lengths.clip(1)
    return (np.log2(means.clip(5) / max(5, np.median(means))) + 1).clip(-1, 1)


def _oddness(lengths: Array) -> Array:
    """From 0 if another row is as long, to 1 if the nearest length is off by a factor of √2."""
    order = np.argsort(lengths)
    steps = np.diff(np.log2(lengths[order].clip(1)), prepend=-np.inf, append=np.inf)
    return (2 * np.minimum(steps[:-1], steps[1:])).clip(max=1)[np.argsort(order)]


def _profile(layout: Layout, counts: Array, model: _Model) -> tuple[Array, Array]:
    """Each letter's score in each column if one of its kind is left out, and the gap lengths."""
    states = len(model.background)
    definite = counts[:, :states].astype(np.float32)
    odds = np.exp2(model.matrix[:states, :states], dtype=np.float32)
    others = (definite.sum(axis=1, keepdims=True) - 1).clip(1)
    by_matrix = (definite @ odds - odds.diagonal()) / others
    by_counts = (definite - 1) / others / model.background.astype(np.float32)
    trust = (others - 1) / (others - 1 + model.prior)
    scores = np.zeros(counts.shape, np.float32)
    scores[:, :states] = np.log2((trust * by_counts + (1 - trust) * by_matrix).clip(1e-3))
    scores[definite.sum(axis=1) < 2] = 0
    occupancy = counts.sum(axis=1)
    scores[occupancy < 2] = np.nan
    # Only a column that most of the other rows fill makes a gap.
    is_match = 2 * occupancy >= (spanning_rows(layout) - 1).clip(1)
    return scores, np.concatenate([[0], np.cumsum(is_match)])


@cache
def _model(alphabet: Alphabet) -> _Model:
    size = len(alphabet.letters)
    matrix = np.zeros((size, size))
    if alphabet is Alphabet.NUCLEOTIDE:
        # Log-odds of about 64% identity, with transitions as likely as both transversions.
        distance = np.subtract.outer(np.arange(4), np.arange(4)) % 4
        matrix[:4, :4] = np.array([1.35, -1.4, -0.6, -1.4])[distance]
        return _Model(matrix, np.full(4, 0.25), 5.0, 0.8, 4.0)
    matrix[:20, :20] = load_matrix("BLOSUM62", alphabet)[:20, :20] * 0.47
    # The frequencies under which the matrix is one of log-odds.
    background = np.linalg.solve(np.exp2(matrix[:20, :20]), np.ones(20))
    return _Model(matrix, background / background.sum(), 4.5, 0.4, 10.0)
