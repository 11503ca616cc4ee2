"""The consensus of an alignment's columns.

Letters that tie give their IUPAC code, such as `R` for A and G; in proteins that is `B`, `Z`, `J`
or else `X`. With `--threshold`, the next commonest letters join until they cover that share of the
column's residues, as a degenerate primer would. Ambiguous letters count only in a column that has
no other.

A row does not vote before its first residue or after its last. A column is a gap if more than half
of the remaining rows have one there.
"""

from functools import cache

import numpy as np

from msadb.core.alignment import GAP, Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.layout import Layout
from msadb.formats.columns import is_rna, letter_counts


def consensus(alignment: Alignment, threshold: float | None = None) -> str:
    """Each column's commonest letter, or the ambiguity code of those that tie for it.

    With a `threshold`, the next commonest letters join until they hold that share of the column's
    residues. A column is a gap if more than half of the rows that span it have one.
    """
    counts, spanning = letter_counts(alignment), spanning_rows(alignment.layout)
    return consensus_of(counts, spanning, alignment.alphabet, is_rna(alignment), threshold)


def spanning_rows(layout: Layout) -> Array:
    """For each column, how many rows have begun and not yet ended."""
    filled = np.flatnonzero(layout.lengths)
    starts = layout.columns[layout.offsets[filled]]
    ends = layout.columns[layout.offsets[filled + 1] - 1] + 1
    size = layout.width + 1
    return np.cumsum(np.bincount(starts, minlength=size) - np.bincount(ends, minlength=size))[:-1]


def consensus_of(
    counts: Array, spanning: Array, alphabet: Alphabet, rna: bool, threshold: float | None = None
) -> str:
    """The consensus from `letter_counts` and `spanning_rows`."""
    definite = counts[:, : len(alphabet.states)]
    ranked = -np.sort(-definite, axis=1)
    needed = (threshold or 0) * definite.sum(axis=1, keepdims=True) - 1e-9
    last_rank = (ranked.cumsum(axis=1) >= needed).argmax(axis=1)
    chosen = definite >= np.take_along_axis(ranked, last_rank[:, None], axis=1)
    sets = chosen @ (1 << np.arange(len(alphabet.states)))
    # Ambiguous letters count only where there is no other, and then for all that they may mean.
    vague = ~definite.any(axis=1)
    sets[vague] = np.bitwise_or.reduce((counts[vague] > 0) * _state_sets(alphabet), axis=1)
    codes = np.full(len(counts), alphabet.unknown)
    for code in reversed(range(alphabet.unknown)):
        codes[sets == _state_sets(alphabet)[code]] = code
    codes[sets == (1 << len(alphabet.states)) - 1] = alphabet.unknown
    unanimous = np.count_nonzero(counts, axis=1) == 1
    codes[unanimous] = counts[unanimous].argmax(axis=1)
    letters = np.frombuffer(alphabet.letters.encode(), np.uint8)[codes]
    letters[2 * counts.sum(axis=1) < spanning.clip(1)] = GAP
    text = letters.tobytes().decode()
    return text.replace("T", "U") if rna else text


@cache
def _state_sets(alphabet: Alphabet) -> Array:
    """Each letter's states, as bits."""
    return alphabet.state_sets().astype(np.int64) @ (1 << np.arange(len(alphabet.states)))
