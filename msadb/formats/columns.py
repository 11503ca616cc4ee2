"""Summaries of an alignment's columns, and slices of them, in bounded memory."""

from collections.abc import Iterator

import numpy as np

from msadb.core.alignment import GAP, Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, Codes, ragged_take

_CELLS_PER_BLOCK = 1 << 22


def row_blocks(alignment: Alignment) -> Iterator[tuple[slice, Codes]]:
    """A few rows at a time, with their table of ASCII bytes."""
    step = max(1, _CELLS_PER_BLOCK // max(1, alignment.width))
    for start in range(0, len(alignment), step):
        yield slice(start, start + step), alignment.letters(start, start + step)


def column_blocks(alignment: Alignment, width: int) -> Iterator[tuple[int, Codes]]:
    """The first column and the table of ASCII bytes of each block of `width` columns."""
    layout = alignment.layout
    letters = np.frombuffer("".join(s.residues for s in alignment.sequences).encode(), np.uint8)
    slab_width = width * max(1, _CELLS_PER_BLOCK // (width * max(1, len(alignment))))
    starts = layout.offsets[:-1]
    for first in range(0, alignment.width, slab_width):
        last = min(first + slab_width, alignment.width)
        stops = _first_residues_from(layout.columns, starts, layout.offsets[1:], last)
        bounds = np.column_stack([starts, stops]).ravel()
        positions, _ = ragged_take(bounds, np.arange(0, len(bounds), 2))
        slab = np.full((len(alignment), last - first), GAP, np.uint8)
        rows = np.repeat(np.arange(len(alignment)), stops - starts)
        slab[rows, layout.columns[positions] - first] = letters[positions]
        for offset in range(0, last - first, width):
            yield first + offset, slab[:, offset : offset + width]
        starts = stops


def _first_residues_from(columns: Array, low: Array, high: Array, column: int) -> Array:
    """A binary search in all rows at once, for each one's first residue at or after a column."""
    while (searching := low < high).any():
        middle = (low + high) // 2
        before = searching & (columns.take(middle, mode="clip") < column)
        low, high = np.where(before, middle + 1, low), np.where(before, high, middle)
    return low


def letter_counts(alignment: Alignment) -> Array:
    """A columns × codes table of how often each letter occurs."""
    layout, size = alignment.layout, len(alignment.alphabet.letters)
    counts = np.zeros(alignment.width * size, np.int32)
    step = max(1, _CELLS_PER_BLOCK // max(1, alignment.width))
    for start in range(0, len(alignment), step):
        codes = alignment.alphabet.to_codes(
            "".join(sequence.residues for sequence in alignment.sequences[start : start + step])
        )
        columns = layout.columns[layout.offsets[start] :][: len(codes)]
        counts += np.bincount(columns.astype(np.int64) * size + codes, minlength=len(counts))
    return counts.reshape(alignment.width, size)


def commonest_codes(counts: Array, alphabet: Alphabet) -> Array:
    """Each column's commonest code; an ambiguous one only where there is no other."""
    definite = counts[:, : len(alphabet.states)]
    return np.where(definite.any(axis=1), definite.argmax(axis=1), counts.argmax(axis=1))


def conservation(definite: Array, rows: int) -> Array:
    """From the counts of unambiguous letters: their share, times 1 − entropy / its maximum."""
    known = definite.sum(axis=1)
    shares = definite / known.clip(1)[:, None]
    entropy = -(shares * np.log2(np.where(shares > 0, shares, 1))).sum(axis=1)
    return (known / max(1, rows) * (1 - entropy / np.log2(definite.shape[1]))).clip(0, 1)


def is_rna(alignment: Alignment) -> bool:
    """Whether these are nucleotides with more U than T."""
    if alignment.alphabet is not Alphabet.NUCLEOTIDE:
        return False
    spellings = (sequence.residues.upper() for sequence in alignment.sequences)
    return sum(letters.count("U") - letters.count("T") for letters in spellings) > 0
