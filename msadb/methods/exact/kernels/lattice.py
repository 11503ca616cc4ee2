"""The edit graph of several sequences, and the least cost from each of its nodes to the end.

A node is a position in every sequence, and a move is the set of sequences that advance: one
column. With affine gaps a node also has a state, which tells for each pair whether the latest
column of its projection held both residues (`LEVEL`), only the first's or only the second's.
"""

from typing import NamedTuple

import numpy as np

from msadb.core.arrays import Array
from msadb.kernels.jit import kernel

LEVEL, FIRST_AHEAD, SECOND_AHEAD = 0, 1, 2
UNREACHABLE = 1 << 61


class Lattice(NamedTuple):
    """Stretches of k sequences, and non-negative whole costs. A pair's costs count `weights` times.

    Sequence a at position p has the residue `codes[starts[a] + p]` before it. A residue against a
    gap there costs `shift`, and if `charged[starts[a] + p]` also `extension`, and `opening` unless
    it continues a gap. `before` ranks the sequences by how recently they had a residue ahead of the
    stretch, and `after` by how soon they have one behind it: the gap that follows may yet open.
    """

    codes: Array
    charged: Array
    starts: Array
    lengths: Array
    before: Array
    after: Array
    weights: Array
    matrix: Array
    shift: int
    opening: int
    extension: int


@kernel
def fill_tables(
    lattice: Lattice,
    groups: Array,
    first_cells: Array,
    relations: Array,
    successors: Array,
    table: Array,
    low: int,
    high: int,
) -> None:
    """Fill the cells from `high - 1` down to `low`, in the tables of equally large groups.

    Group g's nodes are the cells from `first_cells[g]`, in row-major order, with one entry per
    state. Bit a of a move is the group's member a; `relations[s, a, b]` describes state s.

        H[v, s] = min over moves m of cost(v, s, m) + H[v + m, successors[s, m]]
    """
    codes, charged, starts, lengths, _, after, weights, matrix, shift, opening, extension = lattice
    size, (states, moves) = groups.shape[1], successors.shape
    positions, letters = np.empty(size, np.int64), np.empty(size, np.int64)
    jumps, matches = np.zeros(moves, np.int64), np.zeros(moves, np.int64)
    gaps = np.empty((states, moves), np.int64)
    for group in range(len(groups)):
        top, bottom = min(high, first_cells[group + 1]), max(low, first_cells[group])
        if top <= bottom:
            continue
        members, stride = groups[group], 1
        for a in range(size - 1, -1, -1):
            positions[a] = (top - 1 - first_cells[group]) // stride % (lengths[members[a]] + 1)
            for move in range(1 << a, moves, 2 << a):
                jumps[move] = jumps[move - (1 << a)] + stride * states
            stride *= lengths[members[a]] + 1
        priced = -1
        for cell in range(top - 1, bottom - 1, -1):
            ended, paying = 0, 0
            for a in range(size):
                at = np.uint64(starts[members[a]] + positions[a])
                letters[a] = codes[at]
                ended |= (positions[a] == lengths[members[a]]) << a
                paying |= charged[at] << a
            if paying != priced:
                priced = paying
                for state in range(states):
                    for move in range(moves):
                        gaps[state, move] = 0
                        for a in range(size):
                            for b in range(size):
                                weight, pays = weights[members[a], members[b]], paying >> b & 1
                                opens = opening * (relations[state, a, b] != FIRST_AHEAD)
                                if move >> a & ~move >> b & 1:
                                    gaps[state, move] += weight * (
                                        shift + pays * (extension + opens)
                                    )
                                elif move == 0 and after[members[a]] < after[members[b]]:
                                    gaps[state, 0] += weight * pays * opens
            for a in range(1, size):
                for b in range(a):
                    pair = weights[members[a], members[b]] * matrix[letters[a], letters[b]]
                    for rest in range(1 << b):
                        with_a, with_b = rest | 1 << a, rest | 1 << b
                        matches[np.uint64(with_a | with_b)] = (
                            pair
                            + matches[np.uint64(with_a)]
                            + matches[np.uint64(with_b)]
                            - matches[np.uint64(rest)]
                        )
            for state in range(states):
                # The empty move stands for leaving the last node.
                best = gaps[state, 0] if ended == moves - 1 else UNREACHABLE
                for move in range(1, moves):
                    if not move & ended:
                        ahead = cell * states + jumps[move] + successors[state, move]
                        best = min(
                            best, gaps[state, move] + matches[move] + table[np.uint64(ahead)]
                        )
                table[np.uint64(cell * states + state)] = best
            a = size - 1
            while a > 0 and positions[a] == 0:
                positions[a] = lengths[members[a]]
                a -= 1
            positions[a] -= 1


@kernel
def fill_additional(
    lattice: Lattice,
    pairs: Array,
    first_cells: Array,
    table: Array,
    states: int,
    forward: Array,
    additional: Array,
    low: int,
    high: int,
) -> None:
    """Fill cells `low` to `high - 1` with what a pair loses by passing through them.

    With H from `fill_tables`, and F[i,j,s] the least cost of reaching (i, j) in state s, of which
    `forward` keeps two rows between calls:

        C[i,j] = min over s of (F[i,j,s] + H[i,j,s]) - H[0,0,first state]
    """
    codes, charged, starts, lengths, before, _, weights, matrix, shift, opening, extension = lattice
    for pair in range(len(pairs)):
        bottom, top = max(low, first_cells[pair]), min(high, first_cells[pair + 1])
        if top <= bottom:
            continue
        a, b = pairs[pair, 0], pairs[pair, 1]
        weight, affine = weights[a, b], states > 1
        first_state = FIRST_AHEAD * (before[a] < before[b]) + SECOND_AHEAD * (before[a] > before[b])
        optimum = table[first_cells[pair] * states + first_state * affine]
        i, j = divmod(bottom - first_cells[pair], lengths[b] + 1)
        for cell in range(bottom, top):
            row, above = i & 1, ~i & 1
            level = first = second = UNREACHABLE
            if i and j:
                letters = codes[starts[a] + i - 1], codes[starts[b] + j - 1]
                level = forward[above, j - 1, LEVEL] + weight * matrix[letters]
            if i:
                pays = weight * charged[starts[b] + j]
                first = min(
                    forward[above, j, FIRST_AHEAD], forward[above, j, LEVEL] + pays * opening
                )
                first += weight * shift + pays * extension
            if j:
                pays = weight * charged[starts[a] + i]
                left = j - 1
                second = min(
                    forward[row, left, SECOND_AHEAD], forward[row, left, LEVEL] + pays * opening
                )
                second += weight * shift + pays * extension
            if not i and not j:
                level = 0 if first_state == LEVEL else UNREACHABLE
                first = 0 if first_state == FIRST_AHEAD else UNREACHABLE
                second = 0 if first_state == SECOND_AHEAD else UNREACHABLE
            # The slot of LEVEL holds the best of all three, from which any step may start.
            forward[row, j, LEVEL] = min(level, first, second)
            forward[row, j, FIRST_AHEAD], forward[row, j, SECOND_AHEAD] = first, second
            through = min(
                level + table[cell * states],
                first + table[cell * states + FIRST_AHEAD * affine],
                second + table[cell * states + SECOND_AHEAD * affine],
            )
            additional[cell] = through - optimum
            i, j = (i + 1, 0) if j == lengths[b] else (i, j + 1)
