"""Sequences with their gap pattern, and the tracks that go with them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from msadb.core import public
from msadb.core.alphabet import GAP_LETTERS, Alphabet
from msadb.core.arrays import Array, Codes, ragged_rows
from msadb.core.cds import Cds
from msadb.core.errors import InputError, NotFoundError
from msadb.core.layout import Layout
from msadb.core.markup import Markup
from msadb.core.segment import Segments
from msadb.core.sequence import NameIndex, Sequence
from msadb.core.tree import Tree

GAP = ord("-")
GAP_CODE = 255
FULL_CONFIDENCE = 255
_CELLS_PER_BLOCK = 1 << 22
_DROP_GAPS = str.maketrans("", "", GAP_LETTERS)
_RANGE_IN_NAME = re.compile(r"\S+/(\d{1,9})-(\d{1,9})(?!\S)")


class _UnknownNameError(NotFoundError, KeyError):
    __str__ = Exception.__str__  # A KeyError would put its message in quotes.


class Partition(NamedTuple):
    """A gene's columns among those of several, without `end`."""

    name: str
    start: int
    end: int


class RowOrigin(NamedTuple):
    """The headers of a whole alignment, and which of its rows were taken."""

    names: list[str]
    rows: Array


class Numbers(NamedTuple):
    """The numbers, from 1, that each residue and each column have in a whole alignment."""

    residues: Array
    columns: Array


@dataclass(frozen=True, eq=False, repr=False)
class Alignment(public.Alignment):
    """A multiple alignment, with the arrays that only msadb itself may rely on.

    `residue_confidence` has one byte per residue (255 is certain), and `core` marks the columns of
    a reference that count. A codon alignment has NCBI's number of its `genetic_code`. Rows that
    were selected or reordered remember their `origin`, so that they keep their labels. What
    is left when columns are dropped has its numbers in `cut_from`. `genes` are by row.
    """

    sequences: tuple[Sequence, ...]
    layout: Layout
    alphabet: Alphabet
    confidence: Array | None = None
    residue_confidence: Array | None = None
    core: Array | None = None
    tree: Tree | None = None
    segments: tuple[Segments, ...] | None = None
    genetic_code: int | None = None
    markup: Markup | None = None
    partitions: tuple[Partition, ...] = ()
    origin: RowOrigin | None = None
    cut_from: Numbers | None = None
    genes: tuple[tuple[Cds, ...], ...] | None = None

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[str, str]], alphabet: Alphabet) -> "Alignment":
        """From `(name, gapped row)` pairs of equal length."""
        gap_bytes = np.zeros(256, dtype=bool)
        gap_bytes[list(GAP_LETTERS.encode())] = True
        sequences: list[Sequence] = []
        columns = []
        width = 0
        for name, row in rows:
            if sequences and len(row) != width:
                raise InputError(
                    f"{name!r} has {len(row)} columns and {sequences[0].name!r} has {width}. "
                    "Rows of an alignment are equally long: align the sequences first."
                )
            width = len(row)
            sequences.append(Sequence(name, row.translate(_DROP_GAPS)))
            columns.append(np.flatnonzero(~gap_bytes[np.frombuffer(row.encode(), np.uint8)]))
        return cls(tuple(sequences), Layout.from_columns(columns, width), alphabet)

    def __iter__(self) -> Iterator[tuple[str, str]]:
        step = max(1, _CELLS_PER_BLOCK // max(1, self.width))
        for start in range(0, len(self), step):
            block = self.letters(start, start + step)
            for sequence, row in zip(self.sequences[start : start + step], block, strict=True):
                yield sequence.name, row.tobytes().decode("ascii")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Alignment):
            return NotImplemented
        return self.sequences == other.sequences and self.layout == other.layout

    def __hash__(self) -> int:
        return hash((self.sequences, self.width, int(self.layout.columns.sum())))

    def __contains__(self, item: object) -> bool:
        if isinstance(item, str):
            return bool(self._name_index.matches(item))
        return any(item == row for row in self)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, Integral):
            return next(iter(self.take(self._row_numbers(key))))
        if isinstance(key, tuple) and len(key) != 2:
            raise IndexError("An alignment takes [rows] or [rows, columns].")
        rows, columns = key if isinstance(key, tuple) else (key, slice(None))
        part = self.take(self._row_numbers(rows))._take_columns(_numbers(columns, self.width))
        if isinstance(rows, str | Integral) or isinstance(columns, Integral):
            return part.letters().tobytes().decode("ascii")
        return part

    @property
    def __array_interface__(self) -> dict[str, Any]:
        table = self.letters().astype("<u4")
        return {"version": 3, "shape": table.shape, "typestr": "<U1", "data": table}

    @cached_property
    def _name_index(self) -> NameIndex:
        return NameIndex(self.names)

    @cached_property
    def _row_origin(self) -> RowOrigin:
        return self.origin or RowOrigin(self.names, np.arange(len(self)))

    def _row_numbers(self, rows: Any) -> Array:
        try:
            if isinstance(rows, str):
                rows = self._name_index.find(rows)
            elif isinstance(rows, Iterable):
                rows = [self._name_index.find(row) if isinstance(row, str) else row for row in rows]
        except NotFoundError as error:
            raise _UnknownNameError(str(error)) from None
        return _numbers(rows, len(self))

    def _take_columns(self, columns: Array) -> "Alignment":
        if (np.diff(columns) > 0).all():
            return self.keep_columns(np.bincount(columns, minlength=self.width) > 0)
        # Columns that repeat or change places, as in a bootstrap, make other sequences.
        rows = (row.tobytes().decode("ascii") for row in self.letters()[:, columns])
        shuffled = Alignment.from_rows(zip(self.names, rows, strict=True), self.alphabet)
        return replace(
            shuffled,
            layout=Layout(shuffled.layout.columns, shuffled.layout.offsets, len(columns)),
            confidence=_pick(self.confidence, columns),
            core=_pick(self.core, columns),
            tree=self.tree,
            origin=self.origin,
        )

    @property
    def width(self) -> int:
        return self.layout.width

    def letters(self, start: int = 0, stop: int | None = None) -> Codes:
        """Some rows as a rows × columns table of ASCII bytes."""
        text = "".join(sequence.residues for sequence in self.sequences[start:stop])
        start, stop, _ = slice(start, stop).indices(len(self))
        layout = self.layout.block(start, max(start, stop))
        return layout.spread(np.frombuffer(text.encode("ascii"), np.uint8), GAP)

    def residue_codes(self, start: int = 0, stop: int | None = None) -> Codes:
        """The code of every residue of some rows, in the order of `layout.columns`."""
        return self.alphabet.to_codes("".join([row.residues for row in self.sequences[start:stop]]))

    def codes(self) -> Codes:
        """A rows × columns table of codes, with `GAP_CODE` at gaps."""
        return self.layout.spread(self.residue_codes(), GAP_CODE)

    @property
    def numbers(self) -> Numbers:
        """Residues count from 1, or as a name like `HBA_HUMAN/27-137` says, if that fits."""
        if self.cut_from is not None:
            return self.cut_from
        offsets = self.layout.offsets
        residues = Layout.ungapped(offsets).columns + np.int32(1)
        for row, sequence in enumerate(self.sequences):
            if stated := _RANGE_IN_NAME.match(sequence.name):
                first, last = int(stated[1]), int(stated[2])
                if abs(last - first) + 1 == len(sequence) and min(first, last):
                    way = 1 if first <= last else -1
                    residues[offsets[row] : offsets[row + 1]] = np.arange(first, last + way, way)
        return Numbers(residues, np.arange(1, self.width + 1))

    def numbering(self, row: int) -> Array:
        """For each column, the number of the row's residue in it, or 0."""
        alone = replace(self, tree=None).take([row])
        return alone.layout.spread(alone.numbers.residues, 0)[0]

    def take(self, rows: ArrayLike) -> "Alignment":
        """The given rows, in that order, over the same columns."""
        chosen = np.asarray(rows, dtype=np.int64)
        offsets, by_residue = self.layout.offsets, self.residue_confidence
        keeps_tree = 0 < len(chosen) == len(np.unique(chosen))
        return replace(
            self,
            sequences=tuple(self.sequences[row] for row in chosen.tolist()),
            layout=self.layout.take(chosen),
            residue_confidence=None
            if by_residue is None
            else ragged_rows(by_residue, offsets, chosen),
            tree=self.tree.restricted(chosen) if self.tree and keeps_tree else None,
            segments=self.segments and tuple(self.segments[row] for row in chosen.tolist()),
            origin=RowOrigin(self._row_origin.names, self._row_origin.rows[chosen]),
            cut_from=self.cut_from
            and self.cut_from._replace(
                residues=ragged_rows(self.cut_from.residues, offsets, chosen)
            ),
            genes=self.genes and tuple(self.genes[row] for row in chosen.tolist()),
        )

    def trusted_columns(
        self, min_confidence: float | None = None, max_gaps: float | None = None
    ) -> Array:
        """A mask of the columns with at least that confidence and at most that share of gaps.

        In a codon alignment, a codon stays only if all three of its columns do.
        """
        kept = np.ones(self.width, dtype=bool)
        if max_gaps is not None:
            kept &= len(self) - self.layout.occupancy() <= max_gaps * len(self) + 1e-9
        if min_confidence is not None:
            if self.confidence is None:
                raise InputError(
                    "This alignment has no confidence. The default method and `refine` give one."
                )
            kept &= self.confidence >= min_confidence
        return _whole_codons(kept) if self.genetic_code else kept

    def filled_columns(self) -> Array:
        """A mask of the columns that hold a residue, or in a codon alignment, of such codons."""
        is_empty = self.layout.occupancy() == 0
        return ~(_whole_codons(is_empty) if self.genetic_code else is_empty)

    def keep_columns(self, kept: Array) -> "Alignment":
        """Only the columns where `kept` is true. Residues of other columns are left out."""
        stays = kept[self.layout.columns]
        offsets = np.concatenate([[0], np.cumsum(stays)])[self.layout.offsets]
        renumbered = np.cumsum(kept, dtype=np.int32) - np.int32(1)
        joined = "".join(sequence.residues for sequence in self.sequences).encode("ascii")
        text = np.frombuffer(joined, np.uint8)[stays].tobytes().decode("ascii")
        numbers = self.numbers
        keeps_codons = self.genetic_code and np.array_equal(kept, _whole_codons(kept))
        return replace(
            self,
            sequences=tuple(
                Sequence(sequence.name, text[start:end])
                for sequence, start, end in zip(self.sequences, offsets, offsets[1:], strict=False)
            ),
            layout=Layout(renumbered[self.layout.columns[stays]], offsets, int(kept.sum())),
            confidence=_pick(self.confidence, kept),
            residue_confidence=_pick(self.residue_confidence, stays),
            core=_pick(self.core, kept),
            segments=self.segments if stays.all() else None,
            genetic_code=self.genetic_code if keeps_codons else None,
            markup=self.markup
            and self.markup.moved(np.where(kept, renumbered, -1), int(kept.sum()), self.alphabet),
            partitions=(),
            cut_from=Numbers(numbers.residues[stays], numbers.columns[kept]),
            genes=self.genes if stays.all() else None,
        )

    def trimmed(
        self, *, min_confidence: float | None = None, max_gaps: float | None = None
    ) -> "Alignment":
        return self.keep_columns(self.trusted_columns(min_confidence, max_gaps))


def as_internal(alignment: public.Alignment) -> Alignment:
    """The internal form, with its arrays, of an alignment that came through the public API."""
    if not isinstance(alignment, Alignment):
        raise InputError(
            f"This is a {type(alignment).__name__}. "
            "Give an alignment from `msadb.align` or from a workspace."
        )
    return alignment


def _numbers(selection: Any, size: int) -> Array:
    """The positions that a number, a slice, a list of numbers or a mask selects."""
    numbers = np.atleast_1d(np.arange(size)[selection])
    if numbers.ndim > 1:
        raise IndexError("Select with a number, a slice, a flat list or a mask.")
    return numbers


def _whole_codons(kept: Array) -> Array:
    return kept.reshape(-1, 3).all(axis=1).repeat(3)


def _pick(track: Array | None, selection: Array) -> Array | None:
    return None if track is None else track[selection]
