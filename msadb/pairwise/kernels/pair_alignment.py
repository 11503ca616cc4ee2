"""Optimal pairwise alignment with affine gaps: one query against a target in each lane."""

from typing import Any

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.kernels.jit import helper, kernel
from msadb.kernels.vector import bits, load, maximum, splat, store, where
from msadb.pairwise.kernels.path_records import HEADER_WORDS, finish_record, push_steps

GLOBAL, OVERLAP, LOCAL = 0, 1, 2


@kernel
def align_batch(
    shape: Any,
    query: Array,
    codes: Array,
    starts: Array,
    lengths: Array,
    matrix: Array,
    opening: int,
    extension: int,
    mode: int,
    lowest: int,
    work: Array,
    trace: Array,
    words: Array,
    sizes: Array,
) -> int:
    """Write a path record per target to `words` and its size to `sizes`; return their total.

    With i over the target, j over the query, and `opening` the cost of a gap's first residue:

        D[i,j] = max(H[i-1,j] - opening, D[i-1,j] - extension)
        R[i,j] = max(H[i,j-1] - opening, R[i,j-1] - extension)
        H[i,j] = max(H[i-1,j-1] + matrix[t_i, q_j], D[i,j], R[i,j], 0 if local)

    Targets are sorted by length. `work` holds 2(m + 1) + letters + 2 vectors and `trace` one
    integer of four bits per lane for each cell. `lowest` is below every real score.
    """
    lanes, m, letters = len(shape), len(query), len(matrix)
    scores_at = 2 * (m + 1)
    row_best_at = scores_at + letters
    best = np.empty((lanes, 3), np.int64)
    opens, extends = splat(shape, opening), splat(shape, extension)
    floor, one = splat(shape, 0 if mode == LOCAL else lowest), splat(shape, 1)
    used = 0
    # Empty lanes cost least beside the shortest targets.
    for end in range((len(starts) - 1) % lanes + 1, len(starts) + 1, lanes):
        batch = max(0, end - lanes)
        filled = end - batch
        for j in range(m + 1):
            store(work, 2 * j, splat(shape, _border(j, opening, extension, mode)))
            store(work, 2 * j + 1, splat(shape, lowest))
        for lane in range(filled):
            best[lane, 0], best[lane, 1], best[lane, 2] = 0, 0, m
        for i in range(1, lengths[batch + filled - 1] + 1):
            for lane in range(lanes):
                target = batch + min(lane, filled - 1)
                letter = codes[starts[target] + min(i, lengths[target]) - 1]
                for other in range(letters):
                    work[np.uint64((scores_at + other) * lanes + lane)] = matrix[letter, other]
            diagonal = load(shape, work, 0)
            cell = splat(shape, _border(i, opening, extension, mode))
            store(work, 0, cell)
            opened, right = cell - opens, splat(shape, lowest)
            row_best, row_best_j, position = floor, one, one
            for j in range(m):
                above = load(shape, work, 2 * j + 2)
                down_opened, down_kept = above - opens, load(shape, work, 2 * j + 3) - extends
                down = maximum(down_opened, down_kept)
                right_kept = right - extends
                right = maximum(opened, right_kept)
                match = diagonal + load(shape, work, scores_at + query[j])
                upper = maximum(maximum(match, floor), down)
                cell = maximum(upper, right)
                trace[np.uint64((i - 1) * m + j)] = bits(down > match, right > upper) | (
                    bits(down_kept > down_opened, right_kept > opened) << (2 * lanes)
                )
                store(work, 2 * j + 2, cell)
                store(work, 2 * j + 3, down)
                diagonal, opened = above, cell - opens
                if mode == LOCAL:
                    row_best_j = where(cell > row_best, position, row_best_j)
                    row_best = maximum(cell, row_best)
                    position = position + one
            store(work, row_best_at, row_best)
            store(work, row_best_at + 1, row_best_j)
            for lane in range(filled):
                if i <= lengths[batch + lane]:
                    last_row = i == lengths[batch + lane]
                    if mode == LOCAL:
                        score = work[row_best_at * lanes + lane]
                        if score > best[lane, 0]:
                            best[lane, 0], best[lane, 1] = score, i
                            best[lane, 2] = work[(row_best_at + 1) * lanes + lane]
                    elif mode == OVERLAP or last_row:
                        for j in range(1 if mode == OVERLAP and last_row else m, m + 1):
                            score = work[2 * j * lanes + lane]
                            if mode == GLOBAL or score >= best[lane, 0]:
                                best[lane, 0], best[lane, 1], best[lane, 2] = score, i, j
        for lane in range(filled):
            start = starts[batch + lane]
            target_codes = codes[start : start + lengths[batch + lane]]
            size = _trace_back(
                trace, lanes, lane, query, target_codes, matrix, opening, extension, mode,
                best[lane, 0], best[lane, 1], best[lane, 2], words[used:],
            )  # fmt: skip
            sizes[batch + lane] = size
            used += size
    return used


@helper
def _border(position: int, opening: int, extension: int, mode: int) -> int:
    return -opening - (position - 1) * extension if mode == GLOBAL and position else 0


@helper
def _trace_back(
    trace: Array,
    lanes: int,
    lane: int,
    query: Array,
    target: Array,
    matrix: Array,
    opening: int,
    extension: int,
    mode: int,
    score: int,
    i: int,
    j: int,
    record: Array,
) -> int:
    m = len(query)
    size = push_steps(record, np.int64(HEADER_WORDS), np.int64(FIRST_ONLY), m - j)
    size = push_steps(record, size, np.int64(SECOND_ONLY), len(target) - i)
    step, single = np.int64(MATCH), np.int64(1)
    remaining, identical, matched, in_gap = score, 0, 0, False
    while i > 0 and j > 0 and (mode != LOCAL or remaining > 0):
        flags = np.int64(trace[(i - 1) * m + j - 1]) >> lane
        if not in_gap:
            step = FIRST_ONLY if flags >> lanes & 1 else SECOND_ONLY if flags & 1 else MATCH
        size = push_steps(record, size, step, single)
        if step == MATCH:
            i, j = i - 1, j - 1
            remaining -= matrix[target[i], query[j]]
            identical += target[i] == query[j]
            matched += 1
            continue
        if step == SECOND_ONLY:
            in_gap, i = flags >> (2 * lanes) & 1 == 1, i - 1
        else:
            in_gap, j = flags >> (3 * lanes) & 1 == 1, j - 1
        remaining += extension if in_gap else opening
    size = push_steps(record, size, np.int64(SECOND_ONLY), i)
    size = push_steps(record, size, np.int64(FIRST_ONLY), j)
    finish_record(record, size, score, identical, matched)
    return size
