"""PHYLIP with each row on one line, which is valid both as sequential and as interleaved."""

from typing import BinaryIO

from msadb.core.alignment import Alignment
from msadb.formats.writers.names import TREE_SYNTAX, one_word_names


def write_relaxed(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """For RAxML, IQ-TREE and PhyML. Names of up to eight letters make a valid strict file too."""
    labels, notices = one_word_names(alignment.names, "PHYLIP", forbidden=TREE_SYNTAX)
    # PAML needs two spaces after a name.
    _write_rows(alignment, stream, labels, max(10, max(map(len, labels)) + 2))
    return notices


def write_strict(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """For the programs of PHYLIP itself."""
    labels, notices = one_word_names(
        alignment.names, "Strict PHYLIP", longest=10, forbidden=TREE_SYNTAX
    )
    _write_rows(alignment, stream, labels, 10)
    return notices


def _write_rows(alignment: Alignment, stream: BinaryIO, labels: list[str], margin: int) -> None:
    stream.write(f" {len(alignment)} {alignment.width}\n".encode())
    for label, (_, row) in zip(labels, alignment, strict=True):
        stream.write(f"{label:<{margin}}{row}\n".encode())
