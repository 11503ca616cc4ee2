"""The problem that a search solves: stretches of the sequences, and costs in place of scores.

An alignment of a block is a sequences × columns table of booleans, true at residues.
"""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.family import Family
from msadb.methods.exact.kernels.lattice import UNREACHABLE, Lattice
from msadb.pairwise.scoring import Scoring
from msadb.scoring.weights import PAIR_DECIMALS

_CELLS_PER_STEP = 1 << 20


@dataclass(frozen=True, eq=False)
class Block:
    """Stretches of the sequences with their costs, which `lattice` holds as the kernels read them.

    For a whole family, an alignment's score is `top - unit * cost`.
    """

    lattice: Lattice
    top: Fraction
    unit: Fraction

    @classmethod
    def of(cls, family: Family, scoring: Scoring, weights: Array, free_ends: bool) -> "Block":
        """The whole family, under a symmetric table of pair weights.

        With C the highest score, two residues cost C - s and a gapped one its penalty plus C / 2.
        Every residue then pays C / 2 in each of its pairs, whatever the alignment.
        """
        scores, gap_open, gap_extend = scoring.integers
        present = np.ix_(*[np.unique(family.codes)] * 2)
        highest = max(0, int(scores[present].max()))
        matrix = np.zeros(scores.shape, np.int64)
        matrix[present] = 2 * (highest - scores[present])
        gaps = [highest, 2 * gap_open, 2 * gap_extend]
        # In the largest common unit, a cost below U is at most U - 1, which prunes more.
        cost_unit = int(np.gcd.reduce([*gaps, *matrix[present].ravel()])) or 1
        whole_weights = (weights * 10**PAIR_DECIMALS).round().astype(np.int64)
        weight_unit = int(np.gcd.reduce(whole_weights.ravel()))
        whole_weights //= weight_unit

        count = len(family)
        starts = family.offsets[:-1] + np.arange(count)
        codes = np.insert(family.codes, family.offsets[1:], 0)
        charged = np.ones(len(codes), np.uint8)
        charged[starts] = charged[starts + family.lengths] = not free_ends
        level = np.zeros(count, np.int64)
        lattice = Lattice(
            codes, charged, starts, family.lengths, level, level,
            whole_weights, matrix // cost_unit, *(gap // cost_unit for gap in gaps),
        )  # fmt: skip
        unit = Fraction(weight_unit, 2 * scoring.scale * 10**PAIR_DECIMALS)
        residue_pairs = int(whole_weights.sum(axis=1) @ family.lengths)
        block = cls(lattice, highest * residue_pairs * unit, cost_unit * unit)
        if block.highest_cost(count) * count >= UNREACHABLE // 64:
            raise InputError("These scores and weights overflow. Use smaller or rounder ones.")
        return block

    def __len__(self) -> int:
        return len(self.lengths)

    @property
    def lengths(self) -> Array:
        """Residues per sequence."""
        return self.lattice.lengths

    @property
    def is_affine(self) -> bool:
        """Whether opening a gap has a cost, so that a node must record which gaps are open."""
        return self.lattice.opening > 0

    def score(self, cost: int) -> float:
        """The weighted sum of pairs of a whole alignment of that cost."""
        return float(self.top - self.unit * cost)

    def highest_cost(self, members: int) -> int:
        """A number above the cost of any alignment of so many of the sequences."""
        lattice = self.lattice
        step = max(int(lattice.matrix.max()), lattice.shift + lattice.opening + lattice.extension)
        per_pair = step * int(lattice.weights.max()) * (2 * int(self.lengths.max()) + 1)
        return per_pair * members * (members - 1) // 2

    def part(self, start: Array, end: Array, left: Array, right: Array | None = None) -> "Block":
        """The stretch between two nodes, given the columns to its left and, if known, its right."""
        lattice = self.lattice
        before = ranks_after(lattice.before, left)
        after = (
            np.zeros_like(before) if right is None else ranks_after(lattice.after, right[:, ::-1])
        )
        inner = lattice._replace(
            starts=lattice.starts + start, lengths=end - start, before=before, after=after
        )
        return replace(self, lattice=inner)

    def ungapped(self) -> Array:
        """The alignment with every sequence pushed to the left."""
        return np.arange(self.lengths.max()) < self.lengths[:, None]

    def cost(self, columns: Array) -> int:
        """The cost of an alignment, with the gap openings that it causes behind the block."""
        lattice = self.lattice
        moves = np.column_stack([columns, np.zeros(len(self), bool)])
        positions, ages = moves.cumsum(axis=1) - moves, _ages(lattice.before, columns)
        step = max(1, _CELLS_PER_STEP // len(self) ** 2)
        parts = (slice(first, first + step) for first in range(0, moves.shape[1], step))
        inside = sum(self.move_costs(positions[:, p], ages[:, p], moves[:, p]).sum() for p in parts)
        opens = (lattice.after[:, None] < lattice.after) & (ages[:, -1:] >= ages[:, -1])
        behind = lattice.weights * opens * lattice.charged[lattice.starts + lattice.lengths]
        return int(inside + lattice.opening * behind.sum())

    def move_costs(self, positions: Array, ranks: Array, moves: Array) -> Array:
        """The cost of several columns, each at its own node. All are sequences × columns."""
        lattice = self.lattice
        at = lattice.starts[:, None] + positions
        codes, opens = lattice.codes[at], ranks[:, None] >= ranks
        gaps = lattice.shift + lattice.charged[at] * (lattice.extension + lattice.opening * opens)
        twice = moves[:, None] * np.where(moves, lattice.matrix[codes[:, None], codes], 2 * gaps)
        return (lattice.weights[..., None] * twice).sum(axis=(0, 1)) // 2


def ranks_after(ranks: Array, columns: Array) -> Array:
    """The sequences' ranks by latest residue, once these columns have followed."""
    ages = _ages(ranks, columns)[:, -1]
    return np.searchsorted(np.unique(ages), ages)


def _ages(ranks: Array, columns: Array) -> Array:
    """Before each column and after the last: numbers that are lower for a later residue."""
    stamps = np.where(columns, -1 - np.arange(columns.shape[1]), len(ranks))
    return np.minimum.accumulate(np.column_stack([ranks, stamps]), axis=1)
