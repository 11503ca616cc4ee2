"""Sequence weights, which keep many near-identical rows from dominating the sum of pairs."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.sequence import NameIndex
from msadb.scoring.columns import Columns

# Weights are rounded, so that the exact search, in whole numbers, and `score` agree.
ROW_DECIMALS, PAIR_DECIMALS = 2, 4
_SMALLEST, _LARGEST = 0.01, 100
_LAYOUT_HELP = (
    f"Write NAME WEIGHT or NAME NAME WEIGHT, with a weight from {_SMALLEST} to {_LARGEST}; "
    "put tabs between names that hold spaces."
)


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
        return cls(rows.round(ROW_DECIMALS).clip(_SMALLEST))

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
    if len(text.split()) < 2:
        raise InputError(
            f"The weights {text.strip()[:60]!r} are neither a file nor a known kind. "
            "Use equal, tree or a file; score also takes positions."
        )
    index = NameIndex([*names, *ignored])
    rows, pairs = np.ones(len(names)), {}
    for number, line in enumerate(text.splitlines(), start=1):
        if not line.strip() or line.startswith("#"):
            continue
        *labels, word = (
            part.strip() for part in line.strip().split("\t" if "\t" in line else None)
        )
        try:
            weight = float(word)
        except ValueError:
            weight = 0.0
        if len(labels) not in (1, 2) or not _SMALLEST <= weight <= _LARGEST:
            raise InputError(f"Line {number} of the weights is {line[:60]!r}. {_LAYOUT_HELP}")
        try:
            found = sorted(index.find(label) for label in labels)
        except InputError as error:
            raise InputError(f"Line {number} of the weights: {error}") from None
        if len(set(found)) < len(found):
            raise InputError(f"Line {number} of the weights names one row twice. {_LAYOUT_HELP}")
        if found[-1] >= len(names):
            continue
        if len(found) == 1:
            rows[found[0]] = round(weight, ROW_DECIMALS)
        else:
            pairs[tuple(found)] = round(weight, PAIR_DECIMALS)
    listed = np.array(list(pairs), np.int64).reshape(-1, 2)
    return Weights(rows, listed, np.array(list(pairs.values()), np.float64))
