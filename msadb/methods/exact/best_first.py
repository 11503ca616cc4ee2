"""Best-first search of the edit graph: its queue, its hash table, and how they grow."""

from dataclasses import replace
from typing import Literal

import numpy as np

from msadb.core.arrays import Array
from msadb.methods.exact.kernels import lattice_search as kernel
from msadb.methods.exact.limits import ENDLESS, WORK_PER_SLICE, LimitReached, Limits
from msadb.methods.exact.tables import Tables

GraphStrategy = Literal["dijkstra", "bounding", "carrillo-lipman", "astar"]

_FIRST_ROWS = 4096
_LARGEST_GROWTH_BYTES = 64 << 20
_LARGEST_COPY_BYTES = 16 << 20
_ROWS_PER_SLICE = 2_000_000
_MOST_ROWS = 2**31 - 2
_KEY_BITS = 63
# Each band of A* should multiply the nodes by a number between these two.
_SLOW_GROWTH, _FAST_GROWTH = 2.5, 6
_NODES_PER_BEAM_NODE, _NARROWEST_BEAM = 8, 2


class BestFirstSearch:
    """A search for an alignment that costs less than `upper`.

    `best` is the cheapest that it has found, if any, and `bound` is what it has proved.
    """

    def __init__(self, tables: Tables, strategy: GraphStrategy, upper: int, limits: Limits) -> None:
        self.tables, self.strategy, self.upper, self.limits = tables, strategy, upper, limits
        self.first_bound = self.bound = -(-tables.total() // tables.share)
        self.best: Array | None = None
        self._fields = _key_fields(tables)
        self._progress = np.zeros(kernel.PROGRESS_SIZE, np.int64)
        self._nodes = np.zeros((_FIRST_ROWS, self._fields[-2, 0] + 1), np.int64)
        self._heap = np.zeros((_FIRST_ROWS, 2), np.int64)
        self._slots = np.zeros(2 * _FIRST_ROWS, np.int32)
        self._stored_at_beam = 0
        self._stack = np.zeros((len(tables.block) + 1, 3), np.int64)
        self._additional, self._quota = tables.entries[:0], np.zeros(0, np.int64)

    @property
    def expanded(self) -> int:
        """Nodes whose neighbours were looked at."""
        return int(self._progress[kernel.EXPANDED])

    @property
    def stored(self) -> int:
        """Nodes that entered the queue."""
        return int(self._progress[kernel.STORED])

    def run(self, effort: int, most_nodes: int) -> None:
        """Search until nothing cheaper can exist, or raise `LimitReached`."""
        if self.strategy == "carrillo-lipman":
            self._reserve(self.tables.entries.nbytes // len(self.tables.states.ranks))
            self._additional = self.tables.additional(self.limits.check)
        if self.bound >= self.upper and self.strategy != "dijkstra":
            return
        self._start()
        if self.strategy == "astar":
            self._explore_in_bands(effort, most_nodes)
        else:
            self._explore(
                self.upper - 1 if self.strategy == "bounding" else ENDLESS, effort, most_nodes
            )

    def _explore_in_bands(self, effort: int, most_nodes: int) -> None:
        """Children far above the bound are seldom needed, so A* stores them band by band."""
        horizon, step, earlier = self.bound, max(1, (self.upper - self.bound) // 1024), 0
        while not self._explore(horizon, effort, most_nodes):
            self.bound = horizon + 1
            if self.bound < self.upper and self.stored > _SLOW_GROWTH * self._stored_at_beam:
                self._beam_search()
            if self.bound >= self.upper:
                return
            if self.stored < _SLOW_GROWTH * earlier:
                step *= 2
            elif self.stored > _FAST_GROWTH * earlier:
                step = max(1, step // 2)
            earlier, ceiling = self.stored, self.upper - 1
            self._progress[[kernel.FLOOR, kernel.REVISIT, kernel.REVISIT_END]] = horizon, 0, earlier
            horizon = ceiling if horizon + 1.5 * step >= ceiling else horizon + step

    def _beam_search(self) -> None:
        """Look for a better alignment in a beam, with a small share of the work done so far."""
        levels = int(self.tables.block.lengths.sum()) + 1
        width = self.stored // (_NODES_PER_BEAM_NODE * levels)
        if width < _NARROWEST_BEAM:
            return
        self._stored_at_beam, in_use = self.stored, self._bytes() - self.tables.entries.nbytes
        limits = replace(self.limits, memory=self.limits.memory - in_use)
        beam = BestFirstSearch(self.tables, "astar", self.upper, limits)
        beam._quota = np.full(levels, width)
        beam._start()
        try:
            if beam._explore(self.upper - 1, int(self._progress[kernel.WORK]) // 2, ENDLESS):
                self.best, self.upper = beam.best, beam.upper
        except LimitReached as reached:
            if reached.limit != "effort":
                raise
        self._progress[kernel.WORK] += beam._progress[kernel.WORK]

    def _start(self) -> None:
        block, (words, shifts, position_bits) = self.tables.block, self._fields[:-1].T
        ranks = block.lattice.before * block.is_affine
        np.add.at(self._nodes[0], words, ranks << position_bits << shifts)
        self._nodes[0, kernel.ESTIMATE] = self.tables.total()
        kernel.enter_nodes(self._nodes, self._slots, 0, 1)
        self._progress[[kernel.STORED, kernel.QUEUED]] = 1

    def _explore(self, horizon: int, effort: int, most_nodes: int) -> bool:
        """Whether the end lies within the horizon."""
        self._progress[kernel.HORIZON] = horizon
        tables, progress = self.tables, self._progress
        heuristic = kernel.Heuristic(
            tables.groups, tables.first_cells, tables.entries, _states_by_code(tables),
            tables.states.successors, tables.share, guided=self.strategy == "astar",
            additional=self._additional, spare=self.upper - 1 - self.first_bound,
        )  # fmt: skip
        while True:
            until = min(effort, int(progress[kernel.WORK]) + WORK_PER_SLICE)
            state = kernel.SearchState(
                self._fields, self._nodes, self._slots, self._heap, self._stack, progress,
                self._quota,
            )  # fmt: skip
            status = kernel.search(tables.block.lattice, heuristic, state, until, most_nodes)
            self.bound = max(self.bound, int(progress[kernel.REACHED]))
            if status == kernel.FOUND:
                self.best, self.upper = self._trace(), int(progress[kernel.REACHED])
            if status in (kernel.FOUND, kernel.EXHAUSTED):
                return status == kernel.FOUND
            self.limits.check()
            if status == kernel.FULL:
                self._grow()
            elif progress[kernel.WORK] >= effort:
                raise LimitReached("effort")
            elif self.expanded >= most_nodes:
                raise LimitReached("nodes")

    def _grow(self) -> None:
        self._nodes = self._with_room(self._nodes, self.stored)
        self._heap = self._with_room(self._heap, self._progress[kernel.QUEUED])
        if 2 * (self.stored + kernel.BATCH) > len(self._slots):
            self._reserve(self._slots.nbytes)
            self._slots = np.zeros(2 * len(self._slots), np.int32)
            for first in range(0, self.stored, _ROWS_PER_SLICE):
                end = min(self.stored, first + _ROWS_PER_SLICE)
                kernel.enter_nodes(self._nodes, self._slots, first, end)
                self.limits.check()

    def _with_room(self, array: Array, used: int) -> Array:
        if used + kernel.BATCH <= len(array):
            return array
        added = min(len(array), _LARGEST_GROWTH_BYTES // array[0].nbytes)
        if len(array) + added > _MOST_ROWS:
            raise LimitReached("memory")
        self._reserve(added * array[0].nbytes)
        shape = len(array) + added, array.shape[1]
        if array.nbytes >= _LARGEST_COPY_BYTES:
            # In place, the system moves pages: there is no copy, and no second array.
            array.resize(shape, refcheck=False)
            return array
        # NumPy asks for huge pages only for a new array, and random access needs them.
        larger = np.empty(shape, array.dtype)
        larger[:used] = array[:used]
        return larger

    def _reserve(self, more: int) -> None:
        self.limits.reserve(self._bytes() + more)

    def _bytes(self) -> int:
        held = (self.tables.entries, self._additional, self._nodes, self._heap, self._slots)
        return sum(array.nbytes for array in held)

    def _trace(self) -> Array:
        path = [int(self._progress[kernel.NODE])]
        while path[-1]:
            path.append(int(self._nodes[path[-1], kernel.LINK]) >> 1)
        words, shifts, position_bits = self._fields[:-1].T
        positions = self._nodes[path[::-1]][:, words] >> shifts & (1 << position_bits) - 1
        return np.diff(positions, axis=0).T > 0


def _key_fields(tables: Tables) -> Array:
    """Word, shift and position bits per sequence; then a row that starts with the rank's bits."""
    block = tables.block
    rank_bits = (len(block) - 1).bit_length() if block.is_affine else 0
    fields, word, shift = [], kernel.KEY, 0
    for length in block.lengths.tolist():
        if shift + length.bit_length() + rank_bits > _KEY_BITS:
            word, shift = word + 1, 0
        fields.append((word, shift, length.bit_length()))
        shift += length.bit_length() + rank_bits
    return np.array([*fields, (rank_bits, 0, 0)])


def _states_by_code(tables: Tables) -> Array:
    """The state of a pair or triple, by the relations of its pairs as digits in base 3."""
    relations = tables.states.relations
    codes = relations[:, 0, 1]
    if tables.groups.shape[1] == 3:
        codes = codes + 3 * relations[:, 0, 2] + 9 * relations[:, 1, 2]
    states = np.zeros(27, np.int64)
    states[codes] = np.arange(len(codes))
    return states
