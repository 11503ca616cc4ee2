"""Median warping: each sequence follows the median of its pairwise alignments.

Arribas-Gil and Matias (2017), A time warping approach to multiple sequence alignment.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Literal

import numpy as np
from pydantic import Field

from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.options import file_option
from msadb.core.tree import Tree
from msadb.core.units import listed
from msadb.formats.read import read_alignment
from msadb.formats.text import Content
from msadb.methods.base import Context, Method, PairRequest, Result
from msadb.methods.median.kernels import match_opposite_gaps, median_slots
from msadb.methods.shared.kernels.star_merge import path_slots
from msadb.methods.shared.merging import backbone_layout
from msadb.pairwise.paths import Paths, PathScheme, path_memory
from msadb.pairwise.posteriors import (
    PosteriorScheme,
    most_accurate_paths,
    posterior_memory,
    records_memory,
)
from msadb.pairwise.scoring import ScoringOptions
from msadb.pairwise.source import all_pairs
from msadb.trees.building import neighbour_joining, square
from msadb.trees.given import given_tree
from msadb.trees.rooting import midpoint_rooted

# Gives a member's slots against every member, itself included: partners × residues.
SlotsOfMember = Callable[[int], Array]

_WEIGHT_UNITS = 1 << 20


class MedianOptions(ScoringOptions):
    """Options of `median`."""

    mode: Literal["global", "overlap"] = Field(
        default="overlap", description="Pair mode: global, or overlap, where end gaps are free."
    )
    paths: Literal["optimal", "posterior"] = Field(
        default="optimal",
        description="Optimal paths under the scores, or the pair-HMM's most accurate ones.",
    )
    alignment: str | None = file_option("Take the pairs' paths from this alignment instead.")
    match_gaps: bool = Field(
        default=False, description="Turn a gap next to an opposite gap into matches."
    )
    weighted: bool = Field(
        default=False, description="Weigh sequences down by their distance from a tree's root."
    )
    tree: str | None = file_option(
        "A Newick tree with lengths for the weights, which it turns on. Default: neighbour joining."
    )
    epsilon: float = Field(
        default=0.1, gt=0, description="Keeps the farthest sequence's weight above zero."
    )


def align(family: Family, options: MedianOptions, context: Context) -> Result:
    """Algorithm 1 of the paper."""
    if options.alignment is not None:
        warps = _given_warps(options.alignment, family)
    else:
        warps = _path_warps(_computed_paths(family, options, context), family)
    tree = _given_tree(family, options)
    if tree is None and options.weighted:
        tree = _estimated_tree(warps, family, context)
    weights = np.ones(len(family)) if tree is None else root_weights(tree, options.epsilon)
    whole_weights = np.ceil(weights / weights.max() * _WEIGHT_UNITS).astype(np.int64)

    slots = np.empty(len(family.codes), np.int32)
    context.monitor.begin("Taking medians", len(family))
    for member in range(len(family)):
        member_slots = warps(member)
        if options.match_gaps:
            match_opposite_gaps(member_slots, family.lengths)
        start, end = family.offsets[member : member + 2]
        median_slots(member_slots, whole_weights, slots[start:end])
        context.monitor.advance()
    return Result(backbone_layout(slots, family.offsets), tree)


def root_weights(tree: Tree, epsilon: float) -> Array:
    """The weights of section 3.3: 1 - d / (largest d + epsilon), summing to 1."""
    depths = tree.sums_from_root(tree.lengths)[: tree.leaves]
    weights = (depths.max() - depths + epsilon) / (depths.max() + epsilon)
    return weights / weights.sum()


def _scheme(family: Family, options: MedianOptions) -> PathScheme | PosteriorScheme:
    if options.paths == "posterior":
        return PosteriorScheme(family.alphabet)
    return PathScheme(options.scoring(family.alphabet), options.mode)


def _computed_paths(family: Family, options: MedianOptions, context: Context) -> Paths:
    scheme, (first, second) = _scheme(family, options), all_pairs(len(family))
    records = context.pairs.records(scheme, family, first, second)
    if isinstance(scheme, PathScheme):
        return Paths(records)
    return most_accurate_paths(records, family, first, second, context.monitor)


def _path_warps(paths: Paths, family: Family) -> SlotsOfMember:
    count, records = len(family), paths.records
    pair_numbers = square(np.arange(len(records)), count)

    def warps(member: int) -> Array:
        length = int(family.lengths[member])
        slots = np.empty((count, length), np.int32)
        starts, ends = records.starts[pair_numbers[member]], records.ends[pair_numbers[member]]
        is_first = np.arange(count) > member
        rows = np.arange(count + 1) * length
        ends[member] = starts[member]
        path_slots(records.words, starts, ends, is_first, rows, slots.reshape(-1))
        slots[member] = 2 * np.arange(length) + 1
        return slots

    return warps


def _given_layout(text: str, family: Family) -> Layout:
    """Each member's row, found by its residues; names decide among identical sequences."""
    if "\n" not in text:
        raise InputError(f"The alignment {text[:80]!r} is no file that exists. Check the path.")
    alignment = read_alignment(
        Content("the given alignment", text), None, family.alphabet
    ).alignment
    rows: dict[bytes, dict[str, int]] = defaultdict(dict)
    for row, sequence in enumerate(alignment.sequences):
        rows[family.alphabet.to_codes(sequence.residues).tobytes()][sequence.name] = row
    found = [rows.get(family[member].tobytes()) for member in range(len(family))]
    missing = [name for name, copies in zip(family.names, found, strict=True) if not copies]
    if missing:
        raise InputError(
            f"The given alignment has no row with the residues of {listed(missing)}. "
            "Give an alignment of these sequences."
        )
    named = zip(family.names, found, strict=True)
    chosen = [copies.get(name, copies[min(copies)]) for name, copies in named if copies]
    return alignment.layout.take(chosen)


def _given_warps(text: str, family: Family) -> SlotsOfMember:
    layout = _given_layout(text, family)
    present = layout.spread(np.ones(len(layout.columns), np.int32), 0)
    slots = 2 * present.cumsum(axis=1, dtype=np.int32) - present
    return lambda member: np.ascontiguousarray(slots[:, layout.row(member)])


def _given_tree(family: Family, options: MedianOptions) -> Tree | None:
    if options.tree is None:
        return None
    return given_tree(options.tree, family.names, family.empty_names, need_lengths=True)


def _estimated_tree(warps: SlotsOfMember, family: Family, context: Context) -> Tree:
    distances = np.empty((len(family), len(family)))
    context.monitor.begin("Measuring distances", len(family))
    for member in range(len(family)):
        slots = warps(member)
        matched = slots % 2 == 1
        opposite = family.codes[np.where(matched, family.offsets[:-1, None] + slots // 2, 0)]
        identical = (matched & (opposite == family[member])).sum(axis=1)
        distances[member] = 1 - identical / np.maximum(matched.sum(axis=1), 1)
        context.monitor.advance()
    return midpoint_rooted(neighbour_joining(distances, context.monitor))


def _memory(family: Family, options: MedianOptions, threads: int) -> int:
    _given_tree(family, options)
    pairs = len(family) * (len(family) - 1) // 2
    tables = 32 * pairs + 24 * len(family) * int(family.lengths.max())
    if options.alignment is not None:
        return tables + 12 * len(family) * _given_layout(options.alignment, family).width
    if isinstance(_scheme(family, options), PosteriorScheme):
        return tables + posterior_memory(family, threads) + records_memory(family, pairs)
    return tables + path_memory(family, pairs, threads)


def _pairs(family: Family, options: MedianOptions) -> list[PairRequest]:
    if options.alignment is not None:
        return []
    return [PairRequest(_scheme(family, options), *all_pairs(len(family)))]


METHOD = Method(
    "median",
    "Median warping: each sequence follows the median of its pairs. Rough, and needs no tree.",
    MedianOptions,
    align,
    _memory,
    _pairs,
    version=2,
)
