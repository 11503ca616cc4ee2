"""Neighbourhoods of segments, their consistency scores, and the alignment of segment lists.

Segments are numbered member by member: member m has `firsts[m]` to `firsts[m + 1]`. Tables are
segments × segments (float32, in bits), with `INCOMPARABLE` for two types or for a single member.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import kernel

INCOMPARABLE = -1e30


@kernel
def spread_scores(
    scores: Array, starts: Array, pairs: Array, firsts: Array, types: Array, bits: float, seg: Array
) -> None:
    """SEG for each two segments of one type, from the records of `local_segments`.

    Pair p's segment scores begin at `scores[starts[p]]`, and `pairs[p]` are its two members.
    """
    for pair in range(len(pairs)):
        at, one, other = starts[pair], pairs[pair, 0], pairs[pair, 1]
        for s in range(firsts[one], firsts[one + 1]):
            for t in range(firsts[other], firsts[other + 1]):
                if types[s] == types[t]:
                    seg[s, t] = seg[t, s] = bits * scores[at]
                    at += 1


@kernel
def consistency_rows(
    seg: Array, as_neighbour: Array, firsts: Array, member: int, power: int, score: Array
) -> None:
    """SCORE between one member's segments and those of later members.

    `as_neighbour[u, t]` is SEG(t, u) if u is a neighbour of t, and else `INCOMPARABLE`.

        best_l(s,t) = max over u of member l of as_neighbour[u,s] + as_neighbour[u,t]
        SCORE(s,t)  = (1 + #{l: best_l exists}) ^ power · (SEG(s,t) + Σ_l best_l(s,t))
    """
    start, incomparable, zero = firsts[member + 1], np.float32(INCOMPARABLE), np.float32(0)
    later = len(seg) - start
    best, total = np.full(later, incomparable), np.empty(later, np.float32)
    count = np.empty(later, np.float32)
    for s in range(firsts[member], start):
        for t in range(later):
            total[t], count[t] = seg[s, start + t], 1
        for third in range(len(firsts) - 1):
            has_neighbour = False
            for u in range(firsts[third], firsts[third + 1]):
                with_s, with_later = as_neighbour[u, s], as_neighbour[u, start:]
                if with_s >= 0:
                    has_neighbour = True
                    for t in range(later):
                        both = with_s + with_later[t]
                        best[t] = both if both > best[t] else best[t]
            if has_neighbour:
                for t in range(later):
                    total[t] += best[t] if best[t] >= 0 else zero
                    count[t] += np.float32(best[t] >= 0)
                    best[t] = incomparable
        for t in range(later):
            factor = count[t] if power == 1 else count[t] * count[t]
            score[s, start + t] = score[start + t, s] = (
                factor * total[t] if total[t] >= 0 else incomparable
            )


@kernel
def global_scores(score: Array, gaps: Array, firsts: Array, member: int, found: Array) -> None:
    """Needleman-Wunsch between one member's segments and each later member's, into `found`.

    G[s,t] = max(G[s-1,t-1] + SCORE(s,t), G[s-1,t] - gaps[s], G[s,t-1] - gaps[t])
    """
    row = np.empty(len(gaps) + 1)
    for other in range(member + 1, len(firsts) - 1):
        start, count = firsts[other], firsts[other + 1] - firsts[other]
        row[0] = 0
        for t in range(count):
            row[t + 1] = row[t] - gaps[start + t]
        for s in range(firsts[member], firsts[member + 1]):
            diagonal = row[0]
            row[0] -= gaps[s]
            for t in range(count):
                matched, diagonal = diagonal + score[s, start + t], row[t + 1]
                row[t + 1] = max(matched, row[t + 1] - gaps[s], row[t] - gaps[start + t])
        found[member, other] = found[other, member] = row[count]
