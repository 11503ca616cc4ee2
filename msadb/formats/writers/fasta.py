"""Aligned FASTA, and the consensus."""

from typing import BinaryIO

import numpy as np

from msadb.core.alignment import GAP, Alignment
from msadb.formats.consensus import consensus

_LINE_LENGTH = 60
_BYTES_PER_BLOCK = 1 << 19


def write_fasta(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """Whole headers, and rows in their own case."""
    width = alignment.width
    size = width + -(-width // _LINE_LENGTH)
    places = np.arange(width) + np.arange(width) // _LINE_LENGTH
    empty_row = np.full(size, ord("\n"), np.uint8)
    empty_row[places] = GAP
    step = max(1, _BYTES_PER_BLOCK // max(1, size))
    for start in range(0, len(alignment), step):
        sequences = alignment.sequences[start : start + step]
        block = alignment.layout.block(start, start + len(sequences))
        text, starts = np.tile(empty_row, len(block)), size * np.arange(len(block))
        letters = "".join([sequence.residues for sequence in sequences]).encode("ascii")
        cells = places.take(block.columns)
        cells += starts.repeat(block.lengths)
        text[cells] = np.frombuffer(letters, np.uint8)
        parts: list[bytes | memoryview] = []
        for sequence, first in zip(sequences, starts.tolist(), strict=True):
            parts += f">{sequence.name}\n".encode(), text.data[first : first + size]
        stream.write(b"".join(parts))
    return []


def write_consensus(
    alignment: Alignment, stream: BinaryIO, threshold: float | None = None
) -> list[str]:
    """One record as long as the alignment, so that it can be added to it as a row."""
    stream.write(fasta_record("consensus", consensus(alignment, threshold)))
    return []


def fasta_record(name: str, row: str) -> bytes:
    """A header and its row, wrapped."""
    lines = [row[start : start + _LINE_LENGTH] for start in range(0, len(row), _LINE_LENGTH)]
    return "\n".join([f">{name}", *lines, ""]).encode()
