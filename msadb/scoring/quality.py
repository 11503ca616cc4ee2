"""Figures and flags for each row, to find the sequences that spoil an alignment.

- nearest: the identity to the closest row; in a large run, of those near it in the guide tree
- consensus: the identity to the commonest letters, in the columns that it shares with another row
- coverage: the share that it fills of the columns that most rows fill
- confidence: the mean over its residues, if the method gives one
- own columns: how many columns only it fills
"""

from collections.abc import Collection

import numpy as np

from msadb.core.alignment import FULL_CONFIDENCE, Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.monitor import Monitor
from msadb.core.records import RowQuality
from msadb.formats.columns import commonest_codes
from msadb.scoring.identities import nearest
from msadb.scoring.row_statistics import column_counts, row_sums, spanning_rows

_FRAGMENT_SHARE = 0.6
_AMBIGUOUS_SHARE, _FEWEST_AMBIGUOUS = 0.05, 3


def row_qualities(
    alignment: Alignment,
    members: list[int],
    unrelated: Collection[int],
    reversed_rows: Collection[int],
    monitor: Monitor,
) -> list[RowQuality]:
    """A record for each row. The callers find the unrelated and the reversed rows."""
    layout, alphabet, codes = alignment.layout, alignment.alphabet, alignment.residue_codes()
    lengths, counts = layout.lengths, column_counts(alignment, codes)
    occupancy = counts.sum(axis=1)

    def sums(values: Array) -> Array:
        return row_sums(values, layout.offsets)

    is_shared = (occupancy > 1)[layout.columns]
    is_compared = is_shared & (codes != alphabet.unknown)
    agrees = commonest_codes(counts, alphabet).astype(np.uint8)[layout.columns] == codes
    core = _core_columns(alignment, occupancy)
    coverage = sums(core[layout.columns]) / max(1, int(core.sum()))
    ambiguous = sums(_ambiguity_table(alphabet)[codes])
    partners, identities = nearest(alignment, monitor)
    every_row, names = np.arange(len(alignment)), alignment.names
    flags = {
        "unrelated": np.isin(every_row, list(unrelated)),
        "reversed": np.isin(every_row, list(reversed_rows)),
        "fragment": (lengths < _FRAGMENT_SHARE * _full_length(lengths))
        & (coverage < _FRAGMENT_SHARE),
        "duplicate": _are_repeats(alignment),
        "ambiguous": (ambiguous > _AMBIGUOUS_SHARE * lengths) & (ambiguous >= _FEWEST_AMBIGUOUS),
    }
    flagged: list[list[str]] = [[] for _ in names]
    for flag, mask in flags.items():
        for row in np.flatnonzero(mask).tolist():
            flagged[row].append(flag)
    confidence = alignment.residue_confidence
    columns = {
        "name": names,
        "member": members,
        "length": lengths.tolist(),
        "nearest": [None if partner < 0 else names[partner] for partner in partners.tolist()],
        "nearest_identity": _shares(identities, partners >= 0),
        "consensus_identity": _shares(sums(agrees & is_compared), sums(is_compared)),
        "coverage": coverage.round(4).tolist(),
        "confidence": [None] * len(names)
        if confidence is None
        else _shares(sums(confidence), FULL_CONFIDENCE * lengths),
        "own_columns": (lengths - sums(is_shared)).tolist(),
        "flags": flagged,
    }
    rows = zip(*columns.values(), strict=True)
    return [RowQuality(**dict(zip(columns, row, strict=True))) for row in rows]


def _core_columns(alignment: Alignment, occupancy: Array) -> Array:
    """The columns that most rows fill. For scattered reads, most of the rows that span them."""
    lengths = alignment.layout.lengths
    core = 2 * occupancy > np.count_nonzero(lengths)
    if len(lengths) > 2 and 2 * core.sum() >= np.median(lengths):
        return core
    return (2 * occupancy >= spanning_rows(alignment.layout)) & (occupancy > 0)


def _full_length(lengths: Array) -> float:
    """The upper quartile, which neither many fragments nor one long stranger can move."""
    return float(np.quantile(lengths, 0.75, method="lower" if len(lengths) > 2 else "higher"))


def _are_repeats(alignment: Alignment) -> Array:
    """The rows with the same residues as an earlier one."""
    firsts: dict[str, int] = {}
    spellings = (alignment.alphabet.normalise(row.residues) for row in alignment.sequences)
    return np.array([firsts.setdefault(text, row) != row for row, text in enumerate(spellings)])


def _ambiguity_table(alphabet: Alphabet) -> Array:
    """By code. A stop or a rare amino acid is no ambiguity."""
    return np.array([len(alphabet.meaning(c)) > 1 and c != "*" for c in alphabet.letters])


def _shares(parts: Array, wholes: Array) -> list[float | None]:
    shares = (parts / np.maximum(wholes, 1)).round(4).tolist()
    return [share if whole else None for share, whole in zip(shares, wholes.tolist(), strict=True)]
