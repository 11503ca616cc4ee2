"""All merges of a subtree in one call, during which other threads are free to run Python."""

from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, SECOND_ONLY
from msadb.kernels.jit import helper, kernel
from msadb.methods.consistency.kernels.descent import descend, settle_row
from msadb.methods.consistency.kernels.evidence import sequence_evidence
from msadb.methods.consistency.kernels.merging import Group, MergeModel, merge_groups
from msadb.pairwise.kernels.group_profiles import sequence_profile
from msadb.pairwise.kernels.pair_hmm import FEATURES


class Leaves(NamedTuple):
    """What the groups of a family's single members are made from; see `sequence_evidence`.

    `starts`, `ends` and `roles` have a row per member. A start past the end of `words` goes on in
    `more_words`, where each member's record with the family's profile lies too, as its `last`.
    """

    codes: Array
    offsets: Array
    features: Array
    letter_rows: Array
    landmark_offsets: Array
    words: Array
    more_words: Array
    starts: Array
    ends: Array
    roles: Array
    last: Array


class Joins(NamedTuple):
    """The paths and the matches of several merges, each kind end to end, and their bounds."""

    steps: Array
    step_bounds: Array
    matches: Array
    match_bounds: Array


@helper
def _single(leaves: Leaves, member: int, weight: float, self_share: float) -> Group:
    first, length = leaves.offsets[member], leaves.offsets[member + 1] - leaves.offsets[member]
    record_starts, record_ends = leaves.starts[member].copy(), leaves.ends[member].copy()
    last = leaves.more_words[leaves.last[member, 0] : leaves.last[member, 1]]
    words, shift, capacity = leaves.words, 0, length + len(last)
    if record_starts[0] >= len(words):
        words, shift = leaves.more_words, len(words)
    for landmark in range(len(record_starts)):
        record_starts[landmark] -= shift
        record_ends[landmark] -= shift
        capacity += record_ends[landmark] - record_starts[landmark]
    starts = np.empty(leaves.landmark_offsets[-1] + 1, np.int32)
    columns, weights = np.empty(capacity, np.int32), np.empty(capacity, np.float32)
    size = sequence_evidence(
        words, record_starts, record_ends, last, leaves.roles[member], leaves.landmark_offsets,
        length, weight, weight * self_share, starts, columns, weights,
    )  # fmt: skip
    sums = np.empty((length, FEATURES + leaves.letter_rows.shape[1]), np.float32)
    codes = leaves.codes[first : first + length]
    sequence_profile(codes, leaves.features[first:], leaves.letter_rows, weight, sums)
    return Group(starts, columns[:size], weights[:size], sums, weight, float(length))


@helper
def _appended(held: Array, size: int, new: Array) -> Array:
    """Flat `held` with `new` after its first `size` elements, enlarged if need be."""
    if size + len(new) > len(held):
        larger = np.empty(2 * (size + len(new)), held.dtype)
        for index in range(size):
            larger[index] = held[index]
        held = larger
    rest = held[size:]
    for index in range(len(new)):
        rest[index] = new[index]
    return held


@kernel
def merge_subtree(
    children: Array,
    members: Array,
    weights: Array,
    paths: Array,
    path_bounds: Array,
    is_close: Array,
    leaves: Leaves,
    self_share: float,
    model: MergeModel,
) -> tuple[Group, Joins]:
    """The root's group, and every merge. Leaf i is `members[i]`, and weighs `weights[i]`.

    `children` are in post-order. A merge whose part of `paths` is empty searches for its own.
    """
    count, residues = len(members), 0
    for member in members:
        residues += leaves.offsets[member + 1] - leaves.offsets[member]
    steps, matches = np.empty(residues, np.uint8), np.empty(3 * residues, np.float32)
    step_bounds, match_bounds = np.zeros(count, np.int64), np.zeros(count, np.int64)
    waiting = []
    for join in range(count - 1):
        for side in children[join]:
            if side < count:
                waiting.append(_single(leaves, members[side], weights[side], self_share))
        second, first = waiting.pop(), waiting.pop()
        one, other = children[join, 0], children[join, 1]
        if (other >= count and one < count) or one > other >= count:
            first, second = second, first
        given = paths[path_bounds[join] : path_bounds[join + 1]]
        group, path, found = merge_groups(first, second, given, is_close[join], model)
        waiting.append(group)
        steps = _appended(steps, step_bounds[join], path)
        matches = _appended(matches, match_bounds[join], found.reshape(-1))
        step_bounds[join + 1] = step_bounds[join] + len(path)
        match_bounds[join + 1] = match_bounds[join] + found.size
    return waiting[0], Joins(steps, step_bounds, matches, match_bounds)


@kernel
def settle_subtree(
    children: Array, joins: Joins, table: Array, starts: Array, columns: Array, support: Array
) -> None:
    """`descend` from the root's table, and `settle_row` for leaf i at position `starts[i]`."""
    count, waiting = len(starts), [table]
    for join in range(count - 2, -1, -1):
        steps = joins.steps[joins.step_bounds[join] : joins.step_bounds[join + 1]]
        matches = joins.matches[joins.match_bounds[join] : joins.match_bounds[join + 1]]
        first_width = second_width = 0
        for step in steps:
            first_width += step != SECOND_ONLY
            second_width += step != FIRST_ONLY
        first = np.empty((first_width, 3), np.float32)
        second = np.empty((second_width, 3), np.float32)
        descend(steps, matches.reshape(-1, 3), waiting.pop(), first, second)
        one, other = children[join, 0], children[join, 1]
        if one > other:
            one, other, first, second = other, one, second, first
        for side, half in ((one, first), (other, second)):
            if side < count:
                settle_row(half, starts[side], columns, support)
            else:
                waiting.append(half)
