"""Counting segments first, so that an oversized file is refused before it is parsed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from re import Pattern

from msadb.core.annotation import AnnotationEntry
from msadb.core.errors import InputError
from msadb.formats import limits
from msadb.formats.text import Text


@dataclass
class StructureTally:
    """The structures and residues that a file has given so far, kept within the limits."""

    text: Text
    structures: int = 0
    residues: int = 0

    def add(self, structures: int, residues: int, line: int | None) -> None:
        """Count some more, from this line if it is known."""
        self.structures += structures
        self.residues += residues
        if self.structures > limits.MAX_STRUCTURES:
            raise self._error(f"{limits.MAX_STRUCTURES:,} structures", line)
        if self.residues > limits.MAX_STRUCTURE_RESIDUES:
            raise self._error(f"{limits.MAX_STRUCTURE_RESIDUES:,} residues in structures", line)

    def _error(self, limit: str, line: int | None) -> InputError:
        return self.text.error(line, f"past the limit of {limit}. Split the file.")


def count_ahead(text: Text, segment: Pattern[str]) -> None:
    """Count in bulk, by a pattern that matches once on each line that starts a segment."""
    blocks = text.read_ahead(limits.MAX_PARSED_LINES)
    if sum(block.count("\n") for block in blocks) > limits.MAX_SEGMENTS:
        count = 0
        for block in blocks:
            count += len(segment.findall(block))
            check_segments(count, text)


def counted_entries(entries: Iterable[AnnotationEntry], text: Text) -> Iterator[AnnotationEntry]:
    """The same entries, until their segments pass the limit."""
    count = 0
    for entry in entries:
        count += len(entry.segments)
        check_segments(count, text)
        yield entry


def check_segments(count: int, text: Text) -> None:
    """Refuse the file if this many segments are too many."""
    if count > limits.MAX_SEGMENTS:
        raise text.error(
            None, f"past the limit of {limits.MAX_SEGMENTS:,} segments. Split the file."
        )
