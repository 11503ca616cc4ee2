"""The secondary structure lines of a Stockholm alignment."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, islice

import numpy as np

from msadb.core.alphabet import GAP_LETTERS
from msadb.core.annotation import (
    AnnotatedSegment,
    AnnotationEntry,
    Fragment,
)
from msadb.core.segment import MAX_WEIGHT
from msadb.core.units import counted
from msadb.formats import limits
from msadb.formats.annotations.types import state_runs
from msadb.formats.brackets import OPENING_BRACKET, Brackets
from msadb.formats.counting import StructureTally, check_segments
from msadb.formats.readers.stockholm import alignments
from msadb.formats.text import Text, excerpt

_RANGE_SUFFIX = re.compile(r"(.+)/(\d{1,12})-\d+")
_IS_RESIDUE = ~np.isin(np.arange(256), list(GAP_LETTERS.encode()))
# Every row may have the same SS_cons.
_brackets = lru_cache(maxsize=1)(Brackets.of)


def read_stockholm(text: Text) -> Iterator[AnnotationEntry]:
    """A row's own SS line, or else the alignment's SS_cons."""
    tally = StructureTally(text)
    from_consensus = 0
    for alignment in alignments(text):
        annotated = alignment.rows.rows if None in alignment.structures else alignment.structures
        tally.add(len(annotated), 0, None)
        for key, (name, row, line) in zip(
            alignment.rows.rows, alignment.rows.records(), strict=True
        ):
            row_structure = alignment.structures.get(key)
            if pieces := row_structure or alignment.structures.get(None):
                from_consensus += not row_structure
                entry = _row_entry(name, row, line, pieces, text)
                if description := alignment.descriptions.get(name):
                    entry = replace(entry, labels=(" ".join([name, *description]), *entry.labels))
                yield entry
    if from_consensus:
        text.notice(f"SS_cons was used for {counted(from_consensus, 'row')} without an SS line.")


def _row_entry(
    name: str, row: str, line: int, pieces: list[tuple[int, str]], text: Text
) -> AnnotationEntry:
    structure = "".join(piece for _, piece in pieces)
    if len(structure) != len(row):
        raise text.error(
            pieces[0][0],
            f"the structure has {len(structure):,} columns and the row {excerpt(name)} has "
            f"{len(row):,}. Make them equally long.",
        )
    letters = np.frombuffer(row.encode(), np.uint8)
    columns = np.flatnonzero(_IS_RESIDUE[letters])
    states = np.frombuffer(structure.encode("ascii", "replace"), np.uint8)[columns]
    piece_ends = list(accumulate(len(piece) for _, piece in pieces))
    if OPENING_BRACKET.search(structure):
        StructureTally(text).add(0, len(row), pieces[0][0])
        runs = _brackets(structure).stems(row)
    else:
        runs = list(islice(state_runs(states.tobytes().decode()), limits.MAX_SEGMENTS + 1))
    check_segments(len(runs), text)
    segments = tuple(
        AnnotatedSegment(
            start, end, kind, MAX_WEIGHT, pieces[bisect_right(piece_ends, columns[start])][0]
        )
        for start, end, kind in runs
    )
    residues = letters[columns].tobytes().decode()
    if part := _RANGE_SUFFIX.fullmatch(name):  # `name/12-80` is a part of `name`.
        fragments = (Fragment(0, int(part[2]) - 1),)
        return AnnotationEntry((name, part[1]), segments, text.origin, line, residues, fragments)
    return AnnotationEntry((name,), segments, text.origin, line, residues)
