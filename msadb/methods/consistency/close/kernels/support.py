"""How sure the residues of a cluster's rows are of their columns, without any landmark.

Between close sequences, what is in doubt is where exactly a gap lies, and whether an end belongs
where it was laid. Each gap is slid both ways and each end is cut back, one residue at a time, and
every such alignment is weighed by its odds against the other rows.
"""

from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel

CERTAIN = 255
# The odds that an end is not homologous, before its letters are seen.
CLIPPED = 2.0**-15
_NEGLIGIBLE, _OVERWHELMING = 1e-8, 1e200
_NO_RESIDUE = 255


class Profile(NamedTuple):
    """The columns that most rows have, as `letters` of columns × states.

    `ranks` has the position among them of each of the cluster's columns, or -1. `odds` is
    letters × states.
    """

    letters: Array
    ranks: Array
    odds: Array


@kernel
def count_letters(codes: Array, columns: Array, counts: Array) -> None:
    """Add a row to columns × (states + 1). The last count is that of ambiguous letters."""
    for residue in range(len(codes)):
        counts[np.uint64(columns[residue]), min(codes[residue], counts.shape[1] - 1)] += 1


@helper
def _odds(code: int, rank: int, profile: Profile, held: Array) -> float:
    """A letter against a column, less the letter that its own row `held` there."""
    summed = known = 0.0
    for state in range(profile.odds.shape[1]):
        count = profile.letters[rank, state] - (held[rank] == state)
        summed, known = summed + count * profile.odds[code, state], known + count
    return summed / known if known else 1.0


@helper
def _slide(
    codes: Array, profile: Profile, held: Array, move: tuple[int, ...], weights: Array
) -> tuple[int, float]:
    """The weights of giving up 1, 2, … matches for others. Returns their number and their sum.

    `move` has the residue and the rank of the first old match and of the first new one, then the
    way in which both go on and the most steps. A new residue of -1 means no new matches.
    """
    residue, rank, new_residue, new_rank, way, most = move
    weight, total, steps = CLIPPED if new_residue < 0 else 1.0, 0.0, 0
    while steps < most and weight > _NEGLIGIBLE * (1 + total):
        shift = way * steps
        weight /= _odds(codes[residue + shift], rank + shift, profile, held)
        if new_residue >= 0:
            weight *= _odds(codes[new_residue + shift], new_rank + shift, profile, held)
        weights[steps] = weight = min(weight, _OVERWHELMING)
        total, steps = total + weight, steps + 1
    return steps, total


@helper
def _cast_doubt(support: Array, move: tuple[int, ...], weights: Array, total: float) -> None:
    """Each residue is left the share of the weight in which it stays where it is."""
    residue, _, new_residue, _, way, _ = move
    moved = 0.0
    for step in range(len(weights) - 1, -1, -1):
        moved += weights[step]
        stays = np.uint8(CERTAIN * max(1 - moved / total, 0) + 0.5)
        support[residue + way * step] = min(support[residue + way * step], stays)
        if new_residue >= 0:
            support[new_residue + way * step] = min(support[new_residue + way * step], stays)


@kernel
def own_support(codes: Array, columns: Array, profile: Profile, support: Array) -> None:
    """For each residue of a row, the chance that it lies right, in 255ths."""
    held = np.full(len(profile.letters), _NO_RESIDUE, np.uint8)
    # The row's gapless blocks: first residue, first rank and length.
    blocks, count, last = np.empty((len(codes), 3), np.int64), 0, -2
    for residue in range(len(codes)):
        support[residue], rank = CERTAIN, profile.ranks[np.uint64(columns[residue])]
        if rank >= 0:
            held[np.uint64(rank)] = codes[residue]
            if rank != last + 1:
                if count:
                    blocks[count - 1, 2] += residue
                blocks[count, 0], blocks[count, 1], blocks[count, 2] = residue, rank, -residue
                count += 1
        elif count:
            blocks[count - 1, 2] -= 1
        last = rank if rank >= 0 else -2
    if not count:
        return
    blocks[count - 1, 2] += len(codes)
    left, right = np.empty(len(codes)), np.empty(len(codes))
    for border in range(count + 1):
        one, two = blocks[max(border - 1, 0)], blocks[min(border, count - 1)]
        end, end_rank = one[0] + one[2], one[1] + one[2]
        is_inner = 0 < border < count
        back = (end - 1, end_rank - 1, two[0] - 1 if is_inner else -1, two[1] - 1, -1, one[2])
        forth = (two[0], two[1], end if is_inner else -1, end_rank, 1, two[2])
        lefts, left_sum = _slide(codes, profile, held, back, left) if border else (0, 0.0)
        rights, right_sum = (
            _slide(codes, profile, held, forth, right) if border < count else (0, 0.0)
        )
        _cast_doubt(support, back, left[:lefts], 1 + left_sum + right_sum)
        _cast_doubt(support, forth, right[:rights], 1 + left_sum + right_sum)


@kernel
def add_support(columns: Array, support: Array, sums: Array) -> None:
    """Add residues to columns × (their number, their total support)."""
    for residue in range(len(columns)):
        column = np.uint64(columns[residue])
        sums[column, 0] += 1
        sums[column, 1] += support[residue]


@helper
def _shared(own: int, count: int, total: int) -> int:
    return int(own * (total - own) / (max(count - 1, 1) * CERTAIN) + 0.5)


@kernel
def support_of_certain(sums: Array, most: Array) -> Array:
    """What `share_support` makes of a certain residue in each column, as nearly all are."""
    shared = np.empty(len(sums), np.uint8)
    for column in range(len(sums)):
        value = _shared(np.int64(CERTAIN), sums[column, 0], sums[column, 1])
        shared[column] = min(max(value, 0), most[column])
    return shared


@kernel
def share_support(
    columns: Array, sums: Array, most: Array, of_certain: Array, support: Array
) -> None:
    """Multiply each residue's support by the mean of its column's others, up to `most` there."""
    for residue in range(len(columns)):
        column, own = np.uint64(columns[residue]), np.int64(support[residue])
        if own == CERTAIN:
            support[residue] = of_certain[column]
        else:
            support[residue] = min(_shared(own, sums[column, 0], sums[column, 1]), most[column])
