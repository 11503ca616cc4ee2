"""Reading annotations from files or mappings, and matching them to sequences."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from msadb.core.annotation import AnnotationEntry
from msadb.core.cds import Cds, genes_among, is_cds_part
from msadb.core.errors import InputError
from msadb.core.monitor import Monitor
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence
from msadb.core.units import counted
from msadb.workspace.inputs.sequences import CleanSequences

AnnotationsLike = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | Mapping[str, Any]
EntrySets = dict[str, list[AnnotationEntry]]

_UNNAMED = "annotations"
_MOST_NOTICES = 5


class CleanEntrySets(EntrySets):
    """Sets that have been read already, which `as_entry_sets` passes on unchanged."""


def as_entry_sets(
    given: AnnotationsLike | None,
    monitor: Monitor,
    name: str | None = None,
    format: str | None = None,
    encoding: str | None = None,
) -> EntrySets:
    """A set per file, under the file's name; or with `name`, one set of them all.

    A mapping gives `(start, end, type)` or `(start, end, type, weight)` tuples by sequence name.
    Their positions are those of a Python slice.
    """
    if given is None:
        return CleanEntrySets()
    if isinstance(given, CleanEntrySets):
        return dict(given)
    if isinstance(given, Mapping):
        return {name or _UNNAMED: [_entry(*item) for item in given.items()]}
    from msadb.formats.annotations import read_annotations

    sets = CleanEntrySets()
    for file in map(Path, [given] if isinstance(given, str | os.PathLike) else given):
        read = read_annotations(file, format, encoding)
        for notice in read.notices:
            monitor.notice(notice)
        sets.setdefault(_set_name(file) if name is None else name, []).extend(read.entries)
    return sets


def embedded_sets(sequences: CleanSequences) -> CleanEntrySets:
    """A set for each file that brought segments or genes along with its sequences."""
    sets = CleanEntrySets()
    uses = Counter(sequence.name for sequence in sequences) if sequences.annotations else Counter()
    for origin, entries in sequences.annotations.items():
        for entry in entries:
            # Two files of one structure give the same names, so only the residues can tell.
            labels = entry.labels[:1] if uses[entry.labels[0]] == 1 else ()
            exact = replace(entry, labels=labels, fragments=())
            # Not under the file's own name, which the set of all its features may have.
            name = _set_name(Path(origin)) + " genes" * (not entry.segments)
            sets.setdefault(name, []).append(exact)
    return sets


def _set_name(file: Path) -> str:
    from msadb.formats.output import COMPRESSED_SUFFIXES

    label = file.stem if file.suffix.lower() in COMPRESSED_SUFFIXES else file.name
    return "stdin" if label == "-" else "".join(c if c.isprintable() else "_" for c in label)


def _entry(label: str, segments: Iterable[Any]) -> AnnotationEntry:
    from msadb.core.annotation import AnnotatedSegment
    from msadb.core.segment import MAX_WEIGHT, Segment
    from msadb.formats.annotations.types import segment_type

    def parse(item: Any, number: int) -> AnnotatedSegment:
        try:
            fields = (
                (item.start, item.end, item.type, item.weight) if type(item) is Segment else item
            )
            start, end, kind, weight = (*fields, MAX_WEIGHT) if len(fields) == 3 else fields
            return AnnotatedSegment(int(start), int(end), segment_type(kind), float(weight), number)
        except (TypeError, ValueError, AttributeError):
            raise InputError(
                f"Segment {number} of {label!r} is {item!r}. "
                "Give (start, end, type) or (start, end, type, weight)."
            ) from None

    parsed = tuple(parse(segment, number) for number, segment in enumerate(segments, start=1))
    return AnnotationEntry((str(label),), parsed, f"the segments of {label}", 1)


@dataclass(frozen=True)
class MatchedAnnotations:
    """Annotations matched to a list of sequences: for each set, the segments by list index."""

    sets: dict[str, dict[int, Segments]] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, sets: EntrySets | None, sequences: list[Sequence]) -> "MatchedAnnotations":
        """Match and check every entry. It is an error if none at all finds its sequence."""
        if not (sets and sequences):
            return cls()
        from msadb.formats.annotations import bind_annotations

        matched, notices = {}, []
        for name, entries in sets.items():
            whole = (replace(e, segments=e.segments + e.genes) if e.genes else e for e in entries)
            matched[name], found = bind_annotations(whole, sequences)
            notices += [f"{name}: {notice}" for notice in found]
        if notices and not any(matched.values()):
            raise InputError(
                f"None of the annotations fits a sequence. {notices[0]} Name each sequence by "
                f"its header or that header's first word, as in {sequences[0].name[:60]!r}."
            )
        if len(notices) > _MOST_NOTICES + 1:
            rest = counted(len(notices) - _MOST_NOTICES, "further notice")
            notices[_MOST_NOTICES:] = [f"There are {rest} about annotations that were left out."]
        return cls(matched, notices)

    def joined_with(self, others: list[Segments]) -> list[Segments]:
        """Each sequence's segments of all sets, and those that it has in `others`."""
        joined = list(others)
        for by_position in self.sets.values():
            for position, segments in by_position.items():
                plain = (segment for segment in segments if not is_cds_part(segment.type))
                joined[position] = tuple(sorted({*joined[position], *plain}))
        return joined

    def genes_of(self, position: int) -> tuple[Cds, ...]:
        """A sequence's genes, of all sets."""
        return genes_among(s for found in self.sets.values() for s in found.get(position, ()))
