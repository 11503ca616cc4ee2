"""The insertions of A3M, and of A2M without its dots, get columns of their own.

HH-suite's `ss_pred` and similar tracks are left out, as are ColabFold's NUL bytes.
"""

from collections.abc import Iterator

import numpy as np

from msadb.core.alignment import GAP, Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.layout import Layout
from msadb.core.sequence import Sequence
from msadb.formats import limits
from msadb.formats.records import Row
from msadb.formats.text import Text

_INSERTED = b"abcdefghijklmnopqrstuvwxyz."


def expand_insertions(rows: list[Row], text: Text) -> Alignment | None:
    """The alignment, with insertions pushed to the left; None if the rows are not A3M.

    Its alphabet is left for the caller to decide.
    """
    counts = {len(row.encode().translate(None, _INSERTED)) for _, row in rows}
    if len(counts) > 1 or not (matches := counts.pop()):
        return None
    # Slot s lies before match column s, and is as wide as the longest insertion there.
    slot_widths = np.zeros(matches + 1, np.int64)
    for _, inserted, slots in _parsed(rows):
        np.maximum(
            slot_widths, np.bincount(slots[inserted], minlength=matches + 1), out=slot_widths
        )
    slot_starts = np.cumsum(slot_widths + 1) - slot_widths - 1
    width = matches + int(slot_widths.sum())
    if width * len(rows) > limits.MAX_ALIGNMENT_CELLS:
        raise text.error(
            None,
            f"with its insertions, the alignment has {len(rows):,} rows of {width:,} columns, past "
            f"the limit of {limits.MAX_ALIGNMENT_CELLS:,} cells. Remove the lower-case letters.",
        )
    sequences, columns = [], []
    for (name, _), (letters, inserted, slots) in zip(rows, _parsed(rows), strict=True):
        rank_in_slot = np.arange(len(slots)) - np.searchsorted(slots, slots)
        placed = slot_starts[slots] + np.where(inserted, rank_in_slot, slot_widths[slots])
        sequences.append(Sequence(name, letters[letters != GAP].tobytes().decode()))
        columns.append(placed[letters != GAP].astype(np.int32))
    return Alignment(tuple(sequences), Layout.from_columns(columns, width), Alphabet.PROTEIN)


def _parsed(rows: list[Row]) -> Iterator[tuple[Array, Array, Array]]:
    """Per row: its bytes, which of them are inserted, and the match columns before each."""
    for _, row in rows:
        letters = np.frombuffer(row.replace(".", "").replace("~", "-").encode(), np.uint8)
        inserted = letters >= ord("a")
        yield letters, inserted, np.cumsum(~inserted) - ~inserted
