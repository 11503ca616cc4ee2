"""Adding sequences to an alignment whose rows stay as they are.

A sample of the old rows stands for all of them, so the cost follows the new sequences.
"""

from dataclasses import replace

import numpy as np
from pydantic import Field

from msadb.core.alignment import FULL_CONFIDENCE
from msadb.core.arrays import Array, ragged_rows
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.path import SECOND_ONLY
from msadb.methods.base import DROPPED, Context, Method, PairRequest, Result, Start
from msadb.methods.consistency.addition import add_to_rows
from msadb.methods.consistency.choices import pick_landmarks
from msadb.methods.consistency.confidence import confidences
from msadb.methods.consistency.relatives import (
    DRAWN_ROWS,
    LargeStart,
    nearest_members,
    relevant_members,
)
from msadb.methods.consistency.setup import LandmarkOptions, Setup
from msadb.methods.consistency.strain_forecast import expected_representatives
from msadb.methods.shared.merging import child_columns
from msadb.pairwise.sparse_scores import Chain
from msadb.trees.quick_distances import quick_distances

_SAMPLED_ROWS, _SKIPPED_ROWS = 100, 64
_MOST_NEIGHBOURS = 400
_STRAIN_LANDMARKS = 2


class ExtendOptions(LandmarkOptions):
    """Options of `extend`."""

    keep_length: bool = Field(
        default=False, description="Keep the columns fixed, and drop the residues that do not fit."
    )


def align(family: Family, options: ExtendOptions, context: Context) -> Result:
    """Put the members that `context.start` lacks into it. Only they get a confidence."""
    start = context.start
    assert start is not None
    members, part, part_start = _narrowed(family, start)
    setup = _setup(part, options, part_start)
    added, support, moves, drafted = _added_rows(setup, part_start, options.keep_length, context)
    stays = added.columns != DROPPED
    placed = Layout(added.columns[stays], np.array([0, np.count_nonzero(stays)]), added.width)
    by_column, support[stays] = confidences(placed, support[stays], setup.parameters)

    order = np.argsort(np.r_[start.members, np.delete(members, part_start.members)])
    stacked = Layout.joined([start.layout.moved(moves, added.width), added], added.width)
    of_old = np.full(start.layout.offsets[-1], FULL_CONFIDENCE, np.uint8)
    support = ragged_rows(np.concatenate([of_old, support]), stacked.offsets, order)
    details = setup.details(drafted)
    return Result(stacked.take(order), None, details, by_column, support, start_moves=moves)


def requests(family: Family, options: ExtendOptions, start: Start) -> list[PairRequest]:
    """The pairs that `align` will ask for."""
    members, part, start = _narrowed(family, start)
    setup, (_, new) = _setup(part, options, start), _sources(part, start)
    if not len(new):
        return []
    landmarks = setup.landmarks
    held = np.unique(np.concatenate([_sample(setup, start, new, Context()), new, landmarks]))
    asked = setup.requests(held, new)
    return [replace(ask, first=members[ask.first], second=members[ask.second]) for ask in asked]


def _setup(family: Family, options: ExtendOptions, start: Start) -> Setup:
    setup = Setup.of(family, options)
    is_open = options.landmarks is None and len(setup.distinct) > 2 * _SAMPLED_ROWS
    if is_open and setup.pairs == "anchored" and not expected_representatives(family):
        # Many genomes of one strain have no stored pairs, and their landmarks all say the same.
        setup = Setup.of(family, options.model_copy(update={"landmarks": _STRAIN_LANDMARKS}))
    pool = np.unique(family.first_copies[_drawn(start)])
    if isinstance(start, LargeStart) and len(setup.landmarks) < len(pool):
        chosen = pick_landmarks(family.lengths[pool], len(setup.landmarks))
        return replace(setup, landmarks=pool[chosen])
    return setup


def _drawn(start: Start) -> Array:
    """The old members to draw from, which leave out a large run's own landmarks.

    Their pairs are packed by the thousand. To read those of a few hundred scattered rows is to
    read nearly all, which takes far longer than comparing these rows with other landmarks.
    """
    is_large = isinstance(start, LargeStart) and len(start.members) > 4 * _SKIPPED_ROWS
    return start.members[_SKIPPED_ROWS if is_large else 0 :]


def _narrowed(family: Family, start: Start) -> tuple[Array, Family, Start]:
    """The members that matter, their family, and the old rows among them over all the columns."""
    members = relevant_members(family, start.members)
    if len(members) == len(family):
        return members, family, start
    _, old, rows = np.intersect1d(members, start.members, assume_unique=True, return_indices=True)
    return (
        members,
        family.take(members),
        replace(start, members=old, layout=start.layout.take(rows)),
    )


def _added_rows(
    setup: Setup, start: Start, keep_length: bool, context: Context
) -> tuple[Layout, Array, Array, int]:
    """The rows of the members that are not old, and their support; the old columns' places.

    Last is the number of members that were drafted.
    """
    source, new = _sources(setup.family, start)
    source = np.delete(source, start.members)
    twins, moves, drafted = np.setdiff1d(source, new), np.arange(start.layout.width), 0
    added, support = Layout.from_columns([], len(moves)), np.empty(0, np.uint8)
    if len(new):
        sample = _sample(setup, start, new, context)
        held = np.unique(np.concatenate([sample, new, setup.landmarks]))
        aligner = setup.aligner(held, context, new)
        rows = start.layout.take(np.searchsorted(start.members, sample)).compacted()
        old, fresh = Start(np.searchsorted(held, sample), rows), np.searchsorted(held, new)
        added, support, sample_moves = add_to_rows(aligner, old, fresh, setup.drafted)
        places, moves, width = _place(start, sample, sample_moves, added.width, keep_length)
        added, drafted = added.moved(places, width), aligner.drafted
    of_twins = start.layout.take(np.searchsorted(start.members, twins)).moved(moves, added.width)
    both, owners = Layout.joined([added, of_twins], added.width), np.r_[new, twins]
    support = np.concatenate([support, np.full(of_twins.offsets[-1], FULL_CONFIDENCE, np.uint8)])
    order = np.argsort(owners)[np.searchsorted(np.sort(owners), source)]
    return both.take(order), ragged_rows(support, both.offsets, order), moves, drafted


def _sources(family: Family, start: Start) -> tuple[Array, Array]:
    """The member whose row each one takes, and those among them that are new."""
    # Members with an old row's content take that row; other copies follow their first.
    source = family.first_copies.copy()
    old_by_content = np.full(len(family), -1)
    old_by_content[source[start.members[::-1]]] = start.members[::-1]
    source = np.where(old_by_content[source] >= 0, old_by_content[source], source)
    source[start.members] = start.members
    return source, np.setdiff1d(source, start.members)


def _sample(setup: Setup, start: Start, new: Array, context: Context) -> Array:
    """Old members: the first few, which is a fair draw, and the new ones' nearest."""
    family = setup.family
    if len(start.members) <= 2 * _SAMPLED_ROWS:
        return start.members
    seekers, candidates = new[:_MOST_NEIGHBOURS], _drawn(start)[:DRAWN_ROWS]
    held = np.union1d(seekers, candidates)
    distances = quick_distances(family.take(held), context.monitor)
    table = distances(np.searchsorted(held, seekers), np.searchsorted(held, candidates))
    nearest = np.r_[
        candidates[table.argmin(axis=1)], nearest_members(family, seekers, start.members)
    ]
    return np.union1d(_drawn(start)[:_SAMPLED_ROWS], nearest)


def _place(
    start: Start, sample: Array, sample_moves: Array, width: int, keep_length: bool
) -> tuple[Array, Array, int]:
    """The final place of each working column and of each old one, and the final width.

    Insertions go into the old columns that the sample leaves empty, while there are any.
    """
    partners = np.full(start.layout.width, -1, np.int32)
    used = start.layout.take(np.searchsorted(start.members, sample)).occupancy() > 0
    partners[used] = sample_moves
    steps = Chain(partners, np.empty(0), width).steps()
    moves, places = child_columns(steps)
    if not keep_length:
        return places, moves, len(steps)
    is_old = steps != SECOND_ONLY
    return np.where(is_old, is_old.cumsum() - 1, DROPPED)[places], np.arange(len(moves)), len(moves)


def _memory(family: Family, options: ExtendOptions, threads: int) -> int:
    return Setup.of(family, options).memory(threads)


METHOD = Method(
    "extend",
    "New sequences put into a run.",
    ExtendOptions,
    align,
    _memory,
    uses_segments=True,
    version=3,
)
