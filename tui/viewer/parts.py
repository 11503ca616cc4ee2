"""Parts of what the viewer shows, as alignments to write, copy or translate."""

from dataclasses import dataclass, replace

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.units import counted
from msadb.formats.selection import cut_out, named_by_range
from msadb.formats.translation import genetic_code_for, translated
from msadb.tui.viewer.view import View
from msadb.workspace.sources import MemorySource, Source

_MOST_TRANSLATED_CELLS = 60_000_000


@dataclass(frozen=True, eq=False)
class Part:
    """Rows in their order, and a mask of columns."""

    rows: Array
    kept: Array

    @classmethod
    def whole(cls, source: Source, view: View | None = None) -> "Part":
        """All of it, in the order that the view shows."""
        rows = view.tiles.order if view else np.arange(source.height)
        return cls(rows, np.ones(source.width, bool))

    @classmethod
    def selected(cls, view: View, with_hidden: bool = False) -> "Part | None":
        """The selection, if there is one."""
        if (selection := view.selection()) is None:
            return None
        rows, columns = selection
        kept = np.zeros(view.source.width, bool)
        kept[columns.start : columns.stop] = True
        return cls(np.array(rows), kept if with_hidden else kept & view.shown.kept)

    def __str__(self) -> str:
        return f"{counted(len(self.rows), 'row')}, {counted(int(self.kept.sum()), 'column')}"

    def uncut(self, source: Source, with_tree: bool = False) -> Alignment:
        """The rows, over all columns. Only the whole alignment comes with its tree."""
        if len(self.rows) < source.height and not with_tree:
            return source.alignment(self.rows.tolist())
        whole = source.alignment()
        return whole if np.array_equal(self.rows, range(len(whole))) else whole.take(self.rows)

    def fasta(self, source: Source) -> str:
        """For the clipboard."""
        uncut = self.uncut(source)
        part = named_by_range(cut_out(uncut, self.kept), uncut)
        return "".join(f">{name}\n{row}\n" for name, row in part)


def translation(
    source: Source, part: Part, reference: int | None
) -> tuple[Source, list[int], list[str]]:
    """The part's proteins, each codon's first column, and notices. `reference` indexes its rows.

    Some columns of any alignment are read from their first base, along the reference if given.
    """
    if len(part.rows) * source.width > _MOST_TRANSLATED_CELLS:
        raise InputError("This is too large to translate at once. Select fewer rows with v.")
    bases, kept, is_cut = part.uncut(source), part.kept.copy(), not part.kept.all()
    if bases.genetic_code:
        kept, reference = kept.reshape(-1, 3).any(axis=1).repeat(3), None
    elif reference is not None and is_cut:
        kept &= bases.numbering(reference) > 0
    if kept.sum() < 3:
        raise InputError("The selection holds no whole codon. Select at least three columns.")
    try:
        code = genetic_code_for(bases, kept, reference if is_cut else None, is_cut)
    except InputError:
        if is_cut:
            raise
        raise InputError(
            "This is not a codon alignment. Select a gene with V from its first base, and press "
            "T; or align with codons on."
        ) from None
    proteins, notices = translated(cut_out(bases, kept), code, reference)
    rows = part.rows.tolist()
    metadata = {field: [texts[row] for row in rows] for field, texts in source.metadata().items()}
    proteins = replace(proteins, origin=None)
    shown = MemorySource(proteins, "amino acids", f"{source.file_stem}-protein", metadata)
    return shown, np.flatnonzero(kept)[: 3 * proteins.width : 3].tolist(), notices
