"""Matching annotations to sequences, with every check, before anything is stored."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

from msadb.core.annotation import MIN_WEIGHT, AnnotationEntry
from msadb.core.errors import InputError
from msadb.core.segment import MAX_WEIGHT, Segment, Segments
from msadb.core.sequence import NameIndex, Sequence, first_word
from msadb.core.units import counted, listed
from msadb.formats.annotations.locate import MismatchError, comparable, fragment_positions
from msadb.formats.text import excerpt, place

_LONGEST_TYPE = 200
# A shorter part of a sequence could turn up in an unrelated one by chance.
_SHORTEST_TELLING_PART = 12


def bind_annotations(
    entries: Iterable[AnnotationEntry], sequences: list[Sequence]
) -> tuple[dict[int, Segments], list[str]]:
    """The sorted segments of each annotated sequence, by its position; and notices.

    An entry goes to the sequence that one of its labels names. Failing that, a structure goes to
    every sequence with its residues that no other chain of the same file has gone to.
    """
    finder = _Finder(sequences)
    bound: dict[int, set[Segment]] = defaultdict(set)
    served: set[tuple[str, int]] = set()
    unnamed = []
    for entry in entries:
        if (position := finder.named_by(entry)) is None:
            unnamed.append(entry)
        else:
            bound[position].update(_segments(entry, sequences[position]))
            served.add((entry.origin, position))
    absent, repeated = [], 0
    for entry in unnamed:
        positions = finder.with_residues_of(entry) if entry.by_residues else []
        fresh = [position for position in positions if (entry.origin, position) not in served]
        for position in fresh:
            bound[position].update(_segments(entry, sequences[position]))
            served.add((entry.origin, position))
        if not positions:
            absent.append(first_word(_label(entry)) if entry.labels else _label(entry))
        repeated += bool(positions and not fresh)
    notices = []
    if absent:
        names = list(dict.fromkeys(absent))
        notices.append(
            f"Left out the annotations of {counted(len(names), 'sequence')} that "
            f"{'is' if len(names) == 1 else 'are'} not there: {listed(names)}."
        )
    if repeated:
        notices.append(f"Left out {counted(repeated, 'further chain')} with the same residues.")
    return {
        at: tuple(sorted(segments)) for at, segments in sorted(bound.items()) if segments
    }, notices


class _Finder:
    """Looks sequences up by name and by residues. Each index is built when first needed."""

    def __init__(self, sequences: list[Sequence]) -> None:
        self._sequences = sequences
        self._names = NameIndex(sequence.name for sequence in sequences)

    def named_by(self, entry: AnnotationEntry) -> int | None:
        """The one sequence that the entry's best label means, if any."""
        for lookup in (self._names.matches, self._with_accession):
            for label in entry.labels:
                found = lookup(label)
                if len(found) > 1:
                    fitting = [position for position in found if self._fits(entry, position)]
                    if len(fitting) != 1:
                        raise InputError(
                            f"{place(entry.origin, entry.line)}: the name {excerpt(label)} is "
                            f"ambiguous: it matches {len(found):,} sequences. "
                            "Give the whole header, or make the names unique."
                        )
                    found = fitting
                if found:
                    return found[0]
        return None

    def with_residues_of(self, entry: AnnotationEntry) -> list[int]:
        """Every sequence that is, or for fragments contains, the entry's residues."""
        shown = comparable(entry.residues or "")
        if not shown:
            return []
        if not entry.fragments or len(shown.replace("X", "")) < _SHORTEST_TELLING_PART:
            return self._by_residues.get(shown, [])
        return [
            position
            for positions in self._by_residues.values()
            if self._fits(entry, positions[0])
            for position in positions
        ]

    def _fits(self, entry: AnnotationEntry, position: int) -> bool:
        try:
            fragment_positions(entry, comparable(self._sequences[position].residues))
        except MismatchError:
            return False
        return True

    def _with_accession(self, label: str) -> list[int]:
        return self._by_accession.get(label, [])

    @cached_property
    def _by_residues(self) -> dict[str, list[int]]:
        index = defaultdict(list)
        for position, sequence in enumerate(self._sequences):
            index[comparable(sequence.residues)].append(position)
        return index

    @cached_property
    def _by_accession(self) -> dict[str, list[int]]:
        """The parts of names like `sp|P04439|HLAA_HUMAN`, and accessions without a version."""
        index = defaultdict(list)
        for position, sequence in enumerate(self._sequences):
            parts = {part for part in first_word(sequence.name).split("|") if len(part) > 3}
            bare = {re.sub(r"^([A-Z_]+\d{5,})\.\d+$", r"\1", part) for part in parts}
            for part in parts | bare:
                index[part].append(position)
        return index


def _label(entry: AnnotationEntry) -> str:
    return entry.labels[0] if entry.labels else place(entry.origin, entry.line)


def _segments(entry: AnnotationEntry, sequence: Sequence) -> Iterator[Segment]:
    """The entry's segments in the sequence. Entries may come from a client, so all is checked."""
    name = excerpt(sequence.name)
    try:
        positions = fragment_positions(entry, comparable(sequence.residues))
    except MismatchError as error:
        raise InputError(
            f"{place(entry.origin, entry.line)}: the residues do not match those of {name}: "
            f"{error}. Use annotations that were made for this very sequence."
        ) from None
    starts = [fragment.start for fragment in entry.fragments[: len(positions)]] or [0]
    for segment in entry.segments:
        where = place(entry.origin, segment.line)
        fragment = max(0, bisect_right(starts, segment.start) - 1)
        shift = positions[fragment] - starts[fragment] if entry.residues is not None else 0
        start, end = segment.start + shift, segment.end + shift
        if not 0 <= start < end <= len(sequence):
            raise InputError(
                f"{where}: the segment {start + 1} to {end} is out of range: {name} has "
                f"{counted(len(sequence), 'residue')}. Count residues, not alignment columns."
            )
        if not MIN_WEIGHT <= segment.weight <= MAX_WEIGHT:
            raise InputError(f"{where}: the weight is {segment.weight:g}. Give one from 1 to 10.")
        if not (0 < len(segment.type) <= _LONGEST_TYPE and segment.type.isprintable()):
            raise InputError(
                f"{where}: {excerpt(segment.type)} cannot be a type. "
                f"Use up to {_LONGEST_TYPE} printable characters."
            )
        yield Segment(start, end, segment.type, float(segment.weight))
