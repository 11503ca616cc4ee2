"""A whole merge in one call, so that threads do not take turns in Python between its steps."""

from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY
from msadb.kernels.jit import helper, kernel
from msadb.methods.consistency.kernels.descent import tabulate_matches
from msadb.methods.consistency.kernels.evidence import add_evidence, shared_evidence
from msadb.pairwise.kernels.chain import chain_steps, drop_stranded_ends, heaviest_chain
from msadb.pairwise.kernels.group_profiles import add_profiles
from msadb.pairwise.kernels.profile_posteriors import (
    KEPT_CELLS_PER_COLUMN,
    SHARE,
    add_profile_posteriors,
    doubtful_band,
)

# Evidence below this share of a group's weight is forgotten, which keeps it sparse.
_PRUNE = 0.06
# A match below this share of its column's best is not worth the path search's time.
PRUNE_CELLS = 0.1
# The support that a close path has of itself, beside the landmarks' total of at most 1.
_PRIOR_SUPPORT = 0.02

# A sparse table: each row's start, and each cell's column and score.
Cells = tuple[Array, Array, Array]


class Group(NamedTuple):
    """Aligned sequences: their `evidence`, their profile's `sums`, total weight and mean length."""

    starts: Array
    columns: Array
    weights: Array
    sums: Array
    weight: float
    length: float

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.sums)


class MergeModel(NamedTuple):
    """What all merges of a family share. `log_odds` to `given` are for `profile_posteriors`.

    `end_costs` has two rows for `drop_stranded_ends`. The second is for a side that is shorter
    than `fragment_share` of the other's sequences.
    """

    row_weights: Array
    log_odds: Array
    gaps: Array
    given: Array
    anchor: float
    largest_band: int
    end_costs: Array
    fragment_share: float


@kernel
def landmark_cells(first: Group, second: Group, row_weights: Array, prune: float) -> Cells:
    """For each two columns, the mean probability that they meet in one landmark residue."""
    starts, width = np.empty(len(first.sums) + 1, np.int64), len(second.sums)
    factor = np.float32(1 / (first.weight * second.weight))
    scaled = np.empty(len(row_weights), np.float32)
    for row in range(len(scaled)):
        scaled[row] = row_weights[row] * factor
    capacity = 64 * len(first.sums) + 2 * width
    while True:
        columns, scores = np.empty(capacity, np.int32), np.empty(capacity, np.float32)
        size = shared_evidence(
            first.starts, first.columns, first.weights, second.starts, second.columns,
            second.weights, scaled, width, prune, starts, columns, scores,
        )  # fmt: skip
        if size >= 0:
            return starts, columns[:size], scores[:size]
        capacity *= 4


@helper
def _best_chain(cells: Cells, width: int) -> tuple[Array, Array]:
    rows = len(cells[0]) - 1
    partners, linked = np.empty(rows, np.int32), np.empty(rows, np.float32)
    heaviest_chain(cells[0], cells[1], cells[2], width, partners, linked)
    return partners, linked


@kernel
def with_profiles(cells: Cells, first: Group, second: Group, model: MergeModel) -> Cells:
    """The cells, mixed with the profiles' posteriors where the landmarks leave doubt."""
    rows, width = len(first.sums), len(second.sums)
    if not model.given[SHARE]:
        return cells
    partners, linked = _best_chain(cells, width)
    lows, bounds = np.empty(rows, np.int64), np.empty(rows + 1, np.int64)
    least = model.anchor / (first.weight * second.weight)
    size = doubtful_band(partners, linked, first.sums, second.sums, least, lows, bounds)
    if size > model.largest_band:
        return cells
    capacity = min(size, KEPT_CELLS_PER_COLUMN * (rows + width))
    starts = np.empty(rows + 1, np.int64)
    columns, scores = np.empty(capacity, np.int32), np.empty(capacity, np.float32)
    made = add_profile_posteriors(
        first.sums, second.sums, first.weight, second.weight, model.log_odds, model.gaps,
        model.given, cells[0], cells[1], cells[2], lows, bounds, np.empty(size, np.float32),
        np.empty(size, np.float32), np.empty(size, np.float64), starts, columns, scores,
    )  # fmt: skip
    return starts, columns[capacity - made :], scores[capacity - made :]


@kernel
def joined(first: Group, second: Group, steps: Array) -> Group:
    """The group along a path."""
    sums = np.empty((len(steps), first.sums.shape[1]), np.float32)
    moves, other_moves = np.empty(len(first.sums), np.int32), np.empty(len(second.sums), np.int32)
    add_profiles(first.sums, second.sums, steps, sums, moves, other_moves)
    capacity, weight = len(first.columns) + len(second.columns) + 1, first.weight + second.weight
    starts = np.empty(len(first.starts), np.int32)
    columns, weights = np.empty(capacity, np.int32), np.empty(capacity, np.float32)
    size = add_evidence(
        first.starts, first.columns, first.weights, moves, second.starts, second.columns,
        second.weights, other_moves, _PRUNE * weight, starts, columns, weights,
    )  # fmt: skip
    length = (first.length * first.weight + second.length * second.weight) / weight
    return Group(starts, columns[:size], weights[:size], sums, weight, length)


@helper
def _is_gapless(steps: Array) -> bool:
    """Whether a path has no inner gap, and so nothing that could lie elsewhere."""
    runs = 0
    for column in range(len(steps)):
        runs += steps[column] == MATCH and (column == 0 or steps[column - 1] != MATCH)
    return runs <= 1


@helper
def _copied(steps: Array, swaps: bool) -> Array:
    copy = np.empty(len(steps), np.uint8)
    for column in range(len(steps)):
        step = steps[column]
        copy[column] = FIRST_ONLY + SECOND_ONLY - step if swaps and step != MATCH else step
    return copy


@kernel
def merge_groups(
    first: Group, second: Group, steps: Array, is_close: bool, model: MergeModel
) -> tuple[Group, Array, Array]:
    """The merged group, its path, and its matches as `tabulate_matches` lists them.

    The best path is searched for if `steps` is empty. A path between close sequences stands on its
    own, and the landmarks can only cast doubt on it: a link's support is its share of all that they
    say about its column.
    """
    swaps = len(first.sums) > len(second.sums)
    if swaps:
        first, second = second, first
    rows, width, weights = len(first.sums), len(second.sums), first.weight * second.weight
    steps = _copied(steps, swaps)
    if is_close and _is_gapless(steps):
        cells = np.zeros(rows + 1, np.int64), np.empty(0, np.int32), np.empty(0, np.float32)
    else:
        cells = landmark_cells(first, second, model.row_weights, 0.0 if is_close else PRUNE_CELLS)
    if not is_close:
        cells = with_profiles(cells, first, second, model)
    if not len(steps):
        partners, linked = _best_chain(cells, width)
        costs = model.end_costs[int(rows < model.fragment_share * second.length)]
        drop_stranded_ends(partners, linked, first.sums, second.sums, weights, costs)
        steps = np.empty(rows + width, np.uint8)
        steps = steps[: chain_steps(partners, width, np.bool_(True), steps)]
    matches, prior = np.empty((rows, 3), np.float32), _PRIOR_SUPPORT * is_close
    count = tabulate_matches(
        steps, cells[0], cells[1], cells[2], first.sums, second.sums, weights, prior, matches
    )
    for match in range(count * swaps):
        matches[match, 1], matches[match, 2] = matches[match, 2], matches[match, 1]
    return joined(first, second, steps), _copied(steps, swaps), matches[:count]
