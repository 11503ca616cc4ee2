"""The best way to read DNA as a gene, given a relative's codons.

Frameshifts are steps of the alignment, as in MACSE (Ranwez, Harispe, Delsuc and Douzery 2011).
"""

from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel

# A step of a reading: where its bases end, how many they are, and the guide's codon or -1.
END, SIZE, PARTNER = range(3)
NOTHING = np.float32(-1e9)

_MATCH, _ENTRY, _INSERTION, _DELETION = 0, 1, 2, 3
# These are followed by the same step with two bases.
_EXTRA, _PARTIAL = 4, 6
_SOURCE, _LONGER_INSERTION, _LONGER_DELETION = 7, 8, 16


class Costs(NamedTuple):
    """In bits. `local` is for starting or ending inside the guide."""

    frameshift: np.float32
    gap_open: np.float32
    gap_extend: np.float32
    local: np.float32


@helper
def _unaligned(scores: Array, own: Array, frameshift: float) -> Array:
    """Let each score grow by codons and frameshifts, and return the last step's size, or 0."""
    sizes = np.zeros(len(scores), np.uint8)
    for end in range(1, len(scores)):
        for size in range(min(3, end), 0, -1):
            score = scores[end - size] + (own[end] if size == 3 else -frameshift)
            if score > scores[end]:
                scores[end], sizes[end] = score, size
    return sizes


@kernel
def best_reading(
    words: Array,
    own: Array,
    starts: Array,
    ends: Array,
    guide: Array,
    table: Array,
    costs: Costs,
    low: int,
    high: int,
) -> tuple[Array, float]:
    """The steps of the gene, last first, and its score in bits.

    For i from 0 to the number of bases, `words[s - 1, i]` is the row of `table` for the s bases
    that end at i, and `own[i]` what that codon scores by itself. A gene may start at i for
    `starts[i]`, and end there for `ends[i]`. It has a head B and a tail A that are not aligned,
    and between them a stretch H that is, with i // 3 + low <= j <= i // 3 + high:

        B[i]    = max(starts[i], B[i-3] + own[i], B[i-s] - frameshift)             s = 1, 2
        H[i, j] = max(max(H[i-3, j-1], B[i-3] - local) + own[i] + table[codon, guide[j-1]],
                      H[i-s, j] - frameshift,
                      H[i-s, j-1] - frameshift + table[s bases, guide[j-1]],
                      affine gaps of whole codons)
        A[i]    = max(B[i], H[i, j] - local, A[i-3] + own[i], A[i-s] - frameshift)
    """
    bases, codons = len(own) - 1, len(guide)
    head = starts.copy()
    head_sizes = _unaligned(head, own, costs.frameshift)
    tail, exits = head.copy(), np.zeros(bases + 1, np.int32)
    best, inserted = np.full((4, codons + 2), NOTHING), np.full((4, codons + 2), NOTHING)
    moves = np.empty((bases + 1, min(high - low + 1, codons)), np.uint8)
    for i in range(3, bases + 1):
        first, last = max(1, i // 3 + low), min(codons, i // 3 + high)
        if first > last:
            continue
        now, one, two, three = best[i & 3], best[(i - 1) & 3], best[(i - 2) & 3], best[(i - 3) & 3]
        gap, earlier_gap = inserted[i & 3], inserted[(i - 3) & 3]
        by_one, by_two, by_three = table[words[0, i]], table[words[1, i]], table[words[2, i]]
        now[first - 1] = now[last + 1] = gap[last + 1] = deleted = NOTHING
        entry = head[i - 3] - costs.local
        for j in range(first, last + 1):
            partner, flags = guide[j - 1], 0
            score, move = three[j - 1], _MATCH
            entering = head[i - 3] if j == 1 else entry
            if entering > score:
                score, move = entering, _ENTRY
            score += own[i] + by_three[partner]
            opened, longer = three[j] - costs.gap_open, earlier_gap[j] - costs.gap_extend
            flags |= _LONGER_INSERTION * (longer > opened)
            gap[j] = max(opened, longer) + own[i]
            opened, longer = now[j - 1] - costs.gap_open, deleted - costs.gap_extend
            flags |= _LONGER_DELETION * (longer > opened)
            deleted = max(opened, longer)
            others = (
                gap[j],
                deleted,
                one[j] - costs.frameshift,
                two[j] - costs.frameshift,
                one[j - 1] - costs.frameshift + by_one[partner],
                two[j - 1] - costs.frameshift + by_two[partner],
            )
            for other in range(6):
                if others[other] > score:
                    score, move = others[other], _INSERTION + other
            now[j], moves[i, j - first] = score, move | flags
            leaving = score if j == codons else score - costs.local
            if leaving > tail[i]:
                tail[i], exits[i] = leaving, j
    tail_sizes = _unaligned(tail, own, costs.frameshift)
    end = np.argmax(tail + ends)

    steps, count, i = np.empty((bases, 3), np.int32), 0, end
    j, state, sizes = 0, _MATCH, tail_sizes
    for part in range(2):
        while sizes[i]:
            steps[count, END], steps[count, SIZE], steps[count, PARTNER] = i, sizes[i], -1
            count, i = count + 1, i - sizes[i]
        j, sizes = exits[i] if part == 0 else 0, head_sizes
        while j:
            flags = moves[i, j - max(1, i // 3 + low)]
            move = flags & _SOURCE if state == _MATCH else state
            if move == _DELETION:
                state, j = _DELETION if flags & _LONGER_DELETION else _MATCH, j - 1
                continue
            state = _INSERTION if move == _INSERTION and flags & _LONGER_INSERTION else _MATCH
            size = 3 if move < _EXTRA else 1 + move % 2
            is_paired = move <= _ENTRY or move >= _PARTIAL
            steps[count, END], steps[count, SIZE] = i, size
            steps[count, PARTNER] = j - 1 if is_paired else -1
            count, i, j = count + 1, i - size, 0 if move == _ENTRY else j - is_paired
    return steps[:count], tail[end] + ends[end]
