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
    1 + `weight` times, and the other fields `weight` times.
    """
    merged = np.empty((len(steps), counts.shape[1]), np.float64)
    column, residue = 0, 0
    for at in range(len(steps)):
        row, has_old = merged[at], steps[at] != SECOND_ONLY
        before, after = steps[max(at - 1, 0)], steps[min(at + 1, len(steps) - 1)]
        for field in range(len(row)):
            row[field] = counts[column, field] if has_old else 0
        column += has_old
        if after == SECOND_ONLY:
            row[GAPS_AFTER] = row[RESIDUES] - row[ENDS]
        if before == SECOND_ONLY:
            row[GAPS_BEFORE] = row[RESIDUES] - row[STARTS]
        if steps[at] != FIRST_ONLY:
            for state in range(shares.shape[1]):
                row[state] += (1 + weight) * shares[codes[residue], state]
            is_first, is_last = residue == 0, residue == len(codes) - 1
            row[RESIDUES] += weight
            row[STARTS] += weight * is_first
            row[ENDS] += weight * is_last
            row[GAPS_BEFORE] += weight * (before == FIRST_ONLY and not is_first)
            row[GAPS_AFTER] += weight * (after == FIRST_ONLY and not is_last)
            row[TYPE] = row[TYPE] or types[residue]
            residue += 1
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
