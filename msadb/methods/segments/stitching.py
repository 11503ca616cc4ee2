"""Step 10 (iii): the residues' path, through the local alignments of matched segments."""

import numpy as np

from msadb.core.arrays import Array, offsets_of
from msadb.core.monitor import Monitor
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.methods.shared.profile_path import profile_path
from msadb.pairwise.sparse_scores import SparseScores


def compatible_links(links: list[tuple[Array, Array, float]], rows: int, width: int) -> Array:
    """Each column's partner or -1, from weighted local alignments between two groups' columns.

    They come from different pairs of members, so they may cross; then the heavier side stays.
    """
    if not links:
        return np.full(rows, -1, np.int32)
    in_first, in_second = (np.concatenate([link[side] for link in links]) for side in (0, 1))
    weights = np.concatenate([np.full(len(link[0]), link[2], np.float32) for link in links])
    order = np.argsort(in_first, kind="stable")
    starts = offsets_of(np.bincount(in_first, minlength=rows))
    scores = SparseScores(starts, in_second[order].astype(np.int32), weights[order], width)
    return scores.best_chain().partners


def stitched_path(partners: Array, costs: tuple[Array, ...], monitor: Monitor) -> Array:
    """The path through the given links, with the stretches between them aligned as profiles.

    `costs` are the arguments of `profile_path` for the two whole groups.
    """
    first, second_scores, first_gaps, second_gaps = costs
    linked = np.flatnonzero(partners >= 0)
    rows = np.concatenate([[-1], linked, [len(first)]])
    columns = np.concatenate([[-1], partners[linked], [second_scores.shape[1]]])
    parts, done = [], 0
    for link in np.flatnonzero((np.diff(rows) > 1) | (np.diff(columns) > 1)).tolist():
        top, bottom = rows[link] + 1, rows[link + 1]
        left, right = columns[link] + 1, columns[link + 1]
        if top == bottom or left == right:
            stretch = np.repeat([FIRST_ONLY, SECOND_ONLY], [bottom - top, right - left])
        else:
            stretch = profile_path(
                first[top:bottom],
                second_scores[:, left:right],
                first_gaps[:, top : bottom + 1],
                second_gaps[:, left : right + 1],
                monitor,
            )
        parts += [np.full(link - done, MATCH), stretch]
        done = link
    return np.concatenate([*parts, np.full(len(linked) - done, MATCH)]).astype(np.uint8)
