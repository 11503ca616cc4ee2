"""Sparse match posteriors of pairs under the fitted pair-HMM."""

from dataclasses import dataclass, field
from functools import cached_property
from math import isqrt
from typing import Any, NamedTuple

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, offsets_of, ragged_take
from msadb.core.family import Family, digest
from msadb.core.monitor import Monitor
from msadb.kernels.scratch import scratch
from msadb.kernels.vector import compiles_for, shape_of
from msadb.pairwise.annotation_prior import (
    Factors,
    annotated_features,
    annotation_prior,
    fitted_factors,
)
from msadb.pairwise.divergence import LONG_DNA, divergence_levels, level_tables
from msadb.pairwise.kernels.match_factors import OCTET, Vectors
from msadb.pairwise.kernels.pair_hmm import (
    FEATURES,
    LANES,
    RESCALE_ROWS,
    STATE_HEAD,
    WORDS_PER_RESIDUE,
    Query,
    Tables,
    Targets,
    posterior_batch,
)
from msadb.pairwise.kernels.path_records import HEADER_WORDS as PATH_HEADER_WORDS
from msadb.pairwise.kernels.posterior_paths import best_paths
from msadb.pairwise.kernels.posterior_records import DIVERGENCE_SHIFT, SCORE_UNIT, SHARPNESS_UNIT
from msadb.pairwise.pair_model import pair_model
from msadb.pairwise.paths import Paths
from msadb.pairwise.records import Batch, Packed, PairRecords

THRESHOLD = 0.06
# Raise it when the kernels, the levels or the annotation prior would give other records.
_KERNEL_VERSION = 2
_TABLE_CELLS = 4_000_000
_WORDS_PER_RESIDUE_TYPICAL = 2
_WORDS_PER_CALL = 200_000
_PATHS_PER_CALL = 1000
# Twice the lanes take half as long again, while their tables stay in the processor's caches.
_WIDE_LANES, _MOST_CELLS_FOR_WIDE = 2 * LANES, 600_000


class _Arithmetic(NamedTuple):
    """A float type, the integers for its bits and their upper half, and its working range."""

    real: Any
    whole: Any
    half: Any
    top: int
    floor: float


_SINGLE = _Arithmetic(np.float32, np.int32, np.uint16, 40, 2.0**-90)
_DOUBLE = _Arithmetic(np.float64, np.int64, np.uint32, 850, 2.0**-950)


@dataclass(frozen=True)
class PosteriorScheme:
    """For each two residues, the probability that they are aligned, where it is above 0.06."""

    alphabet: Alphabet
    factors: Factors = field(default_factory=fitted_factors)

    @cached_property
    def digest(self) -> bytes:
        """See `PairScheme`."""
        head = f"posterior {_KERNEL_VERSION} {THRESHOLD} {self.factors} "
        names = (None, LONG_DNA) if self.alphabet is Alphabet.NUCLEOTIDE else (None,)
        return digest(head.encode() + b"".join(pair_model(self.alphabet, n).digest for n in names))

    @property
    def label(self) -> str:
        """See `PairScheme`."""
        return f"{self.alphabet} posteriors"

    def work(self, family: Family, first: Array, second: Array) -> Array:
        """See `PairScheme`."""
        return family.lengths[first] * family.lengths[second]

    def compute(self, family: Family, batch: Batch) -> Packed:
        """See `PairScheme`."""
        features = annotated_features(family, self.factors)
        query = query_of(family, batch.query, self.factors, features)
        levels = divergence_levels(family, *batch)
        return with_levels(
            posterior_records(query, family, features, batch.targets, levels), levels
        )


def with_levels(packed: Packed, levels: Array) -> Packed:
    """The same records, with each pair's level of divergence put into its header."""
    packed.words[offsets_of(packed.sizes)[:-1] + 1] |= levels.astype(np.uint16) << DIVERGENCE_SHIFT
    return packed


def query_of(
    family: Family, member: int, factors: Factors, features: Array, model: str | None = None
) -> Query:
    """A member, with its annotations. `features` are the whole family's."""
    residues = slice(family.offsets[member], family.offsets[member + 1])
    letters, (odds, gaps) = family[member].astype(np.uint32), level_tables(family.alphabet, model)
    features = features[residues]
    if not family.segments[member]:
        return Query(letters, features, odds, gaps)
    prior, width = annotation_prior(family), odds.shape[1]
    combined = prior.kinds[residues].astype(np.int64) * width + letters
    distinct, numbers = np.unique(combined, return_inverse=True)
    kinds, kind_numbers = np.unique(distinct // width, return_inverse=True)
    annotated = np.column_stack([distinct % width, kind_numbers])
    symbols = (numbers + width).astype(np.uint32)
    return Query(symbols, features, odds, gaps, annotated, prior.rows(kinds, factors))


def posterior_records(
    query: Query,
    family: Family,
    features: Array,
    members: Array,
    levels: Array,
    vectors: Vectors | None = None,
    threshold: float = THRESHOLD,
) -> Packed:
    """The query's records with some members, shortest first. `features` are the whole family's."""
    residues = family.codes, features, annotation_prior(family).kinds
    targets = Targets(*residues, family.offsets[members], family.lengths[members], levels)
    attempts = [
        _attempt(query, _some(targets, part), _SINGLE, lanes, vectors, threshold)
        for part, lanes in _by_lanes(len(members), len(query.symbols) * targets.lengths[-1])
    ]
    parts, agreed = [part for part, _ in attempts], np.concatenate([mask for _, mask in attempts])
    if agreed.all():
        return joined(parts)
    redone, _ = _attempt(query, _some(targets, ~agreed), _DOUBLE, LANES, vectors, threshold)
    order = np.arange(len(agreed))
    order[~agreed] = len(agreed) + np.arange(len(redone.sizes))
    words, sizes = joined([*parts, redone])
    return Packed(words[ragged_take(offsets_of(sizes), order)[0]], sizes[order])


def _some(targets: Targets, chosen: slice | Array) -> Targets:
    *residues, starts, lengths, levels = targets
    return Targets._make((*residues, starts[chosen], lengths[chosen], levels[chosen]))


def _attempt(
    query: Query,
    targets: Targets,
    arithmetic: _Arithmetic,
    lanes: int,
    vectors: Vectors | None,
    threshold: float,
) -> tuple[Packed, Array]:
    """The targets' records, and whether the arithmetic sufficed for each."""
    count, columns, rows = len(targets.starts), len(query.symbols), int(targets.lengths[-1])
    row_vectors = FEATURES + query.odds.shape[1] + len(query.annotated)
    block_rows, state_rows, state_size = _plan_tables(rows, columns, row_vectors, lanes)
    factors = None
    if vectors is not None:
        cells = block_rows * columns + OCTET + vectors.query.shape[1]
        factors = scratch("match factors", cells * lanes, arithmetic.real)
    capacity = (WORDS_PER_RESIDUE + 2 * RESCALE_ROWS) * (rows + columns)
    tables = Tables(
        arithmetic.top,
        arithmetic.floor,
        block_rows,
        scratch("rows", state_rows * state_size, arithmetic.real).reshape(state_rows, -1),
        scratch("profile", block_rows * row_vectors * lanes, arithmetic.real),
        scratch("table", block_rows * columns * lanes, arithmetic.half),
        np.empty(lanes, arithmetic.whole),
        scratch("words", lanes * capacity, np.uint16).reshape(lanes, capacity),
    )
    words = scratch("records", tables.records.size + _WORDS_PER_CALL, np.uint16)
    sizes, agreed = np.empty(count, np.uint32), np.empty(count, np.bool_)
    shape, parts, done = shape_of(arithmetic.real, lanes), [], 0
    while done < count:
        rest = _some(targets, slice(done, None))
        finished, size = posterior_batch(
            shape,
            query,
            rest,
            tables,
            threshold,
            words,
            sizes[done:],
            agreed[done:],
            vectors,
            factors,
        )
        parts.append(words[:size].copy())
        done += finished
    return Packed(np.concatenate(parts), sizes), agreed


def _by_lanes(count: int, most_cells: int) -> list[tuple[slice, int]]:
    """A batch in one or two parts, each with its number of lanes, which no record depends on."""
    suits_wide = count > LANES and most_cells <= _MOST_CELLS_FOR_WIDE
    if not (suits_wide and compiles_for("avx512f")):
        return [(slice(count), LANES)]
    spare = count % _WIDE_LANES
    if 0 < spare <= LANES:
        return [(slice(spare), LANES), (slice(spare, count), _WIDE_LANES)]
    return [(slice(count), _WIDE_LANES)]


def joined(parts: list[Packed]) -> Packed:
    """The records of all parts, in their order."""
    return parts[0] if len(parts) == 1 else Packed(*map(np.concatenate, zip(*parts, strict=True)))


def _plan_tables(
    rows: int, columns: int, row_vectors: int = 0, lanes: int = LANES
) -> tuple[int, int, int]:
    """The rows kept at a time, and the shape of the states with their checkpoints."""
    kept_per_row = max(columns, 2 * row_vectors, 100)
    block_rows = min(rows, max(_TABLE_CELLS // kept_per_row, isqrt(6 * rows)))
    block_rows += -block_rows % RESCALE_ROWS
    return block_rows, 4 + rows // block_rows, lanes * (STATE_HEAD + 3 * columns)


def posterior_memory(
    family: Family, threads: int, with_profile: bool = False, with_vectors: bool = False
) -> int:
    """Bytes of working memory for computing a family's posteriors."""
    shorter, longer = np.sort(family.lengths)[-2:].tolist()
    block_rows, state_rows, state_size = _plan_tables(longer, shorter)
    # Up to twice the limit, a smaller pair in wide lanes can need more than the largest in narrow.
    lanes = _WIDE_LANES if shorter * longer <= 2 * _MOST_CELLS_FOR_WIDE else LANES
    tables = (6 if with_vectors else 2) * lanes * block_rows * shorter + 4 * state_rows * state_size
    if with_profile:
        columns = int(np.median(family.lengths))
        tables += 4 * LANES * columns * _plan_tables(longer, columns, columns)[0]
    return min(threads, len(family)) * tables


def records_memory(family: Family, pairs: float) -> int:
    """Bytes that hold so many of a family's posterior records."""
    return int(pairs * (150 + 2 * _WORDS_PER_RESIDUE_TYPICAL * family.lengths.mean()))


def most_accurate_paths(
    records: PairRecords, family: Family, first: Array, second: Array, monitor: Monitor
) -> Paths:
    """For each pair `first < second`, the path with the largest sum of posteriors."""
    lengths = family.lengths[first], family.lengths[second]
    bounds = offsets_of(lengths[0] + lengths[1] + PATH_HEADER_WORDS)
    parts, sizes = [], np.empty(len(records), np.int64)
    monitor.begin("Finding paths", len(records))
    for start in range(0, len(records), _PATHS_PER_CALL):
        block = slice(start, min(len(records), start + _PATHS_PER_CALL))
        words = np.empty(bounds[block.stop] - bounds[start], np.uint16)
        spans = records.starts[block], records.ends[block], lengths[0][block], lengths[1][block]
        parts.append(words[: best_paths(records.words, *spans, words, sizes[block])].copy())
        monitor.advance(block.stop - start)
    offsets = offsets_of(sizes)
    return Paths(PairRecords(np.concatenate(parts), offsets[:-1], offsets[1:]))


def sharpness(records: PairRecords) -> Array:
    """Each pair's sum of squared posteriors: about its residues aligned with certainty."""
    return (records.header(0) & (1 << 16 + DIVERGENCE_SHIFT) - 1) / SHARPNESS_UNIT


def bit_scores(records: PairRecords) -> Array:
    """Each pair's log-odds score, summed over all alignments."""
    return records.header(1) / SCORE_UNIT
