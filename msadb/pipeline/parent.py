"""An earlier run as the start of a new one."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array, offsets_of, ragged_rows
from msadb.core.coding import reads_through, recognised_code
from msadb.core.edits import Edits
from msadb.core.errors import InputError
from msadb.core.layout import Layout
from msadb.core.sequence import Sequence
from msadb.core.units import listed
from msadb.methods.base import Start
from msadb.pipeline.preparation import PreparedInput

# Past this share of added rows, the old alignment no longer speaks for the family.
_FULL_RUN_SHARE = 1 / 3


@dataclass(frozen=True, eq=False)
class WholeRun:
    """A run of `size` rows, all of which are the first of its extension.

    Its `last_rows` are stored anew with the added ones. They are `last_given` after `last_edits`.
    """

    size: int
    details: dict[str, Any]
    last_rows: Alignment
    last_given: list[Sequence]
    last_edits: Edits


@dataclass(frozen=True, eq=False)
class Parent:
    """Row i of `alignment` is row `rows[i]` of the new run; `edits` count in the new run's rows.

    `added` is how many rows earlier extensions have added since the last full run. Several
    alignments stand side by side in `alignment`, from the rows `first_rows` on. `wants_full_run`
    is false where the user has chosen to build on this very alignment. With `whole`, the rows
    are only those of a large run that matter, and the rest stay in the store.
    """

    alignment: Alignment
    rows: Array
    edits: Edits
    added: int = 0
    first_rows: tuple[int, ...] = (0,)
    wants_full_run: bool = True
    whole: WholeRun | None = None

    @classmethod
    def stacked(cls, parts: list[tuple[Alignment, Edits]]) -> "Parent":
        """Alignments whose rows, one after the other, are the first of the new run."""
        alignments = [alignment for alignment, _ in parts]
        firsts, edits = offsets_of(list(map(len, alignments))).tolist(), Edits()
        for (alignment, own), first in zip(parts, firsts, strict=False):
            edits |= own.renumbered({row: first + row for row in range(len(alignment))})
        whole = alignments[0] if len(parts) == 1 else _side_by_side(alignments)
        return cls(whole, np.arange(firsts[-1]), edits, 0, tuple(firsts[:-1]), False)

    def start(self, prepared: PreparedInput) -> Start:
        """The parent's rows, as the method sees them."""
        layout = self.alignment.layout
        if prepared.translation is not None:
            layout = prepared.translation.protein_layout(layout)
        parent_row = np.full(len(prepared.shown), -1)
        parent_row[self.rows] = np.arange(len(self.rows))
        members = np.flatnonzero(parent_row[prepared.order] >= 0)
        if not len(members):
            raise InputError("None of that run's sequences is left to build on. Use `msadb run`.")
        rows = parent_row[prepared.order[members]]
        if len(self.first_rows) == 1:
            from msadb.methods.consistency.relatives import LARGE_RUN, LargeStart

            size = self.whole.size if self.whole else len(self.rows)
            return (LargeStart if size > LARGE_RUN else Start)(members, layout.take(rows))
        from msadb.methods.consistency.merge import Alignments

        return Alignments(members, layout.take(rows), np.digitize(rows, self.first_rows))

    def with_old_tracks(self, realigned: Alignment) -> Alignment:
        """The parent with a region realigned, which keeps its tree and its residues' confidence.

        A column gets the lowest confidence of the columns that its residues came from.
        """
        old, confidence = self.alignment, None
        if old.confidence is not None:
            confidence = (realigned.layout.occupancy() > 0).astype(np.float32)
            np.minimum.at(confidence, realigned.layout.columns, old.confidence[old.layout.columns])
        return replace(
            realigned,
            confidence=confidence,
            residue_confidence=old.residue_confidence,
            tree=old.tree,
        )

    def with_old_confidence(self, extended: Alignment, moves: Array) -> Alignment:
        """The extension, with the confidence that the parent had in its own rows and columns."""
        old, by_residue = self.alignment, extended.residue_confidence
        if old.confidence is None or old.residue_confidence is None or by_residue is None:
            return replace(extended, confidence=None, residue_confidence=None)
        assert extended.confidence is not None
        extended.confidence[moves] = old.confidence
        sources, lengths = (
            np.arange(len(extended)),
            np.r_[extended.layout.lengths, old.layout.lengths],
        )
        sources[self.rows] = len(extended) + np.arange(len(old))
        both = np.concatenate([by_residue, old.residue_confidence])
        return replace(extended, residue_confidence=ragged_rows(both, offsets_of(lengths), sources))

    def with_old_markup(self, derived: Alignment, moves: Array | None) -> Alignment:
        """The new alignment, with the parent's markup. `moves` are known for an extension."""
        if (markup := self.alignment.markup) is None:
            return derived
        places = self._majority_places(derived) if moves is None else moves
        return replace(derived, markup=markup.moved(places, derived.width, derived.alphabet))

    def _majority_places(self, refined: Alignment) -> Array:
        """For each old column, the new one with over half of its residues, or else -1."""
        old, new = self.alignment.layout, refined.layout.take(self.rows)
        steps = old.columns.astype(np.int64) * new.width + new.columns
        steps, counts = np.unique(steps, return_counts=True)
        sources, targets = np.divmod(steps, new.width)
        wins = 2 * counts > old.occupancy()[sources]
        places = np.full(old.width, -1)
        places[sources[wins]] = targets[wins]
        # Columns that were merged or changed places would cross base pairs.
        places[1:][places[1:] <= np.maximum.accumulate(places)[:-1]] = -1
        return places

    def growth(self, rows: int) -> tuple[dict[str, int], list[str]]:
        """An extension's details, and its advice if much has been added."""
        added = rows - len(self.rows)
        rows = self.whole.size + added if self.whole else rows
        total = min(rows, self.added + added)
        details = {"added": added, "added_since_full_run": total}
        if total <= _FULL_RUN_SHARE * rows or not self.wants_full_run:
            return details, []
        return details, [
            f"{total:,} of these {rows:,} sequences were added since the last full run. "
            "A full run (`msadb run`) is advisable: it reuses stored pairs, and aligns better."
        ]


def _side_by_side(alignments: list[Alignment]) -> Alignment:
    """Each in rows and columns of its own. The markup is that of the first that has any."""
    starts = offsets_of([alignment.width for alignment in alignments]).tolist()
    placed = list(zip(alignments, starts, strict=False))
    columns = np.concatenate([alignment.layout.columns + start for alignment, start in placed])
    sequences = tuple(sequence for alignment in alignments for sequence in alignment.sequences)
    layout = Layout(columns, offsets_of(list(map(len, sequences))), starts[-1])
    markups = (
        part.markup.moved(start + np.arange(part.width), layout.width, part.alphabet)
        for part, start in placed
        if part.markup
    )
    codes = [alignment.genetic_code for alignment in alignments]
    code = codes[0] if all(codes) else None
    alphabet = alignments[0].alphabet
    return Alignment(sequences, layout, alphabet, genetic_code=code, markup=next(markups, None))


def without_old_rows(
    given: list[Sequence], old: list[Sequence]
) -> tuple[list[Sequence], list[str]]:
    """The sequences that an alignment does not hold yet, whatever their case; and a notice."""
    held, new, known = Counter((row.name, row.residues.upper()) for row in old), [], []
    for sequence in given:
        if held[key := (sequence.name, sequence.residues.upper())]:
            held[key] -= 1
            known.append(sequence.name)
        else:
            new.append(sequence)
    return new, [f"Already in the alignment, so not added again: {listed(known)}."] * bool(known)


def codon_options(given: Alignment) -> tuple[Alignment, dict[str, Any]]:
    """An alignment from outside with its genetic code, if it has one, and the options for that.

    One sequence alone is a reference, and not a codon alignment, even if it is a gene.
    """
    code = given.genetic_code or (recognised_code(given) if len(given) > 1 else None)
    options = {"codons": True, "genetic_code": code} if code else {}
    return replace(given, genetic_code=code, cut_from=None), options


def extension_options(
    inherited: dict[str, Any], chosen: dict[str, Any], new: list[Sequence]
) -> tuple[dict[str, Any], list[str]]:
    """The options for adding sequences to an alignment, and notices.

    Reads and primers have no frame to go by. So unless the user says otherwise, a codon alignment
    stays one only if the new sequences are whole codons too.
    """
    if not inherited.get("codons") or "codons" in chosen:
        return inherited | chosen, []
    code = inherited.get("genetic_code", 1)
    if broken := [sequence.name for sequence in new if not reads_through(sequence.residues, code)]:
        return inherited | chosen | {"codons": None}, [
            "The result is no longer a codon alignment, because of partial or stop codons in "
            f"{listed(broken, 3)}. --set codons=true keeps codons whole."
        ]
    return inherited | chosen, []
