"""An alignment as JSON. Its size follows the residues, however many gaps there are."""

import base64
from operator import not_
from typing import Annotated, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, offsets_of
from msadb.core.errors import InputError
from msadb.core.layout import Layout
from msadb.core.markup import Markup
from msadb.core.segment import MAX_WEIGHT, Segment
from msadb.core.sequence import Sequence
from msadb.core.tree import Tree

_Count = Annotated[int, Field(ge=0, lt=2**31)]
_Share = Annotated[float, Field(ge=0, le=1.001)]  # Sums of rounded numbers overshoot a little.
_Word = Annotated[str, Field(pattern=r"^[!-~]+$")]
_Line = Annotated[str, Field(pattern=r"^[^\r\n]*$")]
_Length = Annotated[float, Field(ge=-1e30, le=1e30)]


class WireTree(BaseModel):
    """A binary tree. Nodes below n are rows, and node n + m joins `children[m]`.

    Children come before their parent. `lengths` has the branch above each node.
    """

    model_config = ConfigDict(extra="forbid", title="Tree")

    children: list[tuple[_Count, _Count]]
    lengths: list[_Length]

    @classmethod
    def of(cls, tree: Tree) -> Self:
        """The wire form of a tree."""
        children = [(left, right) for left, right in tree.children.tolist()]
        return cls.model_construct(children=children, lengths=tree.lengths.tolist())

    def unpacked(self) -> Tree:
        """The tree, if it is one."""
        tree = Tree(np.array(self.children, np.int32).reshape(-1, 2), np.array(self.lengths))
        parents = np.arange(tree.leaves, tree.root + 1)[:, None]
        _require(
            len(self.lengths) == tree.root + 1
            and np.array_equal(np.sort(tree.children, axis=None), np.arange(tree.root))
            and bool((tree.children < parents).all()),
            "its tree must join each node once, before its parent, and give each a length",
        )
        return tree


class WireAlignment(BaseModel):
    """Rows as residues and runs of gaps.

    Read all rows' `residues` end to end. Run g of gaps is `gap_lengths[g]` long, and stands
    before the residue whose index is the sum of `gap_spacing[0]` to `gap_spacing[g]`. Gaps after
    a row's last residue fill it up to `width`. `residue_confidence` is one byte per residue, in
    base 64. `file_markup` and `column_markup` are Stockholm's `#=GF` and `#=GC` lines, as tags and
    texts.
    """

    model_config = ConfigDict(extra="forbid", title="Alignment")

    alphabet: Alphabet
    width: _Count
    names: list[str]
    residues: list[str]
    gap_spacing: list[_Count]
    gap_lengths: list[_Count]
    confidence: list[_Share] | None = None
    residue_confidence: str | None = None
    core: list[bool] | None = None
    tree: WireTree | None = None
    segments: list[list[Segment]] | None = None
    # Left out when empty, since release 0.1.0 refuses fields that it does not know.
    file_markup: list[tuple[_Word, _Line]] = Field(default=[], exclude_if=not_)
    column_markup: list[tuple[_Word, _Word]] = Field(default=[], exclude_if=not_)

    @classmethod
    def of(cls, alignment: Alignment) -> Self:
        """The wire form of an alignment."""
        layout, confidence = alignment.layout, alignment.residue_confidence
        gaps = np.diff(layout.columns, prepend=np.int32(-1)) - 1
        firsts = layout.offsets[:-1][layout.lengths > 0]
        gaps[firsts] = layout.columns[firsts]
        gapped = np.flatnonzero(gaps)
        segments, markup = alignment.segments, alignment.markup or Markup()
        return cls.model_construct(
            alphabet=alignment.alphabet,
            width=alignment.width,
            names=alignment.names,
            residues=[sequence.residues for sequence in alignment.sequences],
            gap_spacing=np.diff(gapped, prepend=0).tolist(),
            gap_lengths=gaps[gapped].tolist(),
            confidence=None if alignment.confidence is None else alignment.confidence.tolist(),
            residue_confidence=None
            if confidence is None
            else base64.b64encode(confidence.tobytes()).decode(),
            core=None if alignment.core is None else alignment.core.tolist(),
            tree=None if alignment.tree is None else WireTree.of(alignment.tree),
            segments=None if segments is None else [list(row) for row in segments],
            file_markup=list(markup.features),
            column_markup=list(markup.columns),
        )

    def unpacked(self) -> Alignment:
        """The alignment, if its parts fit together."""
        _require(len(self.names) == len(self.residues), "each row must have a name and residues")
        layout, tree = self._layout(), self.tree.unpacked() if self.tree else None
        for track in (self.confidence, self.core, *(text for _, text in self.column_markup)):
            _require(track is None or len(track) == self.width, "a track must cover each column")
        _require(tree is None or tree.leaves == len(layout), "its tree must have a leaf per row")
        markup = Markup(tuple(self.file_markup), tuple(self.column_markup))
        return Alignment(
            tuple(map(Sequence, self.names, self.residues)),
            layout,
            self.alphabet,
            confidence=None if self.confidence is None else np.array(self.confidence, np.float32),
            residue_confidence=self._residue_confidence(len(layout.columns)),
            core=None if self.core is None else np.array(self.core, bool),
            tree=tree,
            segments=self._segments(),
            markup=None if markup == Markup() else markup,
        )

    def _layout(self) -> Layout:
        offsets = offsets_of([len(row) for row in self.residues])
        gapped = np.cumsum(self.gap_spacing, dtype=np.int64)
        _require(
            len(gapped) == len(self.gap_lengths)
            and all(self.gap_spacing[1:])
            and bool((gapped < offsets[-1]).all()),
            "each run of gaps must have a length, and a residue of its own to stand before",
        )
        ends = np.ones(offsets[-1] + 1, np.int64)
        ends[gapped + 1] += np.array(self.gap_lengths, np.int64)
        np.cumsum(ends, out=ends)
        _require(
            bool((np.diff(ends[offsets]) <= self.width).all()), "no row may be longer than `width`"
        )
        ends[1:] -= np.repeat(ends[offsets[:-1]] + 1, np.diff(offsets))
        return Layout(ends[1:].astype(np.int32), offsets, self.width)

    def _residue_confidence(self, residues: int) -> Array | None:
        if self.residue_confidence is None:
            return None
        try:
            content = base64.b64decode(self.residue_confidence, validate=True)
        except ValueError:
            content = None
        fits = content is not None and len(content) == residues
        _require(fits, "`residue_confidence` must be one byte per residue, in base 64")
        return np.frombuffer(content or b"", np.uint8)

    def _segments(self) -> tuple[tuple[Segment, ...], ...] | None:
        if self.segments is None:
            return None
        _require(
            len(self.segments) == len(self.residues)
            and all(
                0 <= segment.start < segment.end <= len(row) and 0 <= segment.weight <= MAX_WEIGHT
                for segments, row in zip(self.segments, self.residues, strict=True)
                for segment in segments
            ),
            f"each row's segments must lie inside it, with weights up to {MAX_WEIGHT:g}",
        )
        return tuple(map(tuple, self.segments))


def _require(condition: bool, rule: str) -> None:
    if not condition:
        raise InputError(f"The alignment that was sent is malformed: {rule}.")
