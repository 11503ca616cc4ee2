"""Reading an alignment to build on, with the annotations that it brings along."""

import os
from dataclasses import dataclass
from pathlib import Path

from msadb.core.alignment import Alignment
from msadb.core.errors import InputError
from msadb.core.monitor import Monitor
from msadb.formats.read import read_alignment
from msadb.workspace.inputs.annotations import EntrySets, embedded_sets
from msadb.workspace.inputs.sequences import AlignmentLike, CleanSequences, as_alignment


@dataclass(frozen=True, eq=False)
class Base:
    """A run's number or an alignment, a word for it, and such things as a GenBank file's genes."""

    subject: int | Alignment
    title: str
    annotations: EntrySets

    @classmethod
    def read(
        cls,
        given: AlignmentLike,
        monitor: Monitor,
        alphabet: str | None = None,
        encoding: str | None = None,
    ) -> "Base":
        """From an alignment, a file's path or gapped rows. One sequence is an alignment too."""
        if not isinstance(given, str | os.PathLike):
            return cls(as_alignment(given, monitor, alphabet=alphabet), "alignment", {})
        read = read_alignment(Path(given), None, alphabet, encoding=encoding)
        for notice in read.notices:
            monitor.notice(notice)
        sequences = CleanSequences(read.alignment.sequences)
        sequences.annotations = read.annotations
        return cls(read.alignment, Path(given).stem, embedded_sets(sequences))


def joined_sets(*sets: EntrySets) -> EntrySets:
    """All the entries. Files of one name in different folders share a set."""
    joined: EntrySets = {}
    for found in sets:
        for name, entries in found.items():
            joined.setdefault(name, []).extend(entries)
    return joined


def check_method_for_adding(method: str) -> None:
    """Refuse a method that was chosen together with an alignment to add to."""
    if method != "auto":
        raise InputError(
            f"The method {method} cannot add to an existing alignment. Leave the method out."
        )
