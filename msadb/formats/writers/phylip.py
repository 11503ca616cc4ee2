"""PHYLIP with each row on one line, which is valid both as sequential and as interleaved."""

from typing import BinaryIO

from msadb.core.alignment import Alignment
from msadb.formats.writers.names import length_notices, one_word_names


def write_relaxed(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """For RAxML, IQ-TREE and PhyML. Names of up to eight letters make a valid strict file too."""
    labels, notices = one_word_names(alignment, "phylip", "PHYLIP")
    # PAML needs two spaces after a name.
    _write_rows(alignment, stream, labels, max(10, max(map(len, labels)) + 2))
    return notices + length_notices(labels, 50, "codeml may refuse", "safe")


def write_strict(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """For the programs of PHYLIP itself."""
    labels, notices = one_word_names(alignment, "phylip-strict", "Strict PHYLIP")
    _write_rows(alignment, stream, labels, 10)
    return notices


def _write_rows(alignment: Alignment, stream: BinaryIO, labels: list[str], margin: int) -> None:
    stream.write(f" {len(alignment)} {alignment.width}\n".encode())
    for label, (_, row) in zip(labels, alignment, strict=True):
        stream.write(f"{label:<{margin}}{row}\n".encode())
