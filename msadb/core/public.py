"""The part of an alignment that programs may rely on. `core.alignment` has the rest."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

from msadb.core import preview
from msadb.core.arrays import Array
from msadb.core.segment import Segments
from msadb.core.sequence import Sequence, first_word


class Alignment(ABC):
    """A multiple alignment, as `msadb.align` and a workspace return it. It never changes.

    Iterating gives `(name, gapped row)` in row order, and indexing selects rows and columns.
    Alignments are equal if they have the same names and rows in the same order. `numpy.asarray`
    gives a rows × columns array of letters, and Jupyter shows the alignment in colour.

    Attributes
    ----------
    sequences
        The rows without their gaps.
    alphabet
        "protein" or "nucleotide".
    confidence
        For each column, the probability that it is right; None if the method gives none.
    segments
        Each row's annotations; None if the method used none.

    Examples
    --------
    >>> alignment = msadb.align({"a": "MKVLAWEEDQ", "b": "MKVLWEEDQ"})
    >>> print(alignment)
    2 protein sequences, 10 columns
    a  MKVLAWEEDQ
    b  MKVL-WEEDQ
    >>> import numpy as np
    >>> (np.asarray(alignment) == "-").sum(axis=1).tolist()
    [0, 1]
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

    def __str__(self) -> str:
        corner = self._corner(*preview.TEXT_SIZE)
        return preview.as_text(corner, self.alphabet, len(self), self.width)

    def _repr_html_(self) -> str:
        corner = self._corner(*preview.HTML_SIZE)
        return preview.as_html(corner, self.alphabet, len(self), self.width)

    def _corner(self, rows: int, columns: int) -> preview.Rows:
        return list(self[:rows, :columns])

    @abstractmethod
    def __getitem__(self, key: Any) -> Any:
        """Select `[rows]` or `[rows, columns]`, counting from 0.

        Parameters
        ----------
        rows
            A number, a name (a whole header or its first word), a slice, a list of numbers or
            names, or a boolean mask.
        columns
            A number, a slice, a list of numbers, or a boolean mask.

        Returns
        -------
        A string for a single row or column, and otherwise an `Alignment`. A row's number alone
        gives `(name, gapped row)`, as iterating does. Confidence follows the chosen columns;
        `segments` is None if residues were cut out.

        Raises
        ------
        IndexError
            A number is out of range, or a mask has the wrong length.
        InputError
            A name matches several rows, or none. In the latter case it is also a `KeyError`.

        Examples
        --------
        >>> alignment = msadb.align({"a": "MKVLAWEEDQ", "b": "MKVLWEEDQ"})
        >>> alignment["b"], alignment[:, 4], alignment[0]
        ('MKVL-WEEDQ', 'A-', ('a', 'MKVLAWEEDQ'))
        >>> alignment[["b", "a"], 2:6].rows
        ['VL-W', 'VLAW']
        """

    @property
    @abstractmethod
    def __array_interface__(self) -> dict[str, Any]:
        # Not `__array__`: with that, `pandas.DataFrame(alignment)` would stop giving name and row.
        ...

    def __dir__(self) -> list[str]:
        # So that a notebook's completion offers only what is promised.
        return [*dir(Alignment), *Alignment.__annotations__]

    @property
    @abstractmethod
    def width(self) -> int:
        """The number of columns.

        Examples
        --------
        >>> msadb.align({"a": "MKVLAWEEDQ", "b": "MKVLWEEDQ"}).width
        10
        """

    @property
    def names(self) -> list[str]:
        """The whole headers, in row order.

        Examples
        --------
        >>> msadb.align({"a": "MKVLAWEEDQ", "b": "MKVLWEEDQ"}).names
        ['a', 'b']
        """
        return [sequence.name for sequence in self.sequences]

    @property
    def rows(self) -> list[str]:
        """The gapped rows, with the letters in their original case.

        Examples
        --------
        >>> msadb.align({"a": "MKVLAWEEDQ", "b": "MKVLWEEDQ"}).rows
        ['MKVLAWEEDQ', 'MKVL-WEEDQ']
        """
        return [row for _, row in self]

    @abstractmethod
    def trimmed(
        self, *, min_confidence: float | None = None, max_gaps: float | None = None
    ) -> "Alignment":
        """Drop the columns that are uncertain or mostly gaps. A codon alignment loses whole codons.

        Parameters
        ----------
        min_confidence
            Keep only columns with at least this confidence, from 0 to 1.
        max_gaps
            Keep only columns with at most this share of gaps, from 0 to 1.

        Returns
        -------
        A new alignment, without the residues of the dropped columns.

        Raises
        ------
        InputError
            `min_confidence` is given, but the alignment has no confidence.

        Examples
        --------
        >>> alignment = msadb.align({"a": "MKVLAWEEDQ", "b": "MKVLWEEDQ"})
        >>> alignment.trimmed(max_gaps=0).rows
        ['MKVLWEEDQ', 'MKVLWEEDQ']
        """

    def to_biopython(self) -> Any:
        """Convert to Biopython.

        Returns
        -------
        A `Bio.Align.MultipleSeqAlignment`. Each record's `id` is the first word of its header, and
        its `description` is the whole header.

        Examples
        --------
        >>> alignment = msadb.align({"a kinase": "MKVLAWEEDQ", "b": "MKVLWEEDQ"})
        >>> [record.id for record in alignment.to_biopython()]
        ['a', 'b']
        """
        from Bio.Align import MultipleSeqAlignment
        from Bio.Seq import Seq
        from Bio.SeqRecord import SeqRecord

        return MultipleSeqAlignment(
            SeqRecord(Seq(row), id=first_word(name), name=first_word(name), description=name)
            for name, row in self
        )
