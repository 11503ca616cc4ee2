"""Finding primers and probes that fit none of the long rows, and so were placed by chance.

They are too short for `relatedness`, but a true one is a nearly exact copy of its source.
"""

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import ragged_take
from msadb.scoring.row_statistics import row_sums

_SHORTEST, _LONGEST, _SHORTEST_SOURCE = 15, 39, 200
# A primer fits with this share of its bases, or with so many beside an adapter.
_LEAST_SHARE, _ENOUGH_MATCHES = 0.75, 17
_MOST_STEPS = 400_000_000


def stray_primers(alignment: Alignment) -> list[int]:
    """The short rows that no long one matches where they lie."""
    layout, lengths = alignment.layout, alignment.layout.lengths
    rows = np.flatnonzero((lengths >= _SHORTEST) & (lengths <= _LONGEST))
    sources = np.flatnonzero(lengths >= _SHORTEST_SOURCE).tolist()
    if alignment.alphabet is Alphabet.PROTEIN or not (len(rows) and sources):
        return []
    bases = alignment.alphabet.state_sets().astype(np.uint8) @ np.array([1, 2, 4, 8], np.uint8)
    primers = layout.take(rows)
    texts = [alignment.sequences[row].residues for row in rows.tolist()]
    letters = bases[alignment.alphabet.joined_codes(texts, primers.offsets)]
    needed = np.minimum(_LEAST_SHARE * primers.lengths, _ENOUGH_MATCHES)
    left, steps = np.arange(len(rows)), 0
    for source in sources:
        held = np.zeros(layout.width, np.uint8)
        held[layout.row(source)] = bases[alignment.residue_codes(source, source + 1)]
        residues, offsets = ragged_take(primers.offsets, left)
        matches = row_sums(held[primers.columns[residues]] & letters[residues] > 0, offsets)
        left, steps = left[matches < needed[left]], steps + layout.width + len(residues)
        if not len(left) or steps > _MOST_STEPS:
            return []
    return rows[left].tolist()
