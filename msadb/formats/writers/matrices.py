"""Pairwise identities and distances, as the alignment implies them.

Identity is the share of equal letters among the columns where both rows have a known residue
(not X or N), and 0 where there is no such column. Distance is one minus identity.
"""

import csv
import io
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array
from msadb.core.errors import TooLargeError
from msadb.core.escaping import printable, spreadsheet_safe
from msadb.formats import limits
from msadb.formats.columns import row_blocks
from msadb.formats.writers.names import length_notices, one_word_names

_STEPS = 10_000
_PAIRS_PER_BLOCK = 1 << 24
_COLUMNS_PER_BLOCK = 512


def write_identities(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """Percentages in a tab-separated table, under whole headers."""
    _check_size(alignment)
    labels = [_cell(name) for name in alignment.names]
    texts = np.array([f"\t{100 * step / _STEPS:.2f}" for step in range(_STEPS + 1)], dtype="S")
    stream.write(b"\t".join([b"name", *labels]) + b"\n")
    for label, steps in zip(labels, _identity_rows(alignment), strict=True):
        stream.write(label + texts[steps].tobytes().replace(b"\0", b"") + b"\n")
    if any(spreadsheet_safe(name) != name for name in alignment.names):
        return ["Names that a spreadsheet would take for formulas start with an apostrophe."]
    return []


def write_distances(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """A square matrix as PHYLIP's neighbor, FastME and RapidNJ read it."""
    _check_size(alignment)
    labels, notices = one_word_names(alignment, "distance", "A PHYLIP matrix")
    margin = max(10, max(map(len, labels)))
    texts = np.array([f" {1 - step / _STEPS:.4f}" for step in range(_STEPS + 1)], dtype="S")
    stream.write(f"{len(alignment):5}\n".encode())
    for label, steps in zip(labels, _identity_rows(alignment), strict=True):
        stream.write(label.ljust(margin).encode() + texts[steps].tobytes() + b"\n")
    return notices + length_notices(labels, 10, "PHYLIP's neighbor refuses", "short")


def _check_size(alignment: Alignment) -> None:
    if len(alignment) > limits.MAX_MATRIX_ROWS:
        raise TooLargeError(
            f"A matrix of {len(alignment):,} sequences is past the limit of "
            f"{limits.MAX_MATRIX_ROWS:,}. Write the tree (--format newick), or align fewer."
        )


def _cell(name: str) -> bytes:
    cell = io.StringIO()
    csv.writer(cell, delimiter="\t").writerow([spreadsheet_safe(printable(name))])
    return cell.getvalue().removesuffix("\r\n").encode()


def _identity_rows(alignment: Alignment) -> Iterator[Array]:
    """Each row of the matrix, in whole `_STEPS`. Counts are products of 0/1 tables."""
    count, unknown = len(alignment), alignment.alphabet.unknown
    code_of_byte = np.frombuffer(alignment.alphabet.code_table(), np.uint8)
    codes = np.empty((count, alignment.width), np.uint8)
    for rows, letters in row_blocks(alignment):
        codes[rows] = code_of_byte[letters]  # A gap gets the code of the unknown letter.
    step = max(1, _PAIRS_PER_BLOCK // count)
    for start in range(0, count, step):
        rows = slice(start, min(start + step, count))
        equal = np.zeros((rows.stop - start, count), np.float32)
        compared = np.zeros_like(equal)
        for first in range(0, alignment.width, _COLUMNS_PER_BLOCK):
            block = codes[:, first : first + _COLUMNS_PER_BLOCK]
            compared += _shared(block != unknown, rows)
            for code in np.flatnonzero(np.bincount(block[rows].ravel())[:unknown]):
                equal += _shared(block == code, rows)
        for row, (same, total) in enumerate(zip(equal, compared, strict=True), start):
            steps = np.rint(same.astype(np.float64) * _STEPS / np.maximum(total, 1)).astype(np.intp)
            steps[row] = _STEPS
            yield steps


def _shared(marked: Array, rows: slice) -> Array:
    """For some rows against all, the number of columns marked in both."""
    table = marked[:, marked[rows].any(axis=0)].astype(np.float32)
    return table[rows] @ table.T
