"""Evolving a sequence down a tree."""

import numpy as np

from msadb.core.arrays import Array, Codes, offsets_of
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.simulate.indels import INSERTED, PoissonIndels, Tkf91
from msadb.trees.substitution import SubstitutionModel


def evolve(
    tree: Tree,
    root_length: int,
    indels: Tkf91 | PoissonIndels,
    model: SubstitutionModel,
    monitor: Monitor,
) -> tuple[list[Codes], Layout]:
    """Each leaf's codes, and the true alignment: residues share a column if they share a site."""
    random, size = indels.random, len(model.frequencies)

    # A residue is one number, rate category × size + state, since both are inherited together.
    def fresh(count: int) -> Array:
        categories = random.integers(len(model.site_rates), size=count)
        return categories * size + random.choice(size, count, p=model.frequencies)

    def descend(sites: Array, residues: Array, time: float) -> tuple[Array, Array]:
        if time == 0:
            return sites, residues
        sites, sources = indels.descend(sites, time)
        is_new = sources == INSERTED
        inherited = residues[sources[~is_new]]
        child = np.empty(len(sites), np.int16)
        states = _draw(model.transitions(time).reshape(-1, size), inherited, random)
        child[~is_new] = inherited - inherited % size + states
        child[is_new] = fresh(int(is_new.sum()))
        return sites, child

    monitor.begin("Simulating", tree.leaves - 1)
    living = {tree.root: (indels.ancestor(root_length), fresh(root_length))}
    for node in range(tree.root, tree.leaves - 1, -1):
        parent = living.pop(node)
        for child in tree.children[node - tree.leaves].tolist():
            living[child] = descend(*parent, float(tree.lengths[child]))
        monitor.advance()

    ranks = indels.ranks().astype(np.int32)
    codes, columns = [], []
    for leaf in range(tree.leaves):
        sites, residues = living.pop(leaf)
        order = np.argsort(ranks[sites], kind="stable")
        codes.append((residues[order] % size).astype(np.uint8))
        columns.append(ranks[sites][order])
    offsets = offsets_of([len(row) for row in codes])
    return codes, Layout(np.concatenate(columns), offsets, len(ranks)).compacted()


def _draw(probabilities: Array, rows: Array, random: np.random.Generator) -> Array:
    """Sample one outcome per given row, by one binary search in the joined cumulative sums."""
    count, size = probabilities.shape
    borders = probabilities.cumsum(axis=1).clip(0, 1) + np.arange(count)[:, None]
    found = np.searchsorted(borders.ravel(), rows + random.random(len(rows)), side="right")
    return (found - rows.astype(np.int64) * size).clip(0, size - 1)
