"""Rows that do not belong as they are: unrelated ones, and those on the other strand."""

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.family import Family
from msadb.core.units import listed
from msadb.scoring.relatedness import rows_without_relative
from msadb.scoring.row_statistics import row_sums

_SHORTEST_WITH_STRAND = 30
_SURELY_SAME_STRAND = 0.75


def outlier_notices(alignment: Alignment) -> list[str]:
    """The notice with which a run ends if a sequence is unrelated to all others."""
    if not (rows := unrelated_rows(alignment)):
        return []
    names = listed([alignment.sequences[row].name[:80] for row in rows])
    return [
        f"Probably unrelated to the other sequences: {names}. A contaminant adds gaps and misleads "
        "trees, so check its origin. `msadb quality` has figures for each row."
    ]


def unrelated_rows(alignment: Alignment) -> list[int]:
    """The rows that have no relative on either strand."""
    rows = rows_without_relative(alignment)
    return sorted(set(rows) - set(reversed_rows(alignment))) if rows else []


def reversed_rows(alignment: Alignment) -> list[int]:
    """The rows that would match the majority on their other strand."""
    layout = alignment.layout
    if alignment.alphabet is Alphabet.PROTEIN or layout.lengths.max() < _SHORTEST_WITH_STRAND:
        return []
    codes, longest = alignment.residue_codes(), int(layout.lengths.argmax())
    reference = np.full(layout.width, 255, np.uint8)
    reference[layout.row(longest)] = codes[layout.offsets[longest] : layout.offsets[longest + 1]]
    is_known = codes != alignment.alphabet.unknown
    equal = row_sums(is_known & (reference[layout.columns] == codes), layout.offsets)
    # Among close genomes, the search would take longer than all else that `quality` does.
    if (equal >= _SURELY_SAME_STRAND * row_sums(is_known, layout.offsets)).all():
        return []
    from msadb.pipeline.strands import reversed_members

    family, order = Family.of(alignment.sequences, alignment.alphabet)
    return sorted(order[reversed_members(family)].tolist())
