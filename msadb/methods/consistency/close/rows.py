"""A cluster as an alignment: its rows' columns and support, one row at a time."""

from collections.abc import Collection, Iterator

import numpy as np

from msadb.core.arrays import Array, offsets_of
from msadb.core.family import Family
from msadb.core.layout import Layout, PackedLayout, Stretches
from msadb.core.monitor import Monitor
from msadb.core.path import FIRST_ONLY, SECOND_ONLY
from msadb.methods.consistency.close.clusters import Cluster
from msadb.methods.consistency.close.kernels.paths import places_of_side
from msadb.methods.consistency.close.kernels.support import (
    Profile,
    add_support,
    count_letters,
    own_support,
    share_support,
    support_of_certain,
)
from msadb.methods.consistency.close.model import close_model

_LEAST_DIVERGENCE = 0.01


def rows_of(cluster: Cluster) -> Iterator[tuple[int, Array]]:
    """Each member of a cluster with one founder, and its residues' columns. The last come first."""
    places = np.arange(cluster.width, dtype=np.int32)
    for member, path in zip(cluster.added[::-1], cluster.runs[::-1], strict=True):
        yield member, places_of_side(path.steps, path.counts, places, FIRST_ONLY)
        places = places_of_side(path.steps, path.counts, places, SECOND_ONLY)
    yield cluster.founders[0], places


def layout_of(cluster: Cluster, members: Collection[int]) -> Layout:
    """The rows of some members, in their order, over all of the cluster's columns."""
    wanted = set(members)
    rows = {member: row for member, row in rows_of(cluster) if member in wanted}
    return Layout.from_columns([rows[member] for member in members], cluster.width)


def packed_rows(rows: list[tuple[Array, Array]], width: int) -> Layout:
    """The layout of rows as `stretches_at` gives them."""
    starts, sizes = zip(*rows, strict=True)
    bounds = offsets_of([len(part) for part in starts])
    return PackedLayout(Stretches(np.concatenate(starts), np.concatenate(sizes), bounds), width)


def write_support(
    family: Family, cluster: Cluster, most: Array, support: Array, monitor: Monitor
) -> Iterator[tuple[int, Array]]:
    """`rows_of` the cluster, each once its part of the family's `support` is written.

    `most` is a limit for each column. The monitor advances by three for each row.
    """
    profile, sums = _profile(family, cluster, monitor), np.zeros((cluster.width, 2), np.int64)
    for member, columns in rows_of(cluster):
        own = support[family.offsets[member] : family.offsets[member + 1]]
        own_support(family[member], columns, profile, own)
        add_support(columns, own, sums)
        monitor.advance()
    of_certain = support_of_certain(sums, most)
    for member, columns in rows_of(cluster):
        own = support[family.offsets[member] : family.offsets[member + 1]]
        share_support(columns, sums, most, of_certain, own)
        monitor.advance()
        yield member, columns


def _profile(family: Family, cluster: Cluster, monitor: Monitor) -> Profile:
    counts = np.zeros((cluster.width, len(family.alphabet.states) + 1), np.int32)
    entering = np.zeros(cluster.width + 1, np.int64)
    for member, columns in rows_of(cluster):
        count_letters(family[member], columns, counts)
        entering[columns[0]] += 1
        entering[columns[-1] + 1] -= 1
        monitor.advance()
    is_usual = 2 * counts.sum(axis=1) >= entering.cumsum()[:-1]
    letters = counts[is_usual, :-1]
    known = letters.sum(axis=1, dtype=np.int64)
    equal = (letters * (letters - 1.0)).sum(axis=1) / np.maximum(known - 1, 1)
    divergence = max(1 - equal.sum() / max(known[known > 1].sum(), 1), _LEAST_DIVERGENCE)
    model = close_model(family.alphabet)
    odds = model.unchanged + round(divergence, 4) * (model.substituted - model.unchanged)
    return Profile(letters, np.where(is_usual, is_usual.cumsum() - 1, -1).astype(np.int32), odds)
