"""Choosing rows, and finding the same rows in two alignments."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable
from collections.abc import Sequence as ListLike
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.sequence import NameIndex, Sequence, first_word

UNMATCHED = -1


def projection(alignment: Alignment, rows: ArrayLike) -> Alignment:
    """The given rows, without the columns in which they all have gaps."""
    taken = alignment.take(rows)
    used = taken.layout.occupancy() > 0
    return taken if used.all() else taken.keep_columns(used)


def rows_named(alignment: Alignment, labels: Iterable[str]) -> list[int]:
    """The rows that whole headers or first words mean, each once."""
    index = NameIndex(alignment.names)
    return list(dict.fromkeys(index.find(label) for label in labels))


def match_rows(wanted: Alignment, other: Alignment) -> Array:
    """`match_sequences` for the rows of two alignments."""
    return match_sequences(wanted.sequences, other.sequences, other.alphabet)


def match_sequences(
    wanted: ListLike[Sequence], other: ListLike[Sequence], alphabet: Alphabet
) -> Array:
    """For each of `wanted`, the one of `other` with its name and residues, or `UNMATCHED`.

    Whole headers are matched first, then first words. Repeats pair up in their order.
    """
    found, free = np.full(len(wanted), UNMATCHED), dict(enumerate(other))
    naming: Callable[[str], str]
    for naming in (str, first_word):
        waiting: dict[Hashable, deque[int]] = defaultdict(deque)
        for row, sequence in free.items():
            waiting[_identity(sequence, naming, alphabet)].append(row)
        for row in np.flatnonzero(found == UNMATCHED).tolist():
            if candidates := waiting.get(_identity(wanted[row], naming, alphabet)):
                found[row] = candidates.popleft()
                del free[found[row]]
    return found


class Difference(NamedTuple):
    """The first position, from 1, at which two sequences of one name differ, and what follows."""

    name: str
    position: int
    expected: str
    other: str


def first_difference(
    wanted: ListLike[Sequence], other: ListLike[Sequence], found: Array, alphabet: Alphabet
) -> Difference | None:
    """The first of `wanted` that has no match, though an unmatched one of `other` has its name."""
    left_over = [other[row] for row in np.setdiff1d(np.arange(len(other)), found).tolist()]
    index = NameIndex(sequence.name for sequence in left_over)
    for unmatched in (wanted[row] for row in np.flatnonzero(found == UNMATCHED).tolist()):
        if namesakes := index.matches(unmatched.name) or index.matches(first_word(unmatched.name)):
            both = unmatched.residues, left_over[namesakes[0]].residues
            letters = zip(*map(alphabet.normalise, both), strict=False)
            parted = (at for at, (one, two) in enumerate(letters) if one != two)
            same = next(parted, min(map(len, both)))
            rests = (repr(text[same : same + 10]) if text[same:] else "its end" for text in both)
            return Difference(unmatched.name, same + 1, *rests)
    return None


def _identity(sequence: Sequence, naming: Callable[[str], str], alphabet: Alphabet) -> Hashable:
    return naming(sequence.name), alphabet.normalise(sequence.residues)
