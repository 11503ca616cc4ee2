"""Clustal, with its line of conservation marks."""

from typing import BinaryIO

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.formats.columns import column_blocks, letter_counts
from msadb.formats.writers.names import one_word_names

_BLOCK_WIDTH = 60
# Clustal's groups of weakly and of strongly similar amino acids.
_GROUPS = {
    ".": "CSA ATV SAG STNK STPA SGND SNDEQK NDEQHK NEQHRK FVLIM HFY",
    ":": "STA NEQK NHQK NDEQ QHRK MILV MILF HY FYW",
}


def write_clustal(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """Blocks of 60 columns."""
    labels, notices = one_word_names(alignment, "clustal", "Clustal")
    margin = max(16, max(map(len, labels)) + 4)
    margins = np.frombuffer("".join(label.ljust(margin) for label in labels).encode(), np.uint8)
    line_feeds = np.full((len(labels), 1), ord("\n"), np.uint8)
    marks = _conservation_marks(alignment)
    stream.write(b"CLUSTAL format multiple sequence alignment by msadb\n\n")
    for first, block in column_blocks(alignment, _BLOCK_WIDTH):
        stream.write(b"\n" + np.hstack([margins.reshape(-1, margin), block, line_feeds]).tobytes())
        stream.write(b" " * margin + marks[first : first + _BLOCK_WIDTH] + b"\n")
    return notices


def _conservation_marks(alignment: Alignment) -> bytes:
    alphabet = alignment.alphabet
    counts = letter_counts(alignment)
    marks = np.full(alignment.width, ord(" "), np.uint8)
    if alphabet is Alphabet.PROTEIN:
        for mark, groups in _GROUPS.items():
            for group in groups.split():
                marks[counts[:, alphabet.to_codes(group)].sum(axis=1) == len(alignment)] = ord(mark)
    marks[counts[:, : alphabet.unknown].max(axis=1) == len(alignment)] = ord("*")
    return marks.tobytes()
