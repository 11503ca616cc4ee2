"""Adding sequences to an alignment whose rows stay as they are.

A sample of the old rows stands for all of them, so the cost follows the new sequences.
"""

import numpy as np
from pydantic import Field

from msadb.core.alignment import FULL_CONFIDENCE
from msadb.core.arrays import Array, ragged_take
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.path import SECOND_ONLY
from msadb.methods.base import DROPPED, Context, Method, PairRequest, Result, Start
from msadb.methods.consistency.addition import add_to_rows
from msadb.methods.consistency.close.links import nearest_by_words
from msadb.methods.consistency.confidence import confidences
from msadb.methods.consistency.setup import LandmarkOptions, Setup
from msadb.methods.shared.merging import child_columns
from msadb.pairwise.sparse_scores import Chain
from msadb.trees.quick_distances import quick_distances

_SAMPLED_ROWS = 100
_CANDIDATES = 1500
_MOST_NEIGHBOURS = 400


class ExtendOptions(LandmarkOptions):
    """Options of `extend`."""

    keep_length: bool = Field(
        default=False, description="Keep the columns fixed, and drop the residues that do not fit."
    )


def align(family: Family, options: ExtendOptions, context: Context) -> Result:
    """Put the members that `context.start` lacks into it. Only they get a confidence."""
    start = context.start
    assert start is not None
    setup = Setup.of(family, options)
    source, new = _sources(family, start)

    columns = np.empty(len(family.codes), np.int32)
    support = np.full(len(family.codes), FULL_CONFIDENCE, np.uint8)
    moves, width = np.arange(start.layout.width), start.layout.width
    drafted = 0
    if len(new):
        sample = _sample(setup, start, new, context)
        held = np.unique(np.concatenate([sample, new, setup.landmarks]))
        aligner = setup.aligner(held, context, new)
        rows = start.layout.take(np.searchsorted(start.members, sample)).compacted()
        old, fresh = Start(np.searchsorted(held, sample), rows), np.searchsorted(held, new)
        added, added_support, sample_moves = add_to_rows(aligner, old, fresh, setup.drafted)
        drafted = aligner.drafted
        places, moves, width = _place(start, sample, sample_moves, added.width, options.keep_length)
        positions, _ = ragged_take(family.offsets, new)
        columns[positions], support[positions] = places[added.columns], added_support
    columns[ragged_take(family.offsets, start.members)[0]] = moves[start.layout.columns]
    positions, _ = ragged_take(family.offsets, source)
    columns, support = columns[positions], support[positions]

    added_residues = ragged_take(
        family.offsets, np.setdiff1d(np.arange(len(family)), start.members)
    )[0]
    added_residues = added_residues[columns[added_residues] != DROPPED]
    placed = Layout(columns[added_residues], np.array([0, len(added_residues)]), width)
    by_column, support[added_residues] = confidences(
        placed, support[added_residues], setup.parameters
    )
    layout = Layout(columns, family.offsets, width)
    return Result(layout, None, setup.details(drafted), by_column, support, start_moves=moves)


def requests(family: Family, options: ExtendOptions, start: Start) -> list[PairRequest]:
    """The pairs that `align` will ask for."""
    setup, (_, new) = Setup.of(family, options), _sources(family, start)
    if not len(new):
        return []
    landmarks = setup.landmarks
    held = np.unique(np.concatenate([_sample(setup, start, new, Context()), new, landmarks]))
    return setup.requests(held, new)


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
    seekers, candidates = new[:_MOST_NEIGHBOURS], start.members[:_CANDIDATES]
    held = np.union1d(seekers, candidates)
    distances = quick_distances(family.take(held), context.monitor)
    table = distances(np.searchsorted(held, seekers), np.searchsorted(held, candidates))
    nearest = np.r_[
        candidates[table.argmin(axis=1)], nearest_by_words(family, seekers, start.members)
    ]
    return np.union1d(start.members[:_SAMPLED_ROWS], nearest[nearest >= 0])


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
