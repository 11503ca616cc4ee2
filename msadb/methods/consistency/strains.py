"""Families of long sequences that are mostly close, such as the genomes of an outbreak.

A cluster of close sequences is an alignment already. If it is the whole family, no pair and no
merge is needed. Otherwise a few of its rows stand for it among the rest, and the others follow.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from msadb.core.alignment import FULL_CONFIDENCE
from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.path import Path
from msadb.core.tree import Tree
from msadb.kernels.scratch import release_memory
from msadb.methods.consistency.close.clusters import Cluster, close_clusters, founders_of
from msadb.methods.consistency.close.kernels.paths import stretches_at
from msadb.methods.consistency.close.kernels.support import add_support
from msadb.methods.consistency.close.links import Links
from msadb.methods.consistency.close.rows import layout_of, packed_rows, rows_of, write_support
from msadb.methods.consistency.tidying import tidied
from msadb.methods.shared.merging import child_columns
from msadb.pairwise.sparse_scores import Chain
from msadb.trees.from_alignment import tree_of_rows
from msadb.trees.joins import paths_within

# A cluster of more than twice so many rows is represented by so many, and a few for special needs.
REPRESENTATIVES = 16
# A row that has so many columns that no representative has becomes one itself.
_UNCOVERED = 40
_HUGE = 20_000_000


class Aligned(NamedTuple):
    """A layout, its residues' support as bytes, and the tree of its rows."""

    layout: Layout
    support: Array
    tree: Tree


# Aligns some members through the landmarks. Its other arguments are the landmarks, a mask of the
# fragments among those members, and their clusters by position among them.
AlignMembers = Callable[[Array, Array, Array, list[Cluster]], Aligned]


def align_strains(
    family: Family, landmarks: Array, align_members: AlignMembers, monitor: Monitor
) -> Aligned:
    """All members' rows, copies included, as a packed layout."""
    distinct = np.unique(family.first_copies)
    is_fragment, nearest, clusters = _clustered(family, distinct, monitor)
    founders = founders_of(clusters, len(family))
    if clusters and len(clusters[0].added) + 1 == len(distinct):
        kept, core, width = np.empty(0, np.int64), None, clusters[0].width
        moves = np.arange(width)
        placed = [_Placed(clusters[0], moves, np.full(width, FULL_CONFIDENCE, np.uint8))]
    else:
        needed = {*landmarks.tolist(), *nearest.tolist()}
        samples = [_representatives(cluster, needed) for cluster in clusters]
        kept = np.setdiff1d(distinct, [row for cluster in clusters for row in cluster.added])
        kept = np.union1d(kept, [row for sample, _ in samples for row in sample]).astype(np.int64)
        thinned = [_as_cluster(kept.searchsorted(sample), rows) for sample, rows in samples]
        if len(kept) < len(distinct):
            landmarks = _with_outsiders(landmarks, kept[~is_fragment[kept]], founders)
        core = align_members(kept, landmarks, is_fragment[kept], thinned)
        placed, width, moves = _placed(clusters, samples, kept, core)
        _make_room(family)

    layout, support = _laid_out(
        family, placed, width, (kept, core, moves) if core else None, monitor
    )
    layout = tidied(family, layout, support, monitor)
    _make_room(family)

    if core and not placed:
        tree = core.tree
    else:
        # A fragment stands beside its cluster's founder, and a copy beside its original.
        is_placed = (is_fragment & (founders != np.arange(len(family))))[distinct]
        leaves, fragments = distinct[~is_placed], distinct[is_placed]
        tree = tree_of_rows(family, layout, leaves, monitor)
        tree = tree.with_twins(leaves.searchsorted(founders[fragments]))
        tree = tree.relabelled(np.argsort(is_placed, kind="stable"))
    copies = np.setdiff1d(np.arange(len(family)), distinct)
    tree = tree.with_twins(distinct.searchsorted(family.first_copies[copies]))
    return Aligned(layout, support, tree.relabelled(np.r_[distinct, copies]))


def _laid_out(
    family: Family,
    placed: list["_Placed"],
    width: int,
    through_landmarks: tuple[Array, Aligned, Array] | None,
    monitor: Monitor,
) -> tuple[Layout, Array]:
    """The layout and the support. `through_landmarks` has members, their rows, and new columns."""
    rows, support = dict[int, tuple[Array, Array]](), np.empty(len(family.codes), np.uint8)
    if placed:
        monitor.begin("Laying out the rows", 3 * sum(len(p.cluster.added) + 1 for p in placed))
    for cluster, places, most in placed:
        for member, columns in write_support(family, cluster, most, support, monitor):
            rows[member] = stretches_at(columns, places)
    if through_landmarks:
        kept, core, moves = through_landmarks
        for row, member in enumerate(kept.tolist()):
            rows[member] = stretches_at(core.layout.row(row), moves)
            support[_residues(family, member)] = core.support[_residues(core.layout, row)]
    originals = family.first_copies.tolist()
    for member, original in enumerate(originals):
        if member != original:
            support[_residues(family, member)] = support[_residues(family, original)]
    return packed_rows([rows[member] for member in originals], width), support


def _make_room(family: Family) -> None:
    """The peak of a huge family comes with its result, which cannot reuse small blocks."""
    if len(family.codes) >= _HUGE:
        release_memory()


def _residues(rows: Family | Layout, row: int) -> slice:
    return slice(rows.offsets[row], rows.offsets[row + 1])


def _clustered(
    family: Family, distinct: Array, monitor: Monitor
) -> tuple[Array, Array, list[Cluster]]:
    """A mask of the fragments, the rows to which outsiders are linked best, and the clusters."""
    part = family if len(distinct) == len(family) else family.take(distinct)
    links = Links.of(part, monitor)
    clusters = close_clusters(part, links, monitor)
    founders, best = founders_of(clusters, len(part)), np.argsort(-links.strength, kind="stable")
    ends = np.column_stack([links.shorter, links.longer])[best]
    ends = ends[founders[ends[:, 0]] != founders[ends[:, 1]]]
    # Of the links between each two clusters or single sequences, the strongest.
    _, strongest = np.unique(np.sort(founders[ends], axis=1), axis=0, return_index=True)
    for cluster in clusters:
        cluster.founders = distinct[cluster.founders].tolist()
        cluster.added = distinct[cluster.added].tolist()
    is_fragment = np.zeros(len(family), bool)
    is_fragment[distinct] = links.is_fragment
    return is_fragment, distinct[ends[strongest].ravel()], clusters


def _representatives(cluster: Cluster, needed: set[int]) -> tuple[list[int], Layout]:
    """The members that stand for a cluster, in the order in which they joined, and their rows."""
    members = cluster.founders + cluster.added
    if len(members) > 2 * REPRESENTATIVES:
        # Members are numbered by their digests, so the lowest are a fair sample.
        chosen = {members[0], *sorted(members)[:REPRESENTATIVES], *needed.intersection(members)}
        is_covered = layout_of(cluster, chosen).occupancy() > 0
        for member, columns in rows_of(cluster):
            if len(columns) - np.count_nonzero(is_covered[columns]) >= _UNCOVERED:
                is_covered[columns] = True
                chosen.add(member)
        members = [member for member in members if member in chosen]
    return members, layout_of(cluster, members)


def _with_outsiders(landmarks: Array, whole: Array, founders: Array) -> Array:
    """The landmarks, up to half of them replaced by members of clusters that have none.

    A large cluster would supply them all, and nothing would be known of what only others have.
    """
    outsiders = np.setdiff1d(whole[founders[whole] == whole], founders[landmarks])
    _, firsts = np.unique(founders[landmarks], return_index=True)
    spare = np.delete(landmarks, firsts)[::-1][: min(len(outsiders), len(landmarks) // 2)]
    return np.union1d(np.setdiff1d(landmarks, spare), outsiders[: len(spare)])


def _as_cluster(members: Array, rows: Layout) -> Cluster:
    paths = map(Path.of, paths_within(rows, Tree.ladder(len(rows))))
    return Cluster(members[:1].tolist(), None, members[1:].tolist(), list(paths))


class _Placed(NamedTuple):
    """A cluster, where its columns go, and the most support that a residue can have in each."""

    cluster: Cluster
    places: Array
    most: Array


def _placed(
    clusters: list[Cluster], samples: list[tuple[list[int], Layout]], kept: Array, core: Aligned
) -> tuple[list[_Placed], int, Array]:
    """The clusters of which rows were left out, the final width, and where `core`'s columns go.

    A column that no representative has shares the place of others' insertions, if there are any.
    """
    placed: list[_Placed] = []
    moves, width = np.arange(core.layout.width), core.layout.width
    for cluster, (members, rows) in zip(clusters, samples, strict=True):
        if len(members) == len(cluster.added) + 1:
            continue
        partners, sums = (
            np.full(cluster.width, -1, np.int32),
            np.zeros((cluster.width, 2), np.int64),
        )
        for row, at in enumerate(np.searchsorted(kept, members).tolist()):
            partners[rows.row(row)] = moves[core.layout.row(at)]
            add_support(rows.row(row), core.support[_residues(core.layout, at)], sums)
        steps = Chain(partners, np.empty(0), width).steps()
        places, moved = child_columns(steps)
        placed = [earlier._replace(places=moved[earlier.places]) for earlier in placed]
        # A representative alone in its column has no support, which says nothing of the others.
        most = np.where(sums[:, 0] > 1, sums[:, 1] // sums[:, 0].clip(1), FULL_CONFIDENCE)
        placed.append(_Placed(cluster, places.astype(np.int64), most.astype(np.uint8)))
        moves, width = moved[moves], len(steps)
    return placed, width, moves
