"""Best-first search of the edit graph (see `lattice`), which can pause and resume anywhere.

A row of `nodes` is an estimate f, a link (twice the parent, plus one once expanded) and a key: each
sequence's position and its rank by latest residue. `slots` is a hash table of row numbers plus one,
and `heap` holds (priority, row).
"""

from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import helper, kernel
from msadb.methods.exact.kernels.lattice import FIRST_AHEAD, SECOND_AHEAD, Lattice

ESTIMATE, LINK, KEY = 0, 1, 2
FOUND, EXHAUSTED, PAUSED, FULL = range(4)
# The entries of `progress`.
STORED, QUEUED, EXPANDED, NODE, UNFINISHED = range(5)
REVISIT, REVISIT_END, FLOOR, HORIZON, REACHED, WORK = range(5, 11)
PROGRESS_SIZE = 11
# Children are stored in batches, and the arrays must have room for one more.
BATCH = 64
# Work is counted in simple steps, so that a budget means the same on every machine.
WORK_PER_CHILD = 40
_WORK_PER_LOOKUP = 3
_WORK_PER_BATCH = 100_000
_MIXER = -0x61C8864680B583EB


class Heuristic(NamedTuple):
    """The lower bounds that guide and prune a search. `search` explains the fields."""

    groups: Array
    first_cells: Array
    table: Array
    state_of: Array
    successors: Array
    share: int
    guided: bool
    additional: Array
    spare: int


class SearchState(NamedTuple):
    """What a search keeps between calls."""

    fields: Array
    nodes: Array
    slots: Array
    heap: Array
    stack: Array
    progress: Array
    quota: Array


@kernel
def search(
    lattice: Lattice, heuristic: Heuristic, state: SearchState, until_work: int, until_expanded: int
) -> int:
    """Expand nodes until the end is `FOUND` (in `progress[NODE]`), or another status applies.

    `groups` are all pairs or all triples, sorted by last member, and `table` has their costs to
    the end, H_g. Every pair lies in `share` groups. With g(v) the cost from the start,

        f(v) = share · g(v) + Σ_g H_g(v)
        f(v + m) = f(v) + Σ_g r_g(m),  r_g(m) = cost_g(m) + H_g(v + m) - H_g(v) ≥ 0

    So moves are built one sequence at a time, and dropped as soon as f passes share · HORIZON;
    `stack` holds the UNFINISHED ones. The priority is ⌈f / share⌉ if `guided`, else g. Once the
    horizon is raised, the rows from REVISIT to REVISIT_END get the children that lay beyond the
    old one, FLOOR. If `additional` is given, a node is also dropped when any one pair loses more
    than `spare` there. With a `quota`, this is a beam search: only so many nodes are expanded for
    each number of residues behind them.

    `fields` holds the word, the shift and the position's bits for each sequence in a key, and
    its last row the bits of a rank.
    """
    groups, _, _, _, successors, share, guided, _, _ = heuristic
    fields, nodes, slots, heap, stack, progress, quota = state
    count = len(lattice.starts)
    positions, ranks = np.empty(count, np.int64), np.empty(count, np.int64)
    first_groups = np.zeros(count + 1, np.int64)
    steps, reduced = np.zeros((count, count, 4), np.int64), np.zeros((len(groups), 8), np.int64)
    ahead = np.empty((len(groups), 4), np.int64)
    moves, children = np.empty((BATCH, 2), np.int64), np.empty((BATCH, nodes.shape[1]), np.int64)
    homes, renamed = np.empty(BATCH, np.int64), np.zeros(count, np.int64)
    for group in range(len(groups)):
        for depth in range(groups[group, -1] + 1, count + 1):
            first_groups[depth] = group + 1

    prepared, can_advance = -1, 0
    while progress[WORK] < until_work:
        most = progress[STORED] + BATCH
        if most > len(nodes) or 2 * most > len(slots) or progress[QUEUED] + BATCH > len(heap):
            return FULL
        if progress[UNFINISHED] == 0:
            if progress[REVISIT] < progress[REVISIT_END]:
                progress[NODE] = progress[REVISIT]
                progress[REVISIT] += 1
            elif progress[QUEUED] == 0:
                return EXHAUSTED
            elif progress[EXPANDED] >= until_expanded:
                return PAUSED
            else:
                priority, progress[NODE] = heap[0, 0], heap[0, 1]
                progress[QUEUED] -= 1
                progress[WORK] += WORK_PER_CHILD
                _remove_top(heap, progress[QUEUED])
                if nodes[progress[NODE], LINK] & 1:
                    continue
                nodes[progress[NODE], LINK] |= 1
                if len(quota):
                    level = 0
                    for a in range(count):
                        field = nodes[progress[NODE], fields[a, 0]] >> fields[a, 1]
                        level += field & (1 << fields[a, 2]) - 1
                    quota[level] -= 1
                    if quota[level] < 0:
                        continue
                progress[REACHED] = priority
                progress[EXPANDED] += 1
            stack[0, 0], stack[0, 1], stack[0, 2], progress[UNFINISHED] = 0, 0, 0, 1
            progress[WORK] += _WORK_PER_LOOKUP * successors.shape[1] * len(groups)
        node = progress[NODE]
        if node != prepared:
            prepared, can_advance = node, 0
            for a in range(count):
                field = nodes[node, fields[a, 0]] >> fields[a, 1]
                positions[a] = field & (1 << fields[a, 2]) - 1
                ranks[a] = field >> fields[a, 2] & (1 << fields[count, 0]) - 1
                can_advance |= (positions[a] < lattice.lengths[a]) << a
            if not can_advance:
                return FOUND
            _pair_costs(lattice, positions, ranks, steps)
            if groups.shape[1] == 3:
                _reduce_triples(lattice.lengths, positions, steps, heuristic, reduced)
            else:
                _reduce_pairs(lattice.lengths, positions, steps, heuristic, reduced, ahead)

        estimate = nodes[node, ESTIMATE]
        slack = progress[HORIZON] * share - estimate
        known = progress[FLOOR] * share - estimate if node < progress[REVISIT_END] else -1
        found = _next_moves(
            groups, first_groups, reduced, can_advance, known, slack, stack, progress, moves
        )
        _write_keys(moves, found, fields, positions, ranks, renamed, children)
        # Most children are known already. With no branches here, their cache misses overlap.
        for child in range(found):
            homes[child] = max(slots[_hash(children, child, len(slots))], 1) - 1
        for child in range(found):
            rival = np.uint64(homes[child])
            is_new = estimate + moves[child, 1] < nodes[rival, ESTIMATE]
            for word in range(KEY, nodes.shape[1]):
                is_new |= nodes[rival, np.uint64(word)] != children[child, np.uint64(word)]
            homes[child] = is_new
        for child in range(found):
            if not homes[child]:
                continue
            move, child_estimate = moves[child, 0], estimate + moves[child, 1]
            priority, is_valid = (child_estimate + share - 1) // share, True
            for group in range(0 if guided else len(groups)):
                a, b = groups[group, 0], groups[group, 1]
                rest = ahead[group, move >> a & 1 | (move >> b & 1) << 1]
                priority, is_valid = priority - rest, is_valid and rest >= 0
            slot = _slot_of(children, child, nodes, slots)
            row = slots[slot] - 1 if slots[slot] else progress[STORED]
            if is_valid and (not slots[slot] or child_estimate < nodes[row, ESTIMATE]):
                nodes[row, ESTIMATE], nodes[row, LINK] = child_estimate, 2 * node
                for word in range(KEY, nodes.shape[1]):
                    nodes[row, word] = children[child, word]
                progress[STORED] += not slots[slot]
                slots[slot] = row + 1
                _sift_up(heap, progress[QUEUED], priority, row)
                progress[QUEUED] += 1
    return PAUSED


@kernel
def enter_nodes(nodes: Array, slots: Array, first: int, end: int) -> None:
    """Put some rows into the hash table."""
    for row in range(first, end):
        slots[_slot_of(nodes, row, nodes, slots)] = row + 1


@helper
def _pair_costs(lattice: Lattice, positions: Array, ranks: Array, steps: Array) -> None:
    """`steps[a, b]` gets the pair's state, then the costs of its moves 1 to 3."""
    codes, charged, starts, _, _, _, weights, matrix, shift, opening, extension = lattice
    for b in range(len(starts)):
        at_b = np.uint64(starts[b] + positions[b])
        for a in range(b):
            at_a, weight = np.uint64(starts[a] + positions[a]), weights[a, b]
            state = FIRST_AHEAD * (ranks[a] < ranks[b]) + SECOND_AHEAD * (ranks[a] > ranks[b])
            only_a = charged[at_b] * (extension + opening * (state != FIRST_AHEAD))
            only_b = charged[at_a] * (extension + opening * (state != SECOND_AHEAD))
            steps[a, b, 0], steps[a, b, 3] = state, weight * matrix[codes[at_a], codes[at_b]]
            steps[a, b, 1], steps[a, b, 2] = weight * (shift + only_a), weight * (shift + only_b)


@helper
def _reduce_pairs(
    lengths: Array,
    positions: Array,
    steps: Array,
    heuristic: Heuristic,
    reduced: Array,
    ahead: Array,
) -> None:
    """Fill r_g, and `ahead` with H_g at each child, or -1 where Carrillo and Lipman rule it out."""
    groups, first_cells, table, _, successors, _, _, additional, spare = heuristic
    states = len(successors)
    for group in range(len(groups)):
        a, b = np.uint64(groups[group, 0]), np.uint64(groups[group, 1])
        cell = first_cells[group] + positions[a] * (lengths[b] + 1) + positions[b]
        # A finished sequence never advances; its jump only has to stay inside the table.
        jump_a, jump_b = (lengths[b] + 1) * (positions[a] < lengths[a]), positions[b] < lengths[b]
        state = np.uint64(steps[a, b, 0])
        here = table[np.uint64(cell * states + steps[a, b, 0])]
        for move in range(4):
            target = cell + (move & 1) * jump_a + (move >> 1) * jump_b
            rest = table[np.uint64(target * states + successors[state, move])]
            reduced[group, move] = steps[a, b, move] + rest - here if move else 0
            is_ruled_out = len(additional) > 0 and additional[target] > spare
            ahead[group, move] = -1 if is_ruled_out else rest


@helper
def _reduce_triples(
    lengths: Array, positions: Array, steps: Array, heuristic: Heuristic, reduced: Array
) -> None:
    """Fill r_g."""
    groups, first_cells, table, state_of, successors, _, _, _, _ = heuristic
    states = len(successors)
    for group in range(len(groups)):
        a, b = np.uint64(groups[group, 0]), np.uint64(groups[group, 1])
        c = np.uint64(groups[group, 2])
        rows, planes = lengths[c] + 1, (lengths[c] + 1) * (lengths[b] + 1)
        cell = first_cells[group] + positions[a] * planes + positions[b] * rows + positions[c]
        jump_a, jump_b = planes * (positions[a] < lengths[a]), rows * (positions[b] < lengths[b])
        jump_c = positions[c] < lengths[c]
        state = state_of[np.uint64(steps[a, b, 0] + 3 * steps[a, c, 0] + 9 * steps[b, c, 0])]
        here = table[np.uint64(cell * states + state)]
        for move in range(1, 8):
            ab, ac, bc = move & 3, move & 1 | move >> 1 & 2, move >> 1
            cost = (steps[a, b, ab] if ab else 0) + (steps[a, c, ac] if ac else 0)
            cost += steps[b, c, bc] if bc else 0
            target = cell + (move & 1) * jump_a + (move >> 1 & 1) * jump_b + (move >> 2) * jump_c
            rest = table[np.uint64(target * states + successors[np.uint64(state), move])]
            reduced[group, move] = cost + rest - here


@helper
def _next_moves(
    groups: Array,
    first_groups: Array,
    reduced: Array,
    can_advance: int,
    known: int,
    slack: int,
    stack: Array,
    progress: Array,
    moves: Array,
) -> int:
    """Write some more (move, Σ r_g) with a sum above `known` and up to `slack`; return how many.

    An entry of the stack is a move's first bits, their sum so far, and their number.
    """
    last, last_bit = len(first_groups) - 2, 1 << groups.shape[1] - 1
    size, found, work = progress[UNFINISHED], 0, 0
    while size > 0 and found + 2 <= BATCH and work < _WORK_PER_BATCH:
        top = np.uint64(size - 1)
        move, staying, depth = stack[top, 0], stack[top, 1], stack[top, 2]
        advancing, first = staying, first_groups[np.uint64(depth)]
        for number in range(first, first_groups[np.uint64(depth + 1)]):
            group = np.uint64(number)
            group_move = move >> groups[group, 0] & 1 | (move >> groups[group, 1] & 1) << 1
            staying += reduced[group, np.uint64(group_move)]
            advancing += reduced[group, np.uint64(group_move | last_bit)]
            work += 2
        size, work = size - 1, work + 5
        may_stay = staying <= slack
        may_advance = (advancing <= slack) & (can_advance >> depth & 1 == 1)
        # Each is written in any case, and kept by counting it: a branch here is hard to predict.
        if depth < last:
            stack[top, 0], stack[top, 1], stack[top, 2] = move | 1 << depth, advancing, depth + 1
            size += may_advance
            top = np.uint64(size)
            stack[top, 0], stack[top, 1], stack[top, 2] = move, staying, depth + 1
            size += may_stay
        else:
            moves[np.uint64(found), 0], moves[np.uint64(found), 1] = move, staying
            found += may_stay & (staying > known) & (move != 0)
            moves[np.uint64(found), 0], moves[np.uint64(found), 1] = move | 1 << depth, advancing
            found += may_advance & (advancing > known)
    progress[UNFINISHED] = size
    progress[WORK] += work + found * WORK_PER_CHILD
    return found


@helper
def _write_keys(
    moves: Array,
    found: int,
    fields: Array,
    positions: Array,
    ranks: Array,
    renamed: Array,
    children: Array,
) -> None:
    """The sequences that advance get rank 0, and the others close up behind them."""
    count = len(positions)
    for child in range(found):
        move, key = moves[child, 0], 0
        if fields[count, 0]:
            in_use, next_rank = 0, 1
            for a in range(count):
                in_use |= (~move >> a & 1) << ranks[a]
            for rank in range(count):
                renamed[rank] = next_rank
                next_rank += in_use >> rank & 1
        for a in range(count):
            bit = move >> a & 1
            field = positions[a] + bit | renamed[np.uint64(ranks[a])] * (1 - bit) << fields[a, 2]
            key = (key if fields[a, 1] else 0) | field << fields[a, 1]
            children[child, np.uint64(fields[a, 0])] = key


@helper
def _hash(keys: Array, row: int, slots: int) -> int:
    mixed = 0
    for word in range(KEY, keys.shape[1]):
        mixed = (mixed ^ mixed >> 32 ^ keys[np.uint64(row), np.uint64(word)]) * _MIXER
    return (mixed ^ mixed >> 32) * _MIXER >> 31 & slots - 1


@helper
def _slot_of(keys: Array, row: int, nodes: Array, slots: Array) -> int:
    """The slot that holds the key of `keys[row]`, or else the free one where it belongs."""
    slot = _hash(keys, row, len(slots))
    while slots[slot]:
        difference = 0
        for word in range(KEY, nodes.shape[1]):
            difference |= nodes[slots[slot] - 1, word] ^ keys[row, word]
        if difference == 0:
            break
        slot = slot + 1 & len(slots) - 1
    return slot


@helper
def _precedes(priority: int, row: int, other_priority: int, other_row: int) -> bool:
    """Among equals the newest goes first, which heads for the end instead of widening."""
    return priority < other_priority or (priority == other_priority and row > other_row)


@helper
def _sift_up(heap: Array, at: int, priority: int, row: int) -> None:
    while at > 0:
        parent = (at - 1) >> 1
        if not _precedes(priority, row, heap[parent, 0], heap[parent, 1]):
            break
        heap[at, 0], heap[at, 1], at = heap[parent, 0], heap[parent, 1], parent
    heap[at, 0], heap[at, 1] = priority, row


@helper
def _remove_top(heap: Array, size: int) -> None:
    """Let the hole sink to the bottom, and fill it with the entry at `size`."""
    at = 0
    while 2 * at + 1 < size:
        below = 2 * at + 1
        if below + 1 < size:
            below += _precedes(
                heap[below + 1, 0], heap[below + 1, 1], heap[below, 0], heap[below, 1]
            )
        heap[at, 0], heap[at, 1], at = heap[below, 0], heap[below, 1], below
    _sift_up(heap, at, heap[size, 0], heap[size, 1])
