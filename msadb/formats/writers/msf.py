"""GCG MSF, with its checksums."""

from typing import BinaryIO

import numpy as np

from msadb.core.alignment import GAP, Alignment
from msadb.core.alphabet import Alphabet
from msadb.formats.columns import column_blocks, row_blocks
from msadb.formats.writers.names import one_word_names

_BLOCK_WIDTH = 50
_GROUP_WIDTH = 10
_WRITTEN = np.arange(256, dtype=np.uint8)
_WRITTEN[GAP] = ord(".")
_SUMMED = np.frombuffer(_WRITTEN.tobytes().upper(), np.uint8)


def write_msf(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """Blocks of 50 columns, with dots for gaps. There is no date, so the bytes are repeatable."""
    labels, notices = one_word_names(alignment, "msf", "MSF")
    margin = max(10, max(map(len, labels)))
    weights = np.arange(alignment.width, dtype=np.int64) % 57 + 1
    checks = np.concatenate([_SUMMED[rows] @ weights % 10_000 for _, rows in row_blocks(alignment)])
    kind, letter = ("AA", "P") if alignment.alphabet is Alphabet.PROTEIN else ("NA", "N")
    stream.write(
        f"!!{kind}_MULTIPLE_ALIGNMENT 1.0\n\n"
        f"  MSF: {alignment.width}  Type: {letter}  Check: {checks.sum() % 10_000}  ..\n\n".encode()
    )
    for label, check in zip(labels, checks.tolist(), strict=True):
        entry = f"{label:<{margin}}  Len: {alignment.width}  Check: {check:4}  Weight: 1.00"
        stream.write(f" Name: {entry}\n".encode())
    stream.write(b"\n//\n\n")
    names = np.frombuffer("".join(label.ljust(margin + 1) for label in labels).encode(), np.uint8)
    line_feeds = np.full((len(labels), 1), ord("\n"), np.uint8)
    for _, block in column_blocks(alignment, _BLOCK_WIDTH):
        group_starts = np.arange(0, block.shape[1], _GROUP_WIDTH)
        grouped = np.insert(_WRITTEN[block], group_starts, ord(" "), axis=1)
        stream.write(np.hstack([names.reshape(-1, margin + 1), grouped, line_feeds]).tobytes())
        stream.write(b"\n")
    return notices
