"""From a method's result, in the family's order, to the alignment that the user asked for."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from msadb.core.alignment import FULL_CONFIDENCE, Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, offsets_of, ragged_rows
from msadb.core.edits import Edits
from msadb.core.layout import Layout, PackedLayout
from msadb.core.markup import Markup
from msadb.core.tree import Tree
from msadb.core.units import counted, listed
from msadb.methods.base import DROPPED, Context, Result
from msadb.pipeline.parent import Parent
from msadb.pipeline.preparation import PreparedInput


@dataclass(frozen=True, eq=False)
class PlanOutcome:
    """An alignment in input order, and what is recorded with it.

    An extension has the new place of each old column in `moves`.
    """

    alignment: Alignment
    edits: Edits = field(default_factory=Edits)
    details: dict[str, Any] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    complete: bool = True
    moves: Array | None = None


def outcome_of(
    result: Result,
    prepared: PreparedInput,
    alphabet: Alphabet,
    parent: Parent | None,
    context: Context,
    keeps_length: bool = False,
) -> PlanOutcome:
    """Rows back in input order, empty records included, and proteins back as their codons."""
    alignment, moves = _in_input_order(result, prepared, alphabet), result.start_moves
    if prepared.translation is not None:
        from msadb.pipeline.coding.bases import back_translated

        alignment, moves = back_translated(
            alignment, moves, prepared.translation, context, keeps_length
        )
    details, notices = result.details | prepared.details, [*prepared.notices, *result.notices]
    if prepared.segments:
        details["annotated_sequences"] = sum(map(bool, prepared.segments))
    if prepared.edits.reversed:
        details["reversed"] = [alignment.sequences[r].name for r in sorted(prepared.edits.reversed)]
    if prepared.edits.rotated:
        details["rotated"] = [
            {"name": alignment.sequences[row].name, "shift": shift}
            for row, shift in sorted(prepared.edits.rotated.items())
        ]
    if parent is not None:
        alignment = parent.with_old_markup(alignment, moves)
    if parent is not None and moves is not None:
        alignment = parent.with_old_confidence(alignment, moves)
        growth, advice = parent.growth(len(alignment))
        details, notices = details | growth, notices + advice
    outcome = PlanOutcome(alignment, prepared.edits, details, notices, result.complete, moves)
    has_dropped = keeps_length and moves is not None and alignment.layout.columns.min() == DROPPED
    return _without_dropped(outcome) if has_dropped else outcome


def _in_input_order(result: Result, prepared: PreparedInput, alphabet: Alphabet) -> Alignment:
    order, rows = prepared.order, len(prepared.shown)
    members = np.argsort(order)
    by_residue = result.residue_confidence
    if by_residue is not None:
        if by_residue.dtype != np.uint8:
            by_residue = (by_residue * FULL_CONFIDENCE).round().astype(np.uint8)
        by_residue = ragged_rows(by_residue, result.layout.offsets, members)
    return Alignment(
        tuple(prepared.shown),
        _spaced(result.layout.take(members), order[members], rows),
        alphabet,
        confidence=None if result.confidence is None else result.confidence.astype(np.float32),
        residue_confidence=by_residue,
        tree=result.tree and _with_empty_rows(result.tree, order, rows),
        segments=tuple(prepared.segments) if prepared.segments else None,
        markup=Markup(columns=(("SS_cons", result.structure),)) if result.structure else None,
    )


def _spaced(layout: Layout, places: Array, rows: int) -> Layout:
    """The layout with its rows at these rising places, among empty ones."""
    before, width = np.searchsorted(places, np.arange(rows + 1)), int(layout.width)
    if isinstance(layout, PackedLayout):
        stretches = layout.stretches()
        return PackedLayout(stretches._replace(bounds=stretches.bounds[before]), width)
    return Layout(layout.columns.astype(np.int32, copy=False), layout.offsets[before], width)


def _with_empty_rows(tree: Tree, order: Array, rows: int) -> Tree:
    empty = np.flatnonzero(np.bincount(order, minlength=rows) == 0)
    if len(empty):
        tree = tree.with_twins(np.zeros(len(empty), np.int64))
    return tree.relabelled(np.concatenate([order, empty]))


def _without_dropped(outcome: PlanOutcome) -> PlanOutcome:
    alignment, layout = outcome.alignment, outcome.alignment.layout
    stays, spans, listing = layout.columns != DROPPED, {}, []
    for row in np.unique(layout.residue_rows()[~stays]).tolist():
        borders = np.diff(layout.row(row) == DROPPED, prepend=False, append=False).nonzero()[0]
        spans[row] = [(start, end) for start, end in borders.reshape(-1, 2).tolist()]
        sequence = alignment.sequences[row]
        listing += [
            {"name": sequence.name, "start": start + 1, "residues": sequence.residues[start:end]}
            for start, end in spans[row]
        ]
    drops = Edits(dropped=spans)
    by_residue, segments = alignment.residue_confidence, alignment.segments
    sequences = tuple(drops.apply(row, whole) for row, whole in enumerate(alignment.sequences))
    shortened = replace(
        alignment,
        sequences=sequences,
        layout=Layout(layout.columns[stays], offsets_of(list(map(len, sequences))), layout.width),
        residue_confidence=None if by_residue is None else by_residue[stays],
        segments=segments and tuple(drops.move(row, s, 0) for row, s in enumerate(segments)),
    )
    notice = (
        f"To keep the length, {counted(int((~stays).sum()), 'residue')} of "
        f"{listed([sequences[row].name for row in spans])} are left out. "
        "The run's record lists them."
    )
    edits = replace(outcome.edits, dropped=outcome.edits.dropped | spans)
    details, notices = outcome.details | {"dropped": listing}, [*outcome.notices, notice]
    return PlanOutcome(shortened, edits, details, notices, moves=outcome.moves)
