"""Posteriors of long pairs, computed only between the words that the two sequences share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, offsets_of
from msadb.core.family import Family, digest
from msadb.kernels.anchors import ABSENT, doubt_lone_links, find_words, index_words
from msadb.kernels.pair_hmm import LANES
from msadb.kernels.posterior_records import HEADER_WORDS, record_of_cells
from msadb.pairwise.cells import Cells, Chain
from msadb.pairwise.pair_model import pair_model
from msadb.pairwise.posteriors import THRESHOLD
from msadb.pairwise.profiles import BYTES_PER_BAND_CELL, Band, profile_of, with_posteriors
from msadb.pairwise.records import Batch, Packed

_KERNEL_VERSION = 1
_WORD_SIZE = {Alphabet.PROTEIN: 5, Alphabet.NUCLEOTIDE: 11}
_SLOTS_PER_WORD = 8
# Where anchors fail, the band is narrowed about the straight line until it has this many cells.
_LARGEST_BAND = 16_000_000
_CELLS_PER_ROW = 2000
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
        query, states = family[batch.query], len(self.alphabet.states)
        # Longer sequences need longer words, or most would repeat.
        size = _WORD_SIZE[self.alphabet] + (len(query) > 50_000)
        table = np.full(_SLOTS_PER_WORD * len(query), ABSENT, np.int32)
        words = np.empty(len(query), np.int64)
        index_words(query, states, size, table, words)
        query_profile, records = profile_of(family, batch.query, 1.0), []
        for target in batch.targets.tolist():
            rows = int(family.lengths[target])
            starts, columns = np.empty(rows + 1, np.int64), np.empty(rows, np.int32)
            found = find_words(family[target], states, size, table, words, starts, columns)
            hits = Cells(starts, columns[:found], np.ones(found, np.float32), len(query))
            chain = hits.best_chain()
            doubt_lone_links(chain.partners, size, chain.scores)
            profile = profile_of(family, target, 1.0)
            band = _narrowed(Band.around(chain, profile, query_profile, 0.5), chain)
            cells = with_posteriors(
                hits, profile, query_profile, band, self.alphabet, _PLAIN_POSTERIORS
            )
            jumps = len(cells.columns) * (2 + int(np.diff(band.starts).max()) // 256)
            record = np.empty(HEADER_WORDS + rows + len(query) + jumps, np.uint16)
            records.append(record[: record_of_cells(*cells, THRESHOLD, record)].copy())
        return Packed(np.concatenate(records), np.array([len(r) for r in records], np.uint32))


def _narrowed(band: Band, chain: Chain) -> Band:
    """The fall-back for large stretches without anchors: a strip along the line across them."""
    if band.size <= _LARGEST_BAND:
        return band
    rows, firm = len(band.lows), np.flatnonzero(chain.scores)
    corners = np.r_[-1, firm, rows], np.r_[-1, chain.partners[firm], chain.width]
    line = np.interp(np.arange(-1, rows + 1), *corners).astype(np.int64)
    highs = band.lows + np.diff(band.starts)
    reach = chain.width
    while True:
        reach = reach * 3 // 4
        lows = np.maximum(band.lows, (line[:-2] - reach) // LANES * LANES)
        sizes = np.minimum(highs, (line[2:] + reach) // LANES * LANES + LANES) - lows
        if sizes.sum() <= _LARGEST_BAND or not reach:
            return Band(lows, offsets_of(sizes))


def anchored_memory(family: Family, threads: int) -> int:
    """Bytes of working memory, halfway between anchors that all hold and that all fail."""
    longest = int(family.lengths.max())
    band = min(_LARGEST_BAND, longest**2) * BYTES_PER_BAND_CELL
    return min(threads, len(family)) * (band // 2 + 500 * longest)
