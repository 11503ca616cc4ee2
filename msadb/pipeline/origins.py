"""Bringing circular sequences to a common origin.

Each is compared with a pivot, the longest. Both are opened inside their longest shared stretch, so
that one chain of words runs all the way round. That chain carries places from one to the other.

The sequences are turned to a common strand, and to the origin that most of them have, or else that
of the longest. Genomes that were sequenced without their ends are opened where those are missing.
With `--to` and `extend`, the old rows set both. The record's `reversed` names the rows that were
reverse-complemented, and `rotated` gives each row's `shift`: the number of bases that were then
moved from its start to its end. Annotations and genes move along, and the project keeps each
sequence as it was given.

The origin is found from shared words, which needs about 75% identity. A sequence that matches no
other stays as it is, with a notice. Without the option, sequences that clearly start elsewhere get
a notice; of a large family, up to 200 are looked at.
"""

from dataclasses import dataclass, replace

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.pairwise.kernels.kmer_chains import COLUMN, LENGTH, ROW
from msadb.pipeline.coding.open_frames import words_of
from msadb.pipeline.kernels import word_chain

_SHORT_WORD, _LONG_WORD, _LONGEST_FOR_SHORT = 8, 11, 2000
# The bits that a chain needs beyond those that name its place.
_MARGIN_BITS = 25
# Sequences that are unrelated to one pivot get another, so many times.
_MOST_PIVOTS = 8
# Without being asked, only so much is looked at, and only this gain in bits is worth a notice.
_SAMPLED_MEMBERS, _SAMPLED_RESIDUES, _SHORTEST_SUSPECT = 200, 2_000_000, 100
_NOTICED_BITS, _NOTICED_SHARE = 80, 0.02
# A seam is where a member lacks so many of the pivot's bases. Smaller gaps shift a diagonal so far.
_SHORTEST_SEAM, _DRIFT = 20, 30
# A genome that was sequenced without its ends has a seam there, which is a weak vote for an origin.
_SEAM_VOTE = 0.45


@dataclass(frozen=True, eq=False)
class _Circle:
    """A member's chain with the pivot. Both count from where they were opened, at `openings`.

    The chain has a last run of no length at the two ends, which closes it. `gain` is in bits, over
    the chain of the two as they are.
    """

    chain: Array
    openings: tuple[int, int]
    bits: float
    gain: float

    @classmethod
    def of(cls, member: Array, pivot: Array) -> "_Circle | None":
        """None if the two share no more than chance gives."""
        size = _SHORT_WORD if len(pivot) <= _LONGEST_FOR_SHORT else _LONG_WORD
        straight, straight_bits = word_chain(member, pivot, size)
        if not len(straight):
            return None
        row, column, _ = straight[straight[:, LENGTH].argmax()].tolist()
        chain, bits = word_chain(np.roll(member, -row), np.roll(pivot, -column), size)
        if bits < np.log2(len(member) * len(pivot)) + _MARGIN_BITS:
            return None
        closed = np.vstack([[0, 0, 0], chain, [len(member), len(pivot), 0]])
        return cls(closed, (row, column), bits, bits - straight_bits)

    def own_origin(self) -> tuple[int, int]:
        """The first place on the pivot that the member's origin may stand for, and how many do."""
        run, inside = self._run_at(ROW, 0)
        _, column, length = self.chain[run].tolist()
        if inside < length and (inside or run < 1):
            return column + inside + self.openings[1], 1
        if not inside:  # At a run's start, which is the end of the stretch before it.
            run -= 1
        start = int(self.chain[run, COLUMN] + self.chain[run, LENGTH])
        return start + self.openings[1], int(self.chain[run + 1, COLUMN]) - start + 1

    def with_seams(self, member: Array, pivot: Array) -> tuple["_Circle", Array]:
        """The chain with a run of no length on either side of each seam.

        Also the first place on the pivot that each seam skips, and how many it does.
        """
        member, pivot = np.roll(member, -self.openings[0]), np.roll(pivot, -self.openings[1])
        starts, ends = self.chain[:-1, :2] + self.chain[:-1, LENGTH, None], self.chain[1:, :2]
        lacking = np.diff(ends - starts).ravel()
        runs = np.flatnonzero(lacking >= _SHORTEST_SEAM)
        before = np.zeros((len(runs), 3), self.chain.dtype)
        for seam, (start, end) in enumerate(zip(starts[runs], ends[runs], strict=True)):
            stretches = member[start[ROW] : end[ROW]], pivot[start[COLUMN] : end[COLUMN]]
            before[seam, :2] = start + _seam(*stretches)
        after = before + np.outer(lacking[runs], np.arange(3) == COLUMN)
        added = np.stack([before, after], axis=1).reshape(-1, 3)
        chain = np.insert(self.chain, (runs + 1).repeat(2), added, axis=0)
        skipped = np.column_stack([before[:, COLUMN] + self.openings[1], lacking[runs]])
        return replace(self, chain=chain), skipped

    def shift_to(self, origin: int) -> int:
        """The member's residue that stands for this one of the pivot."""
        run, inside = self._run_at(COLUMN, origin)
        (row, column, length), (next_row, next_column, _) = self.chain[run : run + 2].tolist()
        ahead = next_column - column - inside
        place = row + inside
        if inside >= length:  # Between two runs, the nearer one's diagonal goes on.
            place = next_row - ahead if ahead <= inside - length else place
            place = min(max(place, row + length), next_row)
        return int((place + self.openings[0]) % self.chain[-1, ROW])

    def _run_at(self, side: int, position: int) -> tuple[int, int]:
        """The last run that starts at or before a position, and how far before."""
        opened = (position - self.openings[side]) % int(self.chain[-1, side])
        run = int(np.searchsorted(self.chain[:, side], opened, "right")) - 1
        return run, opened - int(self.chain[run, side])


def _seam(shorter: Array, longer: Array) -> int:
    """How many bases of the shorter stretch go with the longer one's start; the rest end it.

    The chain cannot tell, since it skips repeats such as the two LTRs of a retrovirus.
    """
    own, theirs = (words_of(codes, _SHORT_WORD).astype(np.int64) for codes in (shorter, longer))
    if not len(own):
        return len(shorter) // 2
    spacing = len(longer) + 2 * _DRIFT
    known = np.sort(theirs * spacing + np.arange(len(theirs)))
    at_start = own * spacing + np.arange(len(own))
    near_start, near_end = (
        np.searchsorted(known, keys + _DRIFT) > np.searchsorted(known, keys - _DRIFT)
        for keys in (at_start, at_start + len(longer) - len(shorter))
    )
    gains = np.r_[0, (near_start.astype(int) - near_end).cumsum()]
    best = np.flatnonzero(gains == gains.max())
    return int(best[len(best) // 2]) + _SHORT_WORD // 2


def origin_shifts(family: Family, settled: Array) -> tuple[Array, Array]:
    """For each member, the residue at which it should start; and a mask of those without a match.

    The origin is that of the `settled` members, which stay. Without any, it is the one that most
    members have already.
    """
    shifts, is_alone = np.zeros(len(family), np.int64), np.zeros(len(family), bool)
    fixed = np.unique(family.first_copies[settled])
    waiting = _longest_first(family, np.setdiff1d(family.first_copies, fixed))
    pivots = _longest_first(family, fixed)
    for _ in range(_MOST_PIVOTS):
        if not waiting:
            break
        is_fixed = bool(pivots)
        pivot = (pivots or waiting).pop(0)
        found = ((member, _Circle.of(family[member], family[pivot])) for member in waiting)
        circles = {member: circle for member, circle in found if circle}
        length = int(family.lengths[pivot])
        owns = np.array([circle.own_origin() for circle in circles.values()], int).reshape(-1, 2)
        seamed = [circles[member].with_seams(family[member], family[pivot]) for member in circles]
        seams = np.concatenate([owns[:0], *(skipped for _, skipped in seamed)])
        shifts[pivot] = origin = 0 if is_fixed else _commonest_origin(owns, seams, length)
        for member, (circle, skipped), (start, count) in zip(circles, seamed, owns, strict=True):
            shift = 0 if (origin - start) % length < count else circle.shift_to(origin)
            # Chance matches blur a seam, so a member that starts close to it starts at it.
            is_at_seam = ((origin - skipped[:, 0]) % length <= skipped[:, 1]).any()
            is_near = min(shift, family.lengths[member] - shift) <= _DRIFT
            shifts[member] = 0 if is_at_seam and is_near else shift
        is_alone[pivot] = not (circles or is_fixed) and len(np.unique(family.keys)) > 1
        waiting = [member for member in waiting if member not in circles]
    is_alone[waiting] = True
    return shifts[family.first_copies], is_alone[family.first_copies]


def suspected_rotations(family: Family, settled: Array) -> Array:
    """A mask of members that clearly start elsewhere than most. A large family is only sampled."""
    members = np.flatnonzero(family.lengths >= _SHORTEST_SUSPECT)
    free = np.setdiff1d(members, settled)[:_SAMPLED_MEMBERS]
    free = free[: 2 + np.searchsorted(family.lengths[free].cumsum(), _SAMPLED_RESIDUES)]
    is_suspect = np.zeros(len(family), bool)
    if len(members) < 2 or not len(free):
        return is_suspect
    pool = settled if len(settled) else members
    pivot, related = int(pool[family.lengths[pool].argmax()]), []
    for member in free[free != pivot].tolist():
        if circle := _Circle.of(family[member], family[pivot]):
            related.append(member)
            is_suspect[member] = circle.gain > max(_NOTICED_BITS, _NOTICED_SHARE * circle.bits)
    if not len(settled) and 2 * is_suspect.sum() > len(related) + 1:
        # Then it may be the pivot that stands apart, and those that agree with it.
        sample = np.union1d(related, [pivot])
        shifts, _ = origin_shifts(family.take(sample), settled)
        is_suspect[sample] = np.minimum(shifts, family.lengths[sample] - shifts) > _NOTICED_BITS / 2
    return is_suspect


def _longest_first(family: Family, members: Array) -> list[int]:
    return members[np.argsort(-family.lengths[members], kind="stable")].tolist()


def _commonest_origin(owns: Array, seams: Array, length: int) -> int:
    """The place on the pivot that the most members' origins stand for. Its own wins a tie."""
    votes = _coverage(owns, length) + _SEAM_VOTE * _coverage(seams, length)
    votes[0] += 1
    return int(votes.argmax())


def _coverage(arcs: Array, length: int) -> Array:
    """How many arcs, each a start and a length, cover each place of a circle."""
    starts = arcs[:, 0] % length
    changes = np.bincount(starts, minlength=2 * length + 1)
    changes -= np.bincount(starts + arcs[:, 1].clip(max=length), minlength=2 * length + 1)
    return changes.cumsum()[:-1].reshape(2, length).sum(axis=0)
