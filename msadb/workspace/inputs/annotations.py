"""Annotations on their way from a user's files to the sequences that they describe."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from msadb.core.annotation import AnnotationEntry
from msadb.core.errors import InputError
from msadb.core.monitor import Monitor
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence
from msadb.core.units import counted

AnnotationsLike = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | Mapping[str, Any]
EntrySets = dict[str, list[AnnotationEntry]]

_UNNAMED = "annotations"
_MOST_NOTICES = 5


def as_entry_sets(
    given: AnnotationsLike | None,
    monitor: Monitor,
    name: str | None = None,
    format: str | None = None,
) -> EntrySets:
    """A set per file, under the file's name; or with `name`, one set of them all.

    A mapping gives `(start, end, type)` or `(start, end, type, weight)` tuples by sequence name.
    Their positions are those of a Python slice.
    """
    if given is None:
        return {}
    if isinstance(given, Mapping):
        return {name or _UNNAMED: [_entry(label, own) for label, own in given.items()]}
    from msadb.formats.annotations import read_annotations
    from msadb.formats.output import COMPRESSED_SUFFIXES

    sets: EntrySets = {}
    for file in map(Path, [given] if isinstance(given, str | os.PathLike) else given):
        read = read_annotations(file, format)
        for notice in read.notices:
            monitor.notice(notice)
        own = file.stem if file.suffix.lower() in COMPRESSED_SUFFIXES else file.name
        own = "stdin" if own == "-" else "".join(c if c.isprintable() else "_" for c in own)
        sets.setdefault(own if name is None else name, []).extend(read.entries)
    return sets


def _entry(label: str, segments: Iterable[Any]) -> AnnotationEntry:
    from msadb.core.annotation import AnnotatedSegment
    from msadb.core.segment import MAX_WEIGHT, Segment
    from msadb.formats.annotations.types import segment_type

    def checked(own: Any, number: int) -> AnnotatedSegment:
        try:
            fields = (own.start, own.end, own.type, own.weight) if type(own) is Segment else own
            start, end, kind, weight = (*fields, MAX_WEIGHT) if len(fields) == 3 else fields
            return AnnotatedSegment(int(start), int(end), segment_type(kind), float(weight), number)
        except (TypeError, ValueError, AttributeError):
            raise InputError(
                f"Segment {number} of {label!r} is {own!r}. "
                "Give (start, end, type) or (start, end, type, weight)."
            ) from None

    own = tuple(checked(segment, number) for number, segment in enumerate(segments, start=1))
    return AnnotationEntry((str(label),), own, f"the segments of {label}", 1)


@dataclass(frozen=True)
class MatchedAnnotations:
    """For each set, the segments by a sequence's position."""

    sets: dict[str, dict[int, Segments]] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, sets: EntrySets | None, sequences: list[Sequence]) -> "MatchedAnnotations":
        """Match and check every entry. It is an error if none at all finds its sequence."""
        if not (sets and sequences):
            return cls()
        from msadb.formats.annotations import bind_annotations

        bound, notices = {}, []
        for name, entries in sets.items():
            bound[name], own = bind_annotations(entries, sequences)
            notices += [f"{name}: {notice}" for notice in own]
        if notices and not any(bound.values()):
            raise InputError(
                f"None of the annotations fits a sequence. {notices[0]} Name each sequence by "
                f"its header or that header's first word, as in {sequences[0].name[:60]!r}."
            )
        if len(notices) > _MOST_NOTICES + 1:
            rest = counted(len(notices) - _MOST_NOTICES, "further notice")
            notices[_MOST_NOTICES:] = [f"There are {rest} about annotations that were left out."]
        return cls(bound, notices)

    def joined_with(self, others: list[Segments]) -> list[Segments]:
        """Each sequence's segments of all sets, and those that it has in `others`."""
        joined = list(others)
        for segments in self.sets.values():
            for position, own in segments.items():
                joined[position] = tuple(sorted({*joined[position], *own}))
        return joined
