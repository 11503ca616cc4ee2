"""Pryor's (2021) generators of equally long strings: around a centre, and down a binary tree.

They have `length` 50 by default. A copy differs in `fewest_mutations` (5) to `most_mutations` (16)
places; the changes are substitutions, so the true alignment has no gaps.
"""

from dataclasses import dataclass

import numpy as np

from msadb.core.arrays import Codes
from msadb.core.tree import Tree
from msadb.simulate.shapes import balanced_tree, star_tree


@dataclass(frozen=True)
class StringGenerator:
    """Strings of `length` codes below `letters`. A copy differs in `fewest` to `most` places."""

    letters: int
    length: int
    fewest: int
    most: int
    random: np.random.Generator

    def unrelated(self, count: int) -> list[Codes]:
        """Uniformly random strings."""
        return list(self.random.integers(self.letters, size=(count, self.length), dtype=np.uint8))

    def around_center(self, count: int) -> tuple[list[Codes], Tree]:
        """The centre, then copies of it."""
        (center,) = self.unrelated(1)
        strings = [center, *(self._mutated(center) for _ in range(count - 1))]
        tree = star_tree(count, 0.0)
        tree.lengths[:count] = (np.array(strings) != center).mean(axis=1)
        return strings, tree

    def down_a_tree(self, count: int) -> tuple[list[Codes], Tree]:
        """The leaves of a binary tree in which each child is a copy of its parent."""
        tree = balanced_tree(count, 0.0)
        strings = {tree.root: self.unrelated(1)[0]}
        for node in range(tree.root, count - 1, -1):
            parent = strings.pop(node)
            for child in tree.children[node - count].tolist():
                strings[child] = self._mutated(parent)
                tree.lengths[child] = (strings[child] != parent).mean()
        return [strings[leaf] for leaf in range(count)], tree

    def _mutated(self, string: Codes) -> Codes:
        changes = self.random.integers(self.fewest, min(self.most, self.length) + 1)
        places = self.random.choice(self.length, changes, replace=False)
        copy = string.copy()
        copy[places] = (
            copy[places] + self.random.integers(1, self.letters, changes)
        ) % self.letters
        return copy
