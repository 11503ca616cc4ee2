"""Tables of the least cost to the end: for pairs, for triples, or for all sequences at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product
from math import comb

import numpy as np

from msadb.core.arrays import Array, offsets_of
from msadb.methods.exact.block import Block, ranks_after
from msadb.methods.exact.kernels.lattice import (
    FIRST_AHEAD,
    SECOND_AHEAD,
    fill_additional,
    fill_tables,
)
from msadb.methods.exact.limits import WORK_PER_SLICE

_WORK_PER_CELL = 12
_CELLS_PER_BATCH = 1 << 21


@dataclass(frozen=True, eq=False)
class States:
    """The ways to rank a group by latest residue, ties allowed. Linear gaps need only one.

    `numbers` finds a state by its ranks read as digits.
    """

    ranks: Array
    relations: Array
    successors: Array
    numbers: Array

    def of_ranks(self, ranks: Array) -> Array:
        """The state of each row of a table of ranks, which need not be consecutive."""
        if len(self.ranks) == 1:
            return np.zeros(len(ranks), np.int64)
        return self.numbers[_digits(ranks)]


@cache
def group_states(size: int, is_affine: bool) -> States:
    """The states of a group of `size` sequences, and the state that each move leads to."""
    if not is_affine:
        nothing = np.zeros((1, size, size), np.int64)
        return States(nothing[0, :1], nothing, np.zeros((1, 1 << size), np.int64), nothing[0, 0])
    every = np.array(list(product(range(size), repeat=size)))
    digits, first = np.unique(_digits(every), return_index=True)
    # In this order the states of a pair are LEVEL, FIRST_AHEAD and SECOND_AHEAD.
    ranks, numbers = every[first], np.zeros(size**size, np.int64)
    numbers[digits] = np.arange(len(digits))
    one, other = ranks[:, :, None], ranks[:, None, :]
    moved = np.where(_moves(size).T, -1, ranks[:, None, :])
    relations = FIRST_AHEAD * (one < other) + SECOND_AHEAD * (one > other)
    return States(ranks, relations, numbers[_digits(moved)], numbers)


def state_count(size: int, is_affine: bool) -> int:
    """How many states `group_states` has: the ordered Bell number."""
    counts = [1]
    for n in range(1, size + 1 if is_affine else 0):
        counts.append(sum(comb(n, first) * counts[n - first] for first in range(1, n + 1)))
    return counts[-1]


@cache
def all_groups(count: int, size: int) -> Array:
    """Every group of `size` among `count` sequences, sorted by last member."""
    return np.array(sorted(combinations(range(count), size), key=lambda group: group[::-1]))


def table_size(block: Block, size: int) -> tuple[float, float]:
    """The bytes and the work of the tables of all groups of one size."""
    # The elementary symmetric polynomial, since there may be too many groups to list.
    cells = float(np.poly(-(block.lengths + 1.0))[size])
    states = state_count(size, block.is_affine)
    entry = np.dtype(_entry_type(block, size)).itemsize
    return cells * states * entry, cells * _cell_work(size, states)


@dataclass(frozen=True, eq=False)
class Tables:
    """The tables of some groups of one size; see `methods.exact.kernels.lattice.fill_tables`."""

    block: Block
    groups: Array
    first_cells: Array
    states: States
    entries: Array

    @classmethod
    def filled(cls, block: Block, groups: Array, between_slices: Callable[[], None]) -> "Tables":
        """The tables of the given groups."""
        size = groups.shape[1]
        states = group_states(size, block.is_affine)
        first_cells = offsets_of((block.lengths[groups] + 1).prod(axis=1))
        entries = np.empty(first_cells[-1] * len(states.ranks), _entry_type(block, size))
        step = max(1, WORK_PER_SLICE // _cell_work(size, len(states.ranks)))
        for high in range(first_cells[-1], 0, -step):
            fill_tables(
                block.lattice, groups, first_cells, states.relations, states.successors,
                entries, max(0, high - step), high,
            )  # fmt: skip
            between_slices()
        return cls(block, groups, first_cells, states, entries)

    @property
    def share(self) -> int:
        """In how many of all groups of this size each pair lies."""
        return comb(len(self.block) - 2, self.groups.shape[1] - 2)

    def total(self) -> int:
        """The sum of the groups' optimal costs."""
        first_states = self.states.of_ranks(self.block.lattice.before[self.groups])
        starts = self.first_cells[:-1] * len(self.states.ranks) + first_states
        return int(self.entries[starts].sum(dtype=np.int64))

    def additional(self, between_slices: Callable[[], None]) -> Array:
        """For tables of pairs: what each pair loses by passing through each of its nodes."""
        cells, step = int(self.first_cells[-1]), WORK_PER_SLICE // _WORK_PER_CELL
        additional = np.empty(cells, self.entries.dtype)
        forward = np.empty((2, self.block.lengths.max() + 1, 3), np.int64)
        for low in range(0, cells, step):
            fill_additional(
                self.block.lattice, self.groups, self.first_cells, self.entries,
                len(self.states.ranks), forward, additional, low, min(cells, low + step),
            )  # fmt: skip
            between_slices()
        return additional

    def best_alignment(self) -> Array:
        """For the one table of all sequences: follow the cheapest moves from the start."""
        block, states = self.block, self.states
        table = self.entries.reshape(*(block.lengths + 1), len(states.ranks))
        position, ranks = np.zeros(len(block), np.int64), block.lattice.before
        every_move, columns = _moves(len(block)), []
        while (position < block.lengths).any():
            numbers = np.flatnonzero(~every_move[position == block.lengths].any(axis=0))[1:]
            moves, (state,) = every_move[:, numbers], states.of_ranks(ranks[None])
            ahead = table[(*(position[:, None] + moves), states.successors[state, numbers])]
            totals = block.move_costs(position[:, None], ranks[:, None], moves) + ahead
            columns.append(moves[:, totals.argmin()])
            position, ranks = position + columns[-1], ranks_after(ranks, columns[-1][:, None])
        return np.column_stack(columns)


@dataclass(frozen=True, eq=False)
class AdditionalCosts:
    """Stoye's matrices: pair a < b has its own at `entries[first_cells[a, b]:]`, row by row."""

    entries: Array
    first_cells: Array
    pair_bound: int

    @classmethod
    def of(
        cls,
        block: Block,
        between_slices: Callable[[], None],
        advance: Callable[[float], None] = lambda share: None,
    ) -> "AdditionalCosts":
        """In batches of pairs, since the tables behind them are three times as large.

        `advance` gets each finished batch's share of the work.
        """
        pairs = all_groups(len(block), 2)
        starts = offsets_of((block.lengths[pairs] + 1).prod(axis=1))
        entries, bound = np.empty(starts[-1], _entry_type(block, 2)), 0
        borders = np.flatnonzero(np.diff(starts[:-1] // _CELLS_PER_BATCH)) + 1
        for batch in np.split(np.arange(len(pairs)), borders):
            tables = Tables.filled(block, pairs[batch], between_slices)
            entries[starts[batch[0]] : starts[batch[-1] + 1]] = tables.additional(between_slices)
            bound += tables.total()
            advance((starts[batch[-1] + 1] - starts[batch[0]]) / max(1, starts[-1]))
        first_cells = np.zeros((len(block), len(block)), np.int64)
        first_cells[tuple(pairs.T)] = starts[:-1]
        return cls(entries, first_cells, bound)

    @staticmethod
    def memory(block: Block) -> float:
        """The peak bytes of `of`."""
        states = state_count(2, block.is_affine)
        batch = _CELLS_PER_BATCH + int(np.sort(block.lengths + 1)[-2:].prod())
        entry = np.dtype(_entry_type(block, 2)).itemsize
        return table_size(block, 2)[0] / states + batch * (2 * states + 1) * entry


def _moves(size: int) -> Array:
    """Sequences × moves: whether each advances."""
    return np.arange(1 << size) >> np.arange(size)[:, None] & 1 == 1


def _digits(ranks: Array) -> Array:
    """One number for all rankings of the same order, along the last axis."""
    size = ranks.shape[-1]
    return (ranks[..., None] > ranks[..., None, :]).sum(axis=-1) @ size ** np.arange(size)[::-1]


def _entry_type(block: Block, size: int) -> type:
    return np.int32 if block.highest_cost(size) < 2**31 else np.int64


def _cell_work(size: int, states: int) -> int:
    return _WORK_PER_CELL + ((states + 1) << size)
