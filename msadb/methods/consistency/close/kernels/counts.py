"""A cluster's columns, as counts of its rows.

A column's row of counts has one number for each state, and then the fields named below. They are
indexed from the end, so that they do not depend on the alphabet.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.path import FIRST_ONLY, SECOND_ONLY
from msadb.kernels.jit import helper, kernel

# The rows that have a residue in the column; of these, the rows that start or end there, and those
# with a gap after or before it. TYPE is no count, but the column's annotation type, or 0.
RESIDUES, STARTS, ENDS, GAPS_AFTER, GAPS_BEFORE, TYPE = range(-6, 0)
FIELDS = 6
TINY = 1e-9


@kernel
def add_row(
    counts: Array, codes: Array, types: Array, steps: Array, shares: Array, weight: float
) -> Array:
    """The counts with one more row, which is the second side of `steps`.

    `shares` is letters × states, and spreads an ambiguous letter over its states. Letters count
    1 + `weight` times, and the other fields `weight` times. If the row brings no new column,
    `counts` itself is changed.
    """
    merged = counts if len(steps) == len(counts) else _widened(counts, steps)
    states, residue = shares.shape[1], 0
    # The fields, counted from the start: a negative index costs a test.
    end = states + FIELDS
    for at in range(len(steps)):
        if steps[at] == FIRST_ONLY:
            continue
        column, code = np.uint64(at), codes[residue]
        if code < states:
            merged[column, code] += 1 + weight
        else:
            for state in range(states):
                merged[column, state] += (1 + weight) * shares[code, state]
        merged[column, np.uint64(end + RESIDUES)] += weight
        if not residue:
            merged[column, STARTS] += weight
        elif steps[at - 1] == FIRST_ONLY:
            merged[column, GAPS_BEFORE] += weight
        if residue == len(codes) - 1:
            merged[column, ENDS] += weight
        elif steps[at + 1] == FIRST_ONLY:
            merged[column, GAPS_AFTER] += weight
        if types[residue] and not merged[column, TYPE]:
            merged[column, TYPE] = types[residue]
        residue += 1
    return merged


@helper
def _widened(counts: Array, steps: Array) -> Array:
    """The counts with a row's new columns, which are gaps in all rows so far."""
    merged, column = np.zeros((len(steps), counts.shape[1])), 0
    for at in range(len(steps)):
        if steps[at] != SECOND_ONLY:
            for field in range(counts.shape[1]):
                merged[at, field] = counts[column, field]
            if at + 1 < len(steps) and steps[at + 1] == SECOND_ONLY:
                merged[at, GAPS_AFTER] = merged[at, RESIDUES] - merged[at, ENDS]
            if at and steps[at - 1] == SECOND_ONLY:
                merged[at, GAPS_BEFORE] = merged[at, RESIDUES] - merged[at, STARTS]
            column += 1
    return merged


@helper
def occupancies(counts: Array) -> Array:
    """For each column, the share of the rows across it that have a residue there."""
    shares, across = np.empty(len(counts)), 0.0
    for column in range(len(counts)):
        across += counts[column, STARTS]
        shares[column] = counts[column, RESIDUES] / max(across, TINY)
        across -= counts[column, ENDS]
    return shares


@helper
def consensus(counts: Array, shares: Array, shortest_kept: int) -> tuple[Array, Array]:
    """The commonest letters, and their columns. Short insertions of a minority are left out."""
    states = counts.shape[1] - FIELDS
    letters, columns = np.empty(len(counts), np.uint8), np.empty(len(counts), np.int64)
    size, rare = 0, 0
    for column in range(len(counts)):
        if shares[column] < 0.5:
            rare += 1
        else:
            size, rare = size - (rare if rare < shortest_kept else 0), 0
        letter, most = states, 0.0
        for state in range(states):
            if counts[column, state] > most:
                letter, most = state, counts[column, state]
        letters[size], columns[size], size = letter, column, size + 1
    return letters[:size], columns[:size]
