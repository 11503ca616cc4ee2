"""A2M and A3M, in which case tells match columns from insertions."""

from typing import BinaryIO

import numpy as np

from msadb.core.alignment import GAP, Alignment
from msadb.core.alphabet import RESIDUE_SYMBOLS
from msadb.core.arrays import Array
from msadb.core.units import counted
from msadb.formats.columns import row_blocks

_IS_SYMBOL = np.isin(np.arange(256), list(RESIDUE_SYMBOLS.encode()))
_IN_MATCH = np.frombuffer(bytes(range(256)).upper(), np.uint8)
_IN_INSERTION = np.frombuffer(bytes(range(256)).lower().replace(b"-", b"."), np.uint8)


def write_a2m(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """Match columns are those in which at least half of the sequences have a residue."""
    occupancy = alignment.layout.occupancy()
    enough = min(np.count_nonzero(alignment.layout.lengths) / 2, occupancy.max(initial=0))
    return _write(alignment, stream, occupancy >= enough, "A2M", dropped=b"")


def write_a3m(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """Match columns are the first sequence's, as HH-suite and AlphaFold expect."""
    matches = np.zeros(alignment.width, dtype=bool)
    matches[alignment.layout.row(int(np.argmax(alignment.layout.lengths > 0)))] = True
    return _write(alignment, stream, matches, "A3M", dropped=b".")


def _write(
    alignment: Alignment, stream: BinaryIO, matches: Array, format: str, dropped: bytes
) -> list[str]:
    # Symbols such as `*` have no lower case, so readers always count their columns as matches.
    matches = matches.copy()
    for _, block in row_blocks(alignment):
        matches |= _IS_SYMBOL[block].any(axis=0)
    recased = 0
    for rows, block in row_blocks(alignment):
        written = np.where(matches, _IN_MATCH[block], _IN_INSERTION[block])
        recased += int(((written != block) & (block != GAP)).any(axis=1).sum())
        for sequence, row in zip(alignment.sequences[rows], written, strict=True):
            stream.write(
                b">%s\n%s\n" % (sequence.name.encode(), row.tobytes().translate(None, dropped))
            )
    if not recased:
        return []
    return [
        f"{format} writes match columns in upper case and insertions in lower case, which changed "
        f"the case in {counted(recased, 'sequence')}. FASTA keeps it."
    ]
