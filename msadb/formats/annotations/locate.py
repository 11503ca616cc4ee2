"""Finding the residues that an annotation file shows in the sequence that they are said to be."""

import re

import numpy as np

from msadb.core.annotation import AnnotationEntry
from msadb.core.arrays import Array

# Structure programs write X for a modified residue.
_UNKNOWN = "X"


class MismatchError(Exception):
    """The residues are not the sequence's. The message says where they differ."""


def comparable(residues: str) -> str:
    """The spelling in which residues are compared: no case, no final stop, and U as T."""
    return residues.upper().replace("U", "T").removesuffix("*")


def fragment_positions(entry: AnnotationEntry, sequence: str) -> list[int]:
    """Where each fragment starts in a `comparable` sequence; `[0]` for an entry without any."""
    if entry.residues is None:
        return [0]
    shown = comparable(entry.residues)
    if not entry.fragments:
        _check_whole(shown, sequence, entry.residues)
        return [0]
    positions: list[int] = []
    earliest = shift = 0
    ends = [fragment.start for fragment in entry.fragments[1:]] + [len(shown)]
    for fragment, end in zip(entry.fragments, ends, strict=True):
        stretch = shown[fragment.start : end]
        # A short fragment fits in many places, so the file's own numbering is tried first.
        position = fragment.hint + shift
        there = sequence[position : position + len(stretch)] if position >= earliest else ""
        if len(there) < len(stretch) or _differences(stretch, there).size:
            position = _find(stretch, sequence, earliest)
        if position < 0:
            start = entry.residues[fragment.start : end][:20]
            raise MismatchError(f"the stretch that starts with {start!r} is not in the sequence")
        positions.append(position)
        earliest, shift = position + len(stretch), position - fragment.hint
    return positions


def _check_whole(shown: str, sequence: str, as_typed: str) -> None:
    if shown == sequence:
        return
    if len(shown) != len(sequence):
        raise MismatchError(f"the file has {len(shown):,} and the sequence {len(sequence):,}")
    if (differences := _differences(shown, sequence)).size:
        at = int(differences[0])
        raise MismatchError(f"they first differ at residue {at + 1:,}, here {as_typed[at]!r}")


def _differences(first: str, second: str) -> Array:
    one, other = (np.frombuffer(s.encode("ascii", "replace"), np.uint8) for s in (first, second))
    return np.flatnonzero((one != other) & (one != ord(_UNKNOWN)) & (other != ord(_UNKNOWN)))


def _find(stretch: str, sequence: str, earliest: int) -> int:
    if _UNKNOWN not in stretch:
        return sequence.find(stretch, earliest)
    found = re.compile(re.escape(stretch).replace(_UNKNOWN, ".")).search(sequence, earliest)
    return found.start() if found else -1
