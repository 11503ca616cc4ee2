"""Clusters of close sequences, each grown by adding one sequence at a time to its columns.

Between close sequences the best path is plain, but often one of several equal ones. A sum of
posteriors would mix those. Here every row takes one path, against all the rows before it.
"""

import heapq
from collections.abc import Collection
from dataclasses import dataclass, field
from math import sqrt

import numpy as np

from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.path import FIRST_ONLY, MATCH, SECOND_ONLY, Path
from msadb.methods.base import Start
from msadb.methods.consistency.close.kernels.counts import FIELDS, add_row
from msadb.methods.consistency.close.kernels.joining import join
from msadb.methods.consistency.close.links import (
    Links,
    components,
    has_remote_members,
    most_central,
)
from msadb.methods.consistency.close.model import LIMITS, close_model
from msadb.pairwise.annotation_prior import annotation_prior
from msadb.pairwise.pair_model import letter_shares

# A sequence that was refused so often is left to the landmarks.
_MOST_TRIES = 3


@dataclass(eq=False)
class Cluster:
    """`paths[k]` joins the rows before it, as its first side, with `added[k]`.

    The first rows are `founders`: one sequence, or rows of an earlier alignment. These use that
    alignment's columns `old_columns`, and no others.
    """

    founders: list[int]
    old_columns: Array | None = None
    added: list[int] = field(default_factory=list)
    runs: list[Path] = field(default_factory=list)

    @property
    def paths(self) -> list[Array]:
        """One step per column. Only their `runs` are held, which are few in a long sequence."""
        return [path.expanded() for path in self.runs]

    @property
    def width(self) -> int:
        """The number of columns, once anything was added."""
        return int(self.runs[-1].counts.sum())


def close_clusters(
    family: Family,
    links: Links,
    monitor: Monitor,
    start: Start | None = None,
    apart: Collection[int] = (),
) -> list[Cluster]:
    """The clusters to which anything was added. No cluster has two members of `apart`."""
    if not len(links.shorter):
        return []
    builder = _Builder(family, links, monitor, start, set(apart))
    linked = [member for member in links.typical_first.tolist() if member in builder.neighbours]
    monitor.begin("Aligning close sequences", len(linked))
    if start is not None:
        old = set(start.members.tolist())
        for members in components([row for row in linked if row in old], builder.neighbours):
            builder.found(list(dict.fromkeys([most_central(family, members), *members])))
    # Fragments wait for all whole sequences, so that each can join the one that it came from.
    for waiting in (set(np.flatnonzero(links.is_fragment).tolist()), set()):
        builder.grow(list(builder.homes), waiting)
        left = [
            member for member in linked if member not in builder.homes and member not in waiting
        ]
        for members in components(left, builder.neighbours):
            for member in (most_central(family, members), *members):
                if member not in builder.homes:
                    builder.found([member])
                    builder.grow([member], waiting)
    return [cluster for cluster in builder.clusters if cluster.added]


def founders_of(clusters: list[Cluster], count: int) -> Array:
    """For each member of the family, the first founder of its cluster, or itself."""
    founders = np.arange(count)
    for cluster in clusters:
        founders[cluster.founders + cluster.added] = cluster.founders[0]
    return founders


class _Builder:
    def __init__(
        self, family: Family, links: Links, monitor: Monitor, start: Start | None, apart: set[int]
    ) -> None:
        self.family, self.monitor, self.start, self.apart = family, monitor, start, apart
        self.neighbours, self.has_remote = links.by_member(), has_remote_members(family, links)
        self.model, self.limits = close_model(family.alphabet), LIMITS[family.alphabet]
        shares = letter_shares(family.alphabet)
        self.shares = np.vstack([shares, shares[family.alphabet.unknown]])
        self.types, self.no_types = None, np.zeros(family.lengths.max(), np.int32)
        if any(family.segments):
            prior = annotation_prior(family)
            self.types = np.where(prior.trust > 0, prior.types + 1, 0).astype(np.int32)[prior.kinds]
        self.clusters: list[Cluster] = []
        self.homes: dict[int, Cluster] = {}
        self.counts: dict[Cluster, Array] = {}
        self.taken: set[Cluster] = set()
        # For each member, the clusters that refused it, and their sizes then.
        self.refusals: dict[int, list[tuple[Cluster, int]]] = {}

    def found(self, members: list[int]) -> None:
        """Begin a cluster."""
        self.clusters.append(Cluster(members))
        self.homes.update(dict.fromkeys(members, self.clusters[-1]))
        if self.apart.intersection(members):
            self.taken.add(self.clusters[-1])
        self.monitor.advance(len(members))

    def grow(self, members: list[int], waiting: set[int]) -> None:
        """Add the sequences that can be reached from these, by the strongest link first."""
        frontier: list[tuple[int, int, int]] = []
        while members or frontier:
            for member in members:
                for strength, other in self.neighbours[member]:
                    if other not in self.homes and other not in waiting:
                        heapq.heappush(frontier, (-strength, other, member))
            members = []
            if frontier:
                _, other, member = heapq.heappop(frontier)
                if other not in self.homes and self._joins(other, self.homes[member]):
                    members = [other]

    def _joins(self, member: int, cluster: Cluster) -> bool:
        refusals = self.refusals.get(member, [])
        if len(refusals) == _MOST_TRIES or (member in self.apart and cluster in self.taken):
            return False
        rows = len(cluster.founders) + len(cluster.added)
        if (cluster, rows) in refusals or not self._added(member, cluster, rows + 1):
            self.refusals[member] = [*refusals, (cluster, rows)]
            self.monitor.advance(0)
            return False
        self.homes[member] = cluster
        if member in self.apart:
            self.taken.add(cluster)
        self.monitor.advance()
        return True

    def _added(self, member: int, cluster: Cluster, rank: int) -> bool:
        counts = self.counts[cluster] if cluster in self.counts else self._first_counts(cluster)
        codes = self.family[member]
        self.counts[cluster], kinds, sizes = join(
            *(codes, self._types(member, len(codes)), counts, self.shares, _weight(rank)),
            *(self.model, self.limits, self.has_remote),
        )
        if len(kinds):
            cluster.added.append(member)
            cluster.runs.append(Path(kinds, sizes))
        return bool(len(kinds))

    def _first_counts(self, cluster: Cluster) -> Array:
        counts = np.zeros((0, self.shares.shape[1] + FIELDS))
        if self.start is None or cluster.founders[0] not in self.start.members:
            (founder,) = cluster.founders
            steps = np.full(self.family.lengths[founder], SECOND_ONLY, np.uint8)
            return self._with_row(counts, founder, steps, 1)
        rows: Layout = self.start.layout.take(np.searchsorted(self.start.members, cluster.founders))
        cluster.old_columns, rows = np.flatnonzero(rows.occupancy()), rows.compacted()
        counts = np.zeros((rows.width, counts.shape[1]))
        for row, founder in enumerate(cluster.founders):
            steps = np.full(rows.width, FIRST_ONLY, np.uint8)
            steps[rows.row(row)] = MATCH
            counts = self._with_row(counts, founder, steps, row + 1)
        return counts

    def _with_row(self, counts: Array, member: int, steps: Array, rank: int) -> Array:
        codes = self.family[member]
        types = self._types(member, len(codes))
        return add_row(counts, codes, types, steps, self.shares, _weight(rank))

    def _types(self, member: int, length: int) -> Array:
        if self.types is None:
            return self.no_types[:length]
        return self.types[self.family.offsets[member] :][:length]


def _weight(rank: int) -> float:
    # The first rows are the most typical. They say which columns are the rule and which are
    # insertions, however many later rows lack some.
    return 1 / (rank * sqrt(rank))
