"""The common columns of an aligned family, and each sequence's posteriors against them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, offsets_of
from msadb.core.family import Family
from msadb.core.monitor import Monitor
from msadb.pairwise.annotated_profiles import TypePlaces
from msadb.pairwise.executor import Threads
from msadb.pairwise.kernels.pair_hmm import FEATURES, GAP_AFTER, GAP_BEFORE, Query
from msadb.pairwise.pair_model import letter_odds, pair_model
from msadb.pairwise.posteriors import posterior_records
from msadb.pairwise.profiles import Profile
from msadb.pairwise.records import Batch, Packed
from msadb.pairwise.source import batches_of

# A column is kept if it is at least this full, beside the fullest.
_LEAST_OCCUPANCY = 0.3
# How much of a column's odds comes from the substitution table, rather than from its own counts.
_SMOOTHING = 0.7
# A gap after a column weighs a multiple of its residues' own, and more where the family has one.
_RESIDUE_GAPS, _SEEN_GAPS = 2.0, 0.2
_TARGETS_PER_BATCH = 96


@dataclass(frozen=True, eq=False)
class FamilyProfile:
    """`odds` is letters × columns, and `features` has a row per column; see `kernels.pair_hmm`."""

    odds: Array
    features: Array
    # In an annotated family: its commonest types, and each column's shares of them.
    types: tuple[TypePlaces, Array] | None = None

    @classmethod
    def of(
        cls, profile: Profile, alphabet: Alphabet, types: TypePlaces | None = None
    ) -> "FamilyProfile":
        """From the profile of an aligned group."""
        sums, states = profile.sums.astype(float), len(alphabet.states)
        occupancy = sums[:, -1] / profile.weight
        is_kept = occupancy >= _LEAST_OCCUPANCY * occupancy.max()
        kept = np.flatnonzero(is_kept)

        counts = sums[kept, FEATURES : FEATURES + states] + 1e-9
        shares = counts / counts.sum(axis=1, keepdims=True)
        background = (counts.sum(axis=0) + 1) / (counts.sum() + states)
        # Plain sums, since a matrix product's last bits differ between CPUs.
        expected = (shares[:, :, None] * pair_model(alphabet).odds[:states, :states]).sum(axis=1)
        seen = shares / background * (expected * background).sum(axis=1, keepdims=True)
        odds = letter_odds((_SMOOTHING * expected + (1 - _SMOOTHING) * seen).T, alphabet)

        features = sums[kept, :FEATURES] / sums[kept, -1:]
        inserted = np.maximum.reduceat(np.where(is_kept, 0, occupancy), kept)
        deleted = np.abs(np.diff(occupancy[kept], append=occupancy[kept[-1]]))
        after = _RESIDUE_GAPS * features[:, GAP_AFTER] + _SEEN_GAPS * (inserted + deleted)
        features[:, GAP_AFTER], features[:, GAP_BEFORE] = after, np.r_[after[0], after[:-1]]
        shared = (types, types.shares(sums[kept])) if types else None
        return cls(odds, features.astype(np.float32), shared)

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.features)

    def records(
        self, family: Family, members: Array, threads: int, monitor: Monitor
    ) -> dict[int, Array]:
        """Each member's record, with the profile as its first side. These are never stored."""
        # Each query gets batches of its own, so pretending to have several shares out the work.
        queries = family.lengths[members].argsort(kind="stable").argsort() // _TARGETS_PER_BATCH
        batches = batches_of(family, queries, members, self.work(family, queries, members))
        found: dict[int, Array] = {}
        monitor.begin("Comparing with the family's profile", len(members))
        for result in Threads(threads).run(self, family, batches):
            if result:
                (_, targets), (words, sizes) = result
                records = [words[start:end] for start, end in pairwise(offsets_of(sizes).tolist())]
                found.update(zip(targets.tolist(), records, strict=True))
            monitor.advance(len(targets) if result else 0)
        return found

    def work(self, family: Family, first: Array, second: Array) -> Array:
        """See `Computation`."""
        return self.width * family.lengths[second]

    def compute(self, family: Family, batch: Batch) -> Packed:
        """See `Computation`. The profile stands in for the batch's query."""
        columns = np.arange(self.width, dtype=np.uint32)
        model, levels = pair_model(family.alphabet), np.zeros(len(batch.targets), np.uint8)
        query = Query(columns, self.features, self.odds, model.gaps[None])
        if self.types and any(family.segments[target] for target in batch.targets.tolist()):
            places, shares = self.types
            query = query._replace(
                symbols=columns + np.uint32(self.odds.shape[1]),
                annotated=np.column_stack([columns, columns]).astype(np.int64),
                factors=places.factors_against(shares, family),
            )
        return posterior_records(query, family, model.features(family), batch.targets, levels)
