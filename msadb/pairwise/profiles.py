"""Profiles under the pair model, and their posteriors within a band."""

from functools import cache
from typing import NamedTuple

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.kernels.scratch import scratch
from msadb.pairwise.divergence import level_tables
from msadb.pairwise.kernels.group_profiles import sequence_profile
from msadb.pairwise.kernels.pair_hmm import FEATURES, LANES
from msadb.pairwise.kernels.profile_posteriors import KEPT_CELLS_PER_COLUMN, add_profile_posteriors
from msadb.pairwise.pair_model import letter_shares, pair_model
from msadb.pairwise.sparse_scores import SparseScores

LARGEST_BAND = 8_000_000
BYTES_PER_BAND_CELL = 16


class Profile(NamedTuple):
    """A row of sums per column (see `kernels.group_profiles`), and the members' total weight."""

    sums: Array
    weight: float


class Band(NamedTuple):
    """Row i begins at column `lows[i]` and has the cells `starts[i]` to `starts[i + 1]`."""

    lows: Array
    starts: Array

    @property
    def size(self) -> int:
        """The number of cells."""
        return int(self.starts[-1])


def profile_of(family: Family, member: int, weight: float) -> Profile:
    """The profile of one sequence."""
    codes, letter_rows = family[member], profile_letters(family.alphabet)
    sums = np.empty((len(codes), FEATURES + letter_rows.shape[1]), np.float32)
    features = pair_model(family.alphabet).features(family)[family.offsets[member] :]
    sequence_profile(codes, features, letter_rows, weight, sums)
    return Profile(sums, weight)


def with_posteriors(
    cells: SparseScores,
    first: Profile,
    second: Profile,
    band: Band,
    alphabet: Alphabet,
    given: Array,
    level: int = 0,
) -> SparseScores:
    """The cells in the band, mixed with the profiles' posteriors at a `level` of divergence.

    See the kernel for `given`.
    """
    capacity = min(band.size, KEPT_CELLS_PER_COLUMN * (len(first.sums) + len(second.sums)))
    starts = np.empty_like(band.starts)
    columns, scores = np.empty(capacity, np.int32), np.empty(capacity, np.float32)
    support, odds = scratch("profile", 2 * band.size, np.float32).reshape(2, band.size)
    made = add_profile_posteriors(
        *(first.sums, second.sums, first.weight, second.weight),
        *(state_log_odds(alphabet, level), level_tables(alphabet)[1][level], given),
        *(cells.starts, cells.columns, cells.scores, *band),
        *(support, odds, scratch("table", band.size, np.float64)),
        *(starts, columns, scores),
    )
    return SparseScores(starts, columns[capacity - made :], scores[capacity - made :], cells.width)


def profile_letters(alphabet: Alphabet) -> Array:
    """Each letter's part of a profile's row."""
    return _tables(alphabet)[0]


def state_log_odds(alphabet: Alphabet, level: int = 0) -> Array:
    """Each state's log odds, in the layout of a profile's row past its features."""
    return _tables(alphabet)[1][level]


@cache
def _tables(alphabet: Alphabet) -> tuple[Array, Array]:
    """Each letter's part of a profile's row, and each level's log odds in the same layout."""
    sets = alphabet.state_sets()
    states = sets.shape[1]
    size = states + 1 + -(states + 1) % LANES
    letter_rows = np.zeros((len(sets), size), np.float32)
    letter_rows[:, :states] = letter_shares(alphabet)
    letter_rows[:, -1] = 1
    odds, gaps = level_tables(alphabet)
    log_odds = np.zeros((len(gaps), states, size), np.float32)
    by_level = odds.reshape(len(gaps), len(sets), -1)[:, :states, :states]
    log_odds[:, :, :states] = np.log(by_level, dtype=float).round(6)
    return letter_rows, log_odds
