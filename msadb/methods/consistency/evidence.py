"""What the landmarks say about the columns of a group; see `kernels.evidence`."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array, offsets_of
from msadb.core.family import Family
from msadb.methods.consistency.kernels import evidence as kernels
from msadb.methods.consistency.kernels.subtrees import Leaves
from msadb.pairwise.divergence import LONG_LEVEL
from msadb.pairwise.kernels.posterior_records import DIVERGENCE_SHIFT, HEADER_WORDS
from msadb.pairwise.pair_model import pair_model
from msadb.pairwise.profiles import profile_letters
from msadb.pairwise.records import PairRecords
from msadb.pairwise.sparse_scores import SparseScores

_NO_RECORD = np.empty(0, np.uint16)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Landmark residues by columns, and the group's width and total weight."""

    starts: Array
    columns: Array
    weights: Array
    width: int
    weight: float

    def plus(
        self, other: "Evidence", moves: Array, other_moves: Array, width: int, prune: float
    ) -> "Evidence":
        """Both groups' evidence with columns moved, less what is below `prune` of the weight."""
        capacity = len(self.columns) + len(other.columns) + 1
        starts = np.empty_like(self.starts)
        columns, weights = np.empty(capacity, np.int32), np.empty(capacity, np.float32)
        weight = self.weight + other.weight
        size = kernels.add_evidence(
            *(self.starts, self.columns, self.weights, moves),
            *(other.starts, other.columns, other.weights, other_moves),
            prune * weight,
            starts,
            columns,
            weights,
        )
        return Evidence(starts, columns[:size], weights[:size], width, weight)

    def moved(self, moves: Array, width: int) -> "Evidence":
        """The same evidence with column c at `moves[c]`."""
        return Evidence(self.starts, moves[self.columns], self.weights, width, self.weight)

    def shared_with(
        self, other: "Evidence", row_weights: Array, prune: float = 0.0
    ) -> SparseScores:
        """For each two columns, the mean probability that they meet in one landmark residue.

        Those below `prune` of their row's largest are left out.
        """
        starts = np.empty(self.width + 1, np.int64)
        capacity = 64 * self.width + 2 * other.width
        scaled = row_weights * np.float32(1 / (self.weight * other.weight))
        while True:
            columns, scores = np.empty(capacity, np.int32), np.empty(capacity, np.float32)
            size = kernels.shared_evidence(
                *(self.starts, self.columns, self.weights),
                *(other.starts, other.columns, other.weights),
                *(scaled, other.width, prune, starts, columns, scores),
            )
            if size >= 0:
                return SparseScores(starts, columns[:size], scores[:size], other.width)
            capacity *= 4


class MemberRecords(NamedTuple):
    """Where one member's record with each landmark lies in `words`, and its role in it."""

    words: Array
    starts: Array
    ends: Array
    roles: Array

    def detached(self) -> "MemberRecords":
        """The same records, without the words of other members."""
        words = [self.words[start:end] for start, end in zip(self.starts, self.ends, strict=True)]
        bounds = offsets_of(self.ends - self.starts)
        return MemberRecords(np.concatenate(words), bounds[:-1], bounds[1:], self.roles)

    def without_remote(self, chosen: Array) -> "MemberRecords":
        """These records, with those of the `chosen` landmarks emptied if they are not close."""
        is_remote = np.isin(self.words[self.starts + 1] >> DIVERGENCE_SHIFT, (0, LONG_LEVEL))
        ends = np.minimum(self.ends, self.starts + HEADER_WORDS)
        return self._replace(ends=np.where(chosen & is_remote, ends, self.ends))


def records_by_member(
    family: Family, landmarks: Array, members: Array, records: PairRecords
) -> list[MemberRecords]:
    """The records of `landmark_pairs`, for each member."""
    member, other = family.first_copies[members, None], family.first_copies[landmarks]
    # The last role is for the family's profile, which is always the first side.
    roles = np.full((len(members), len(landmarks) + 1), kernels.AS_SECOND, np.uint8)
    roles[:, :-1][member < other], roles[:, :-1][member == other] = (
        kernels.AS_FIRST,
        kernels.AS_ITSELF,
    )
    starts, ends = np.zeros((2, len(members), len(landmarks)), np.int64)
    starts[member != other], ends[member != other] = records.starts, records.ends
    return [MemberRecords(records.words, *row) for row in zip(starts, ends, roles, strict=True)]


@dataclass(frozen=True, eq=False)
class LandmarkPosteriors:
    """The records of some members with every landmark, and with the family's profile if any.

    `offsets` has each landmark's first row of evidence; the profile's columns come last.
    """

    family: Family
    offsets: Array
    with_landmarks: dict[int, MemberRecords]
    with_profile: dict[int, Array] = field(default_factory=dict)

    def evidence(self, member: int, weight: float, self_share: float) -> Evidence:
        """The evidence of one sequence. As a landmark, it matches itself with `self_share`."""
        records, length = self.with_landmarks[member], int(self.family.lengths[member])
        last = self.with_profile.get(member, _NO_RECORD)
        capacity = int((records.ends - records.starts).sum()) + len(last) + length
        starts = np.empty(self.offsets[-1] + 1, np.int32)
        columns, weights = np.empty(capacity, np.int32), np.empty(capacity, np.float32)
        size = kernels.sequence_evidence(
            *(records.words, records.starts, records.ends, last, records.roles, self.offsets),
            *(length, weight, weight * self_share, starts, columns, weights),
        )
        return Evidence(starts, columns[:size], weights[:size], length, weight)

    def leaves(self) -> Leaves:
        """All of this in a few arrays. The largest source of records is not copied."""
        family, members = self.family, list(self.with_landmarks)
        sources, *fields = zip(*self.with_landmarks.values(), strict=True)
        distinct = sorted({id(words): words for words in sources}.values(), key=len, reverse=True)
        firsts = dict(zip(map(id, distinct), offsets_of(list(map(len, distinct))), strict=False))
        starts, ends, roles = (np.zeros((len(family), len(f[0])), f[0].dtype) for f in fields)
        starts[members], ends[members], roles[members] = fields
        shifts = np.array([firsts[id(words)] for words in sources])[:, None]
        starts[members] += shifts
        ends[members] += shifts
        bounds = offsets_of(list(map(len, self.with_profile.values())))
        last = np.zeros((len(family), 2), np.int64)
        last[list(self.with_profile)] = np.column_stack([bounds[:-1], bounds[1:]])
        last += sum(map(len, distinct[1:]))
        more = np.concatenate([_NO_RECORD, *distinct[1:], *self.with_profile.values()])
        features, letters = pair_model(family.alphabet).features, profile_letters(family.alphabet)
        residues = family.codes, family.offsets, features(family), letters
        return Leaves(*residues, self.offsets, distinct[0], more, starts, ends, roles, last)


def landmark_pairs(family: Family, landmarks: Array, members: Array) -> tuple[Array, Array]:
    """Each member with each landmark that has other content."""
    rows, columns = np.nonzero(family.first_copies[members, None] != family.first_copies[landmarks])
    return members[rows], landmarks[columns]
