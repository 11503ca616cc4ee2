"""A family's merges, with each small subtree of the plan as one step.

Between two merges, Python holds the interpreter for a quarter of the time that they take. That
would leave most threads waiting. The result does not depend on where the plan is cut.
"""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from msadb.core.arrays import Array, offsets_of
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.threads import threaded_map
from msadb.core.tree import Tree
from msadb.methods.consistency.assembly import leaf_tables
from msadb.methods.consistency.choices import LARGE_FAMILY
from msadb.methods.consistency.evidence import LandmarkPosteriors
from msadb.methods.consistency.groups import Group, Merger
from msadb.methods.consistency.kernels.descent import settle_row
from msadb.methods.consistency.kernels.subtrees import Joins, Leaves, merge_subtree, settle_subtree
from msadb.methods.consistency.merge_plan import MergePlan
from msadb.methods.consistency.schedule import TreeMerges, in_stages

if TYPE_CHECKING:
    from msadb.methods.consistency.anchor_constraints import AnchorConstraints

# A subtree's leaves times its longest one: a fraction of a second, so that Ctrl-C is heard.
_MOST_CELLS = 400_000
_SUBTREES_PER_THREAD, _WAITING_COLUMNS = 6, 30_000
_NO_PATH = np.empty(0, np.uint8)


class Subtree(NamedTuple):
    """Some `joins` of a plan in post-order, and their `children`, whose leaf i is `members[i]`."""

    members: Array
    joins: Array
    children: Array


def waiting_subtrees(length: float, threads: int) -> int:
    """The most subtrees whose groups are held at once, for sequences of this length."""
    return max(2 * threads, int(_WAITING_COLUMNS // length))


def contracted(plan: MergePlan, lengths: Array, most: int) -> tuple[MergePlan, list[Subtree]]:
    """The plan above its largest subtrees of up to `most` leaves, and each of those."""
    tree, count = plan.order, plan.order.leaves
    sizes, longest = tree.sizes(), lengths.tolist()
    for left, right in tree.children.tolist():
        longest.append(max(longest[left], longest[right]))
    is_small = (sizes <= min(most, count - 1)) & (sizes * longest <= _MOST_CELLS) | (sizes == 1)
    above = np.flatnonzero(~is_small)
    roots = np.flatnonzero(is_small & ~is_small[tree.parents()])
    order, numbers = np.array(tree.depth_first_joins()), np.empty(len(sizes), np.int32)
    ends, subtrees = np.argsort(order) + 1, []
    for root, size in zip(roots.tolist(), sizes[roots].tolist(), strict=True):
        if size == 1:
            subtrees.append(Subtree(np.array([root]), order[:0], tree.children[:0]))
            continue
        joins = order[ends[root - count] - size + 1 : ends[root - count]]
        children = tree.children[joins]
        members = children[children < count].astype(np.int64)
        numbers[members], numbers[joins + count] = np.arange(size), np.arange(size, 2 * size - 1)
        subtrees.append(Subtree(members, joins, numbers[children]))
    numbers[roots], numbers[above] = np.arange(len(roots)), np.arange(len(above)) + len(roots)
    top = Tree(numbers[tree.children[above - count]], np.zeros(2 * len(roots) - 1))
    old = enumerate((above - count).tolist())
    paths = {new: plan.paths[join] for new, join in old if join in plan.paths}
    close = range(np.searchsorted(above - count, len(plan.close)))
    return replace(plan, order=top, paths=paths, close=close), subtrees


class FamilyMerges:
    """The merges of a plan whose leaves are sequences of these `lengths`."""

    def __init__(
        self,
        plan: MergePlan,
        merger: Merger,
        lengths: Array,
        threads: int = 1,
        constraints: "AnchorConstraints | None" = None,
    ) -> None:
        # Constraints and annotations need Python at each merge, and a small family gains too little
        # for another kernel to be compiled.
        is_stepwise = constraints or merger.types or len(lengths) < LARGE_FAMILY
        most = len(lengths) // (_SUBTREES_PER_THREAD * threads if threads > 1 else 1)
        top, self._subtrees = contracted(plan, lengths, 1 if is_stepwise else most)
        self._plan, self._lengths, self._threads = plan, lengths, threads
        self.merger, self._top = merger, TreeMerges(top, merger, constraints)
        self._sizes = np.array([len(subtree.members) for subtree in self._subtrees])
        self._widths = lengths[[subtree.members[0] for subtree in self._subtrees]]
        self._joins: dict[int, Joins] = {}

    @property
    def root(self) -> Group:
        """The group of all members, once every stage has run."""
        return self._top.root

    def stages(self, most_residues: float = np.inf) -> list[tuple[list[int], Array]]:
        """Stretches of the work, each with the members whose posteriors it needs."""
        top, stages = self._top.plan.order, []
        residues = np.array([self._lengths[subtree.members].sum() for subtree in self._subtrees])
        for stage in in_stages(top, residues, min(most_residues, residues.sum())):
            members = [self._subtrees[number].members for number in self._leaves_of(stage)]
            stages.append((stage, np.sort(np.concatenate(members))))
        return stages

    def run(
        self,
        stage: list[int],
        posteriors: LandmarkPosteriors,
        rows: Array,
        monitor: Monitor,
        label: str = "Merging",
    ) -> None:
        """Make a stage's merges. `rows` has each member's place in the posteriors' family."""
        inner = int((self._sizes[self._leaves_of(stage)] - 1).sum())
        monitor.begin(label, len(stage) + inner)
        leaves = posteriors.leaves() if inner else None
        groups: dict[int, Group] = {}

        def leaf(number: int) -> Group:
            if number in groups:
                return groups.pop(number)
            (member,) = self._subtrees[number].members
            return self.merger.single(posteriors, int(rows[member]), self._plan.weights[member])

        for joins in self._rounds(stage):
            numbers = [n for n in self._leaves_of(joins) if self._sizes[n] > 1]
            numbers.sort(key=self._sizes.__getitem__, reverse=True)
            made = threaded_map(partial(self._merged, leaves, rows), numbers, self._threads)
            for number, group in zip(numbers, made, strict=True):
                groups[number] = group
                monitor.advance(self._sizes[number] - 1)
            self._top.run(joins, leaf, monitor, self._threads)

    def _rounds(self, stage: list[int]) -> list[list[int]]:
        """A stage in pieces, each with few enough subtrees for their groups to wait together."""
        most = waiting_subtrees(self._lengths.max(), self._threads)
        is_subtree = np.append(self._sizes > 1, np.zeros(len(self._sizes), bool))
        counts = is_subtree[self._top.plan.order.children[stage]].sum(axis=1).cumsum()
        cuts = np.flatnonzero(np.diff(counts // most)) + 1
        return [joins.tolist() for joins in np.split(np.array(stage), cuts)]

    def _leaves_of(self, stage: list[int]) -> list[int]:
        nodes = self._top.plan.order.children[stage].ravel()
        return nodes[nodes < len(self._subtrees)].tolist()

    def _merged(self, leaves: Leaves | None, rows: Array, number: int) -> Group:
        (members, joins, children), plan = self._subtrees[number], self._plan
        paths = [plan.paths.get(join, _NO_PATH) for join in joins.tolist()]
        group, (steps, step_bounds, matches, match_bounds) = merge_subtree(
            *(children, rows[members], plan.weights[members], np.concatenate(paths)),
            *(offsets_of(list(map(len, paths))), joins < len(plan.close)),
            *(leaves, self.merger.self_share, self.merger.model),
        )
        steps, matches = steps[: step_bounds[-1]].copy(), matches[: match_bounds[-1]].copy()
        self._joins[number] = Joins(steps, step_bounds, matches, match_bounds)
        self._widths[number] = group.width
        return group

    def assembled(self, monitor: Monitor) -> tuple[Layout, Array]:
        """As `assembly.assemble`."""
        offsets = offsets_of(self._lengths)
        columns, support = np.empty(offsets[-1], np.int32), np.empty(offsets[-1], np.uint8)
        for number, table in leaf_tables(self._top.plan.order, self._top.joins, self._widths):
            members, _, children = self._subtrees[number]
            if len(children):
                joins = self._joins.pop(number)
                settle_subtree(children, joins, table, offsets[members], columns, support)
            else:
                settle_row(table, offsets[members[0]], columns, support)
            monitor.advance(0)
        return Layout(columns, offsets, self.root.width), support
