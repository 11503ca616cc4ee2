"""Sequence weights, which keep many near-identical rows from dominating the sum of pairs.

A pair weighs the product of its rows' weights, which are rounded to two decimals. By the option
`weights`, a row's is:

- `positions`: high if its letters are rare in their columns, after Henikoff and Henikoff (1994);
  averaged over its residues, with columns counting by their occupancy
- `tree`: its share of the branches above it (Thompson, Higgins and Gibson 1994)
- a file: as listed, else 1
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from msadb.core.arrays import Array
from msadb.core.sequence import NameIndex
from msadb.formats.weights import MIN_WEIGHT, parse_weights
from msadb.scoring.columns import Columns

# Weights are rounded, so that the exact search, in whole numbers, and `score` agree.
ROW_DECIMALS, PAIR_DECIMALS = 2, 4


@dataclass(frozen=True, eq=False)
class Weights:
    """A pair weighs the product of its `rows`' weights, unless it is one of `pairs`."""

    rows: Array
    pairs: Array = field(default_factory=lambda: np.empty((0, 2), np.int64))
    pair_values: Array = field(default_factory=lambda: np.empty(0))

    @classmethod
    def equal(cls, count: int) -> "Weights":
        """Every pair weighs 1."""
        return cls(np.ones(count))

    @classmethod
    def rounded(cls, rows: Array) -> "Weights":
        """From weights of any precision."""
        return cls(rows.round(ROW_DECIMALS).clip(MIN_WEIGHT))

    def square(self) -> Array:
        """The rows × rows table, with a zero diagonal."""
        table = np.outer(self.rows, self.rows)
        first, second = self.pairs.T
        table[first, second] = table[second, first] = self.pair_values
        np.fill_diagonal(table, 0)
        return table


def position_weights(columns: Columns) -> Weights:
    """Weights of mean 1: the letters of a column share it equally, as do the rows of a letter.

    After Henikoff and Henikoff (1994). A row gets the mean over its residues, so that fragments
    count as much as whole sequences, and a column counts by its occupancy, so that an insertion of
    one row adds little.
    """
    layout, counts = columns.alignment.layout, columns.counts[:, :-1]
    kinds = np.count_nonzero(counts, axis=1, keepdims=True)
    shares = columns.occupancy[:, None] / (kinds * counts).clip(1)
    totals = np.zeros(len(layout))
    for first, end in columns.slices("Weighing rows"):
        stretch = slice(columns.starts[first], columns.starts[end])
        residue_shares = shares[columns.residue_columns(first, end), columns.codes[stretch]]
        totals += np.bincount(columns.rows[stretch], residue_shares, len(layout))
    totals /= layout.lengths
    return Weights.rounded(totals / totals.mean())


def read_weights(text: str, names: Iterable[str], ignored: Iterable[str] = ()) -> Weights:
    """The weights in a user's file. A row that it does not name weighs 1."""
    names = list(names)
    rows, pairs = np.ones(len(names)), {}
    for found, weight in parse_weights(text, NameIndex([*names, *ignored])):
        if found[-1] >= len(names):
            continue
        if len(found) == 1:
            rows[found[0]] = round(weight, ROW_DECIMALS)
        else:
            pairs[tuple(found)] = round(weight, PAIR_DECIMALS)
    listed = np.array(list(pairs), np.int64).reshape(-1, 2)
    return Weights(rows, listed, np.array(list(pairs.values()), np.float64))
