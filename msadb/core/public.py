"""The part of an alignment that programs may rely on. `core.alignment` has the rest."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

from msadb.core.arrays import Array
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence, first_word


class Alignment(ABC):
    """A multiple alignment, as `msadb.align` and a workspace return it. It never changes.

    Iterating gives `(name, gapped row)` in row order. `alphabet` is "protein" or "nucleotide".
    `confidence` has a probability per column, and `segments` has each row's annotations; either
    is None if the method gave or used none.
    """

    sequences: tuple[Sequence, ...]
    alphabet: str
    confidence: Array | None
    segments: tuple[Segments, ...] | None

    def __len__(self) -> int:
        return len(self.sequences)

    @abstractmethod
    def __iter__(self) -> Iterator[tuple[str, str]]: ...

    def __repr__(self) -> str:
        return f"<Alignment of {len(self)} {self.alphabet} sequences in {self.width} columns>"

    def __dir__(self) -> list[str]:
        # So that a notebook's completion offers only what is promised.
        return [*dir(Alignment), *Alignment.__annotations__]

    @property
    @abstractmethod
    def width(self) -> int:
        """The number of columns."""

    @property
    def names(self) -> list[str]:
        """The whole headers."""
        return [sequence.name for sequence in self.sequences]

    @property
    def rows(self) -> list[str]:
        """The gapped rows."""
        return [row for _, row in self]

    @abstractmethod
    def trimmed(
        self, *, min_confidence: float | None = None, max_gaps: float | None = None
    ) -> "Alignment":
        """Only the columns with at least that confidence and at most that share of gaps."""

    def to_biopython(self) -> Any:
        """The same rows as a `Bio.Align.MultipleSeqAlignment`."""
        from Bio.Align import MultipleSeqAlignment
        from Bio.Seq import Seq
        from Bio.SeqRecord import SeqRecord

        return MultipleSeqAlignment(
            SeqRecord(Seq(row), id=first_word(name), name=first_word(name), description=name)
            for name, row in self
        )
