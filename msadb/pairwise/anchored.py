"""Posteriors of long pairs, computed only between the words that the two sequences share."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, offsets_of
from msadb.core.family import Family, digest
from msadb.pairwise.divergence import WORD_SIZE, levels_of
from msadb.pairwise.kernels.kmer_band import pair_band
from msadb.pairwise.kernels.kmer_chains import probe_words
from msadb.pairwise.kernels.pair_hmm import LANES
from msadb.pairwise.kernels.posterior_records import HEADER_WORDS, record_of_cells
from msadb.pairwise.pair_model import pair_model
from msadb.pairwise.posteriors import THRESHOLD, with_levels
from msadb.pairwise.profiles import BYTES_PER_BAND_CELL, Band, profile_of, with_posteriors
from msadb.pairwise.records import Batch, Packed
from msadb.pairwise.sparse_scores import SparseScores

_KERNEL_VERSION = 3
# Where anchors fail, the band is narrowed about the straight line until it has this many cells.
_LARGEST_BAND = 16_000_000
_CELLS_PER_ROW = 2000
_TRIED_BANDS, _USUAL_BAND, _KEPT_CELLS = 3, 4_000_000, 8_000_000
_FIXED_BYTES = 30_000_000
# The profiles' posteriors alone, under the pair model as it is.
_PLAIN_POSTERIORS = np.array([1.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0])


@dataclass(frozen=True)
class AnchoredScheme:
    """A `PairScheme` with the records of `PosteriorScheme`, in time linear in the length."""

    alphabet: Alphabet

    @cached_property
    def digest(self) -> bytes:
        """See `PairScheme`."""
        return digest(f"anchored {_KERNEL_VERSION} ".encode() + pair_model(self.alphabet).digest)

    @property
    def label(self) -> str:
        """See `PairScheme`."""
        return f"anchored {self.alphabet} posteriors"

    def work(self, family: Family, first: Array, second: Array) -> Array:
        """See `PairScheme`."""
        return family.lengths[second] * _CELLS_PER_ROW

    def compute(self, family: Family, batch: Batch) -> Packed:
        """See `PairScheme`."""
        query = family[batch.query]
        query_profile, records, levels = profile_of(family, batch.query, 1.0), [], []
        for target in batch.targets.tolist():
            rows, (band, level) = int(family.lengths[target]), _band(family, target, batch.query)
            nothing = SparseScores.empty(rows, len(query))
            profiles = profile_of(family, target, 1.0), query_profile
            cells = with_posteriors(
                nothing, *profiles, band, self.alphabet, _PLAIN_POSTERIORS, level=level
            )
            jumps = len(cells.columns) * (2 + int(np.diff(band.starts).max()) // 256)
            record = np.empty(HEADER_WORDS + rows + len(query) + jumps, np.uint16)
            records.append(record[: record_of_cells(*cells, THRESHOLD, record)].copy())
            levels.append(level)
        sizes = np.array([len(record) for record in records], np.uint32)
        return with_levels(Packed(np.concatenate(records), sizes), np.array(levels))


def _band(family: Family, member: int, other: int) -> tuple[Band, int]:
    """The band with a row for each residue of `member`, and the pair's level of divergence."""
    alphabet, one, two = family.alphabet, family[member], family[other]
    shorter = min(len(one), len(two))
    # Longer sequences need longer words, or most would repeat.
    size = WORD_SIZE[alphabet] + (shorter > 50_000)
    lows, highs, chain, same, compared = pair_band(one, two, len(alphabet.states), size)
    band = _narrowed(np.maximum(lows[1:] - 1, 0), highs[1:], chain, len(two))
    return band, int(levels_of(alphabet, same, compared, shorter))


def _narrowed(lows: Array, highs: Array, chain: Array, width: int) -> Band:
    """The band in whole vectors. If it is too large, it becomes a strip along the chain."""
    rows, reach, line = len(lows), width, None
    while True:
        firsts = lows // LANES * LANES
        sizes = np.maximum(highs - 1, lows) // LANES * LANES + LANES - firsts
        if sizes.sum() <= _LARGEST_BAND or not reach:
            return Band(firsts, offsets_of(sizes))
        if line is None:
            ends = np.stack([chain[:, :2], chain[:, :2] + chain[:, 2:] - 1], axis=1).reshape(-1, 2)
            corners = np.r_[-1, ends[:, 0], rows], np.r_[-1, ends[:, 1], width]
            line = np.interp(np.arange(-1, rows + 1), *corners).astype(np.int64)
        reach = reach * 3 // 4
        lows, highs = (line[:-2] - reach).clip(lows, highs), (line[2:] + reach).clip(lows, highs)


def anchored_memory(family: Family, threads: int) -> int:
    """Bytes of working memory, from the bands of the members that share the fewest words."""
    longest, shares = int(family.lengths.argmax()), np.empty(len(family))
    words, everyone = (
        (len(family.alphabet.states), WORD_SIZE[family.alphabet]),
        np.arange(len(family)),
    )
    probe_words(family.codes, family.offsets, family[longest], everyone, *words, shares)
    unshared = (1 - shares) * family.lengths
    tried = np.argsort(-unshared, kind="stable")[:_TRIED_BANDS].tolist()
    cells = max(_band(family, *pair)[0].size for pair in combinations([*tried, longest], 2))
    cells = min(max(2 * cells, _USUAL_BAND), _LARGEST_BAND, int(family.lengths[longest]) ** 2)
    # Scratch memory stays from smaller bands while one that is too large for it has its own.
    # Further threads do not all have their largest band at once.
    first, further = cells + _KEPT_CELLS * (cells > _KEPT_CELLS), 3 * cells // 4
    cells = first + (min(threads, len(family)) - 1) * further
    return cells * BYTES_PER_BAND_CELL + _FIXED_BYTES
