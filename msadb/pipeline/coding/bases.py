"""From the alignment of the proteins back to that of the bases."""

from dataclasses import replace

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array, ragged_take
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.formats.selection import cut_out
from msadb.methods.base import DROPPED, Context
from msadb.methods.registry import DEFAULT_METHOD, find_method
from msadb.pipeline.coding.reading import Reading
from msadb.pipeline.coding.translation import Translation

# Flanks are aligned with so many columns of the genes, so that this end is not taken for ragged.
_CONTEXT = 60


def back_translated(
    by_codon: Alignment,
    moves: Array | None,
    translation: Translation,
    context: Context,
    keeps_length: bool,
) -> tuple[Alignment, Array | None]:
    """The alignment of the bases; and for an extension, the new place of each old column."""
    residues, places = translation.codon_of_bases()
    codons = by_codon.layout.columns[residues]
    columns, is_kept = 3 * codons + places, np.ones(3 * by_codon.width, bool)
    if moves is not None and translation.grid is not None:
        moves = 3 * moves[translation.grid // 3] + translation.grid % 3
    if not translation.keeps_codons:
        is_kept[:] = False
        is_kept[[] if keeps_length else columns[codons != DROPPED]] = True
        is_kept[[] if moves is None else moves] = True
    renumbered = np.where(is_kept, is_kept.cumsum() - 1, DROPPED).astype(np.int32)
    columns = np.where(codons == DROPPED, DROPPED, renumbered[columns])
    by_column, by_residue = by_codon.confidence, by_codon.residue_confidence
    alignment = replace(
        by_codon,
        layout=Layout(columns, translation.offsets, int(is_kept.sum())),
        confidence=None if by_column is None else by_column.repeat(3)[is_kept],
        residue_confidence=None if by_residue is None else by_residue[residues],
        genetic_code=translation.genetic_code if translation.keeps_codons else None,
    )
    if translation.has_flanks_to_align:
        alignment = _with_aligned_flanks(alignment, translation.readings, context)
    return alignment, None if moves is None else renumbered[moves]


def _with_aligned_flanks(
    alignment: Alignment, readings: list[Reading], context: Context
) -> Alignment:
    """The columns at either end that are mostly untranslated, realigned by their bases."""
    layout = alignment.layout
    genes = np.array([(reading.start, reading.end) for reading in readings])
    starts, ends = (genes + layout.offsets[:-1, None]).repeat(layout.lengths, axis=0).T
    bases = np.arange(len(layout.columns))
    head = _flank_width(layout.columns, bases < starts, layout.width)
    tail = _flank_width(layout.width - 1 - layout.columns, bases >= ends, layout.width - head)
    alignment = _realigned(alignment, layout.width - tail, layout.width, context)
    return _realigned(alignment, 0, head, context)


def _flank_width(columns: Array, is_flank: Array, most: int) -> int:
    """How many of the first columns have the greatest excess of flanks' bases over genes'."""
    excess = np.bincount(columns, np.where(is_flank, 1, -1))[:most]
    return int(np.r_[0, excess.cumsum()].argmax())


def _realigned(alignment: Alignment, first: int, last: int, context: Context) -> Alignment:
    layout, columns = alignment.layout, np.arange(alignment.width)
    is_inside = (layout.columns >= first) & (layout.columns < last)
    rows = np.unique(layout.residue_rows()[is_inside])
    if len(rows) < 2:
        return alignment
    window = (columns >= first - _CONTEXT) & (columns < last + _CONTEXT)
    family, order = Family.of(cut_out(alignment.take(rows), window).sequences, alignment.alphabet)
    method = find_method(DEFAULT_METHOD)
    result = method.align(family, method.options(), replace(context, start=None))
    shown = ragged_take(layout.offsets, rows[order])[0]
    shown = shown[window[layout.columns[shown]]]
    is_taken = is_inside[shown]
    used, ranks = np.unique(result.layout.columns[is_taken], return_inverse=True)
    growth = len(used) - (last - first)
    moved = layout.columns + growth * (layout.columns >= last).astype(np.int32)
    moved[shown[is_taken]] = first + ranks
    by_column, by_residue = alignment.confidence, alignment.residue_confidence
    assert by_column is not None and by_residue is not None
    assert result.confidence is not None and result.residue_confidence is not None
    by_residue[shown[is_taken]] = result.residue_confidence[is_taken]
    by_column = np.r_[by_column[:first], result.confidence[used], by_column[last:]]
    layout = Layout(moved, layout.offsets, layout.width + growth)
    return replace(alignment, layout=layout, confidence=by_column.astype(np.float32))
