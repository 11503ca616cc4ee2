"""Iterative refinement: cut the alignment in two along its tree, realign, and keep any gain.

The objective is the weighted sum, over all pairs of residues that share a column, of the
probability that they meet in the same landmark residue.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from pydantic import Field

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.options import file_option
from msadb.core.tree import Tree
from msadb.methods.base import Context, Method, Result
from msadb.methods.consistency.aligner import LandmarkAligner
from msadb.methods.consistency.close.clusters import close_clusters
from msadb.methods.consistency.close.links import Links
from msadb.methods.consistency.confidence import confidences
from msadb.methods.consistency.evidence import Evidence
from msadb.methods.consistency.merge_plan import MergePlan
from msadb.methods.consistency.setup import LandmarkOptions, Setup
from msadb.methods.shared.merging import child_columns, merged_columns
from msadb.trees.joins import paths_within
from msadb.trees.weights import branch_sharing_weights

# Sums this small are rounding left over from a subtraction; gains this small are rounding too.
_NOISE = 1e-6
_LEAST_GAIN = 1e-4
# The share of its residues that a row must have where its cluster would put them.
_WELL_ALIGNED = 0.8

_Test = Callable[[Array], bool]


class RefineOptions(LandmarkOptions):
    """Options of `refine`."""

    rounds: int = Field(
        default=4, ge=1, le=100, description="The most passes over the tree's branches."
    )
    splits: int = Field(
        default=2000, ge=1, description="The most branches per pass; the largest groups go first."
    )
    anchors: str | None = file_option("Anchors to keep where they hold. Default: the run's own.")


class Refiner:
    """An alignment under refinement, with the evidence of all its rows over its columns."""

    def __init__(
        self, aligner: LandmarkAligner, tree: Tree, layout: Layout, may_become: _Test | None = None
    ) -> None:
        self.may_become = may_become
        self.layout, self.monitor = layout, aligner.context.monitor
        self.everyone = np.arange(len(layout))
        self.posteriors, _ = aligner.posteriors(self.everyone)
        self.weights = branch_sharing_weights(tree)
        self.row_weights = aligner.merger(self.weights).row_weights
        self.self_share = aligner.parameters.self_share
        self.total, self.occupancy = self.evidence(self.everyone), layout.occupancy()

    def objective(self) -> float:
        """Worked out afresh, per unit of the squared total weight."""
        total = self.evidence(self.everyone)
        by_entry = np.repeat(self.row_weights, np.diff(total.starts)).astype(float)
        return float((by_entry * total.weights.astype(float) ** 2).sum() / total.weight**2)

    def evidence(self, rows: Array) -> Evidence:
        """The evidence of some rows over all of the alignment's columns."""
        width, same = self.layout.width, np.arange(self.layout.width, dtype=np.int32)
        if len(rows) == 1:
            single = self.posteriors.evidence(rows[0], self.weights[rows[0]], self.self_share)
            self.monitor.advance(0)
            return single.moved(self.layout.row(rows[0]), width)
        halves = (self.evidence(half) for half in np.array_split(rows, 2))
        return next(halves).plus(next(halves), same, same, width, 0.0)

    def realign(self, rows: Array) -> bool:
        """Realign these rows to the others if that raises the objective; say whether it did."""
        layout, same = self.layout, np.arange(self.layout.width, dtype=np.int32)
        inside, counts = self.evidence(rows), layout.take(rows).occupancy()
        negated = replace(inside, weights=-inside.weights, weight=-inside.weight)
        outside = self.total.plus(negated, same, same, layout.width, _NOISE)
        used = counts > 0, self.occupancy > counts
        ranks = [(np.cumsum(mask) - 1).clip(0).astype(np.int32) for mask in used]
        inside, outside = (
            side.moved(rank, int(mask.sum()))
            for side, rank, mask in zip((inside, outside), ranks, used, strict=True)
        )
        cells = inside.shared_with(outside, self.row_weights)
        present = cells.along(np.where(used[1], ranks[1], -1)[used[0]].astype(np.int32))
        best = cells.best_chain()
        if best.scores.sum(dtype=float) <= present.scores.sum(dtype=float) + _LEAST_GAIN:
            return False
        steps = best.steps()
        moves = [places.astype(np.int32) for places in child_columns(steps)]
        columns = moves[1][ranks[1]][layout.columns]
        for row in rows.tolist():
            columns[layout.offsets[row] : layout.offsets[row + 1]] = moves[0][
                ranks[0][layout.row(row)]
            ]
        if self.may_become and not self.may_become(columns):
            return False
        occupancy = np.zeros(len(steps), np.int64)
        occupancy[moves[1]] = (self.occupancy - counts)[used[1]]
        occupancy[moves[0]] += counts[used[0]]
        self.layout, self.occupancy = Layout(columns, layout.offsets, len(steps)), occupancy
        self.total = inside.plus(outside, moves[0], moves[1], len(steps), 0.0)
        return True


def align(family: Family, options: RefineOptions, context: Context) -> Result:
    """Refine `context.start`, which has a row for every member."""
    assert context.start is not None
    setup, start = Setup.of(family, options), context.start.layout.compacted()
    everyone = np.arange(len(family))
    aligner = setup.aligner(everyone, context)
    if setup.drafted:
        aligner.add_family_profile(everyone, setup.drafted)
    tree = aligner.guide_tree(everyone)
    sizes, firsts, leaves = tree.sizes(), tree.first_positions(), tree.leaf_order()
    nodes = np.argsort(-sizes, kind="stable")[1 : options.splits + 1][::-1].tolist()
    refiner = Refiner(aligner, tree, start, _anchor_test(family, options, start))
    leaders = _leaders(aligner, start)
    before, rounds = refiner.objective(), 0
    while rounds < options.rounds:
        rounds += 1
        context.monitor.begin(f"Refining, round {rounds}", len(nodes))
        gains = 0
        for node in nodes:
            rows = leaves[firsts[node] : firsts[node] + sizes[node]]
            if leaders is not None:
                rows = np.flatnonzero(np.isin(leaders, rows))
            gains += 0 < len(rows) < len(family) and refiner.realign(rows)
            context.monitor.advance()
        if not gains:
            break
    after = refiner.objective()
    best = refiner.layout if after > before else start
    layout, support = aligner.align(MergePlan.along(tree, paths_within(best, tree)))
    scores = {"objective_before": round(before, 4), "objective": round(max(before, after), 4)}
    details = setup.details(aligner.drafted) | scores | {"rounds_made": rounds}
    return Result(layout, tree, details, *confidences(layout, support, aligner.parameters))


def _leaders(aligner: LandmarkAligner, start: Layout) -> Array | None:
    """The row with which each row moves, or None if each moves alone.

    Close rows that are aligned well already stay together. The objective knows no cost of gaps,
    and would tear them apart.
    """
    family, monitor = aligner.family, aligner.context.monitor
    leaders = np.arange(len(family))
    for cluster in close_clusters(family, Links.of(family, monitor), monitor):
        members = cluster.founders + cluster.added
        places = np.full(len(cluster.paths[-1]), -1)
        rows = merged_columns(Tree.ladder(len(members)), cluster.paths)
        for member, columns in zip(members, rows, strict=True):
            known = places[columns] >= 0
            if (places[columns] == start.row(member)).sum() >= _WELL_ALIGNED * known.sum():
                leaders[member], places[columns[~known]] = members[0], start.row(member)[~known]
    return None if (leaders == np.arange(len(family))).all() else leaders


def _anchor_test(family: Family, options: RefineOptions, start: Layout) -> _Test | None:
    """Whether residues in the given columns keep the anchors that hold at the start."""
    if options.anchors is None:
        return None
    from msadb.methods.consistency.anchors import Anchors

    anchors = Anchors.as_written(options.anchors, family)
    residues = family.offsets[anchors.members] + anchors.positions
    held = anchors.holding(start.columns[residues])
    return lambda columns: bool(anchors.holding(columns[residues])[held].all())


def _memory(family: Family, options: RefineOptions, threads: int) -> int:
    _anchor_test(family, options, Layout.ungapped(family.offsets))
    return 2 * Setup.of(family, options).memory(threads, in_stages=False)


METHOD = Method(
    "refine",
    "Iterative refinement of a run.",
    RefineOptions,
    align,
    _memory,
    uses_segments=True,
    version=3,
)
