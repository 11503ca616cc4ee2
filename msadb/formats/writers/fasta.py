"""Aligned FASTA, and the consensus."""

from typing import BinaryIO

from msadb.core.alignment import Alignment
from msadb.formats.consensus import consensus

_LINE_LENGTH = 60


def write_fasta(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """Whole headers, and rows in their own case."""
    for name, row in alignment:
        stream.write(fasta_record(name, row))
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
