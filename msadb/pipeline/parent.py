"""An earlier run as the start of a new one."""

from dataclasses import dataclass, replace

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.arrays import Array, ragged_take
from msadb.core.edits import Edits
from msadb.core.errors import InputError
from msadb.methods.base import Start
from msadb.pipeline.preparation import PreparedInput

# Past this share of added rows, the old alignment no longer speaks for the family.
_FULL_RUN_SHARE = 1 / 3


@dataclass(frozen=True, eq=False)
class Parent:
    """Row i of `alignment` is row `rows[i]` of the new run; `edits` count in the new run's rows.

    `added` is how many rows earlier extensions have added since the last full run.
    """

    alignment: Alignment
    rows: Array
    edits: Edits
    added: int = 0

    def paddings(self) -> dict[int, int]:
        """In a codon alignment, the bases that are missing from each row's first codon."""
        if not self.alignment.genetic_code:
            return {}
        layout = self.alignment.layout
        filled = np.flatnonzero(layout.lengths)
        places = layout.columns[layout.offsets[filled]] % 3
        return dict(zip(self.rows[filled].tolist(), places.tolist(), strict=True))

    def start(self, prepared: PreparedInput) -> Start:
        """The parent's rows, as the method sees them."""
        layout = self.alignment.layout
        if prepared.translation is not None:
            by_codon = prepared.translation.protein_layout(layout, self.rows)
            if by_codon is None:
                raise InputError(
                    "The earlier run splits codons, so it cannot be continued by translation. "
                    "Use --set codons=false, or make a full run with --set codons=true."
                )
            layout = by_codon
        parent_row = np.full(len(prepared.shown), -1)
        parent_row[self.rows] = np.arange(len(self.rows))
        members = np.flatnonzero(parent_row[prepared.order] >= 0)
        if not len(members):
            raise InputError("None of that run's sequences is left to build on. Use `msadb run`.")
        return Start(members, layout.take(parent_row[prepared.order[members]]))

    def with_old_confidence(self, extended: Alignment, moves: Array) -> Alignment:
        """The extension, with the confidence that the parent had in its own rows and columns."""
        old, by_residue = self.alignment, extended.residue_confidence
        if old.confidence is None or old.residue_confidence is None or by_residue is None:
            return replace(extended, confidence=None, residue_confidence=None)
        assert extended.confidence is not None
        by_residue[ragged_take(extended.layout.offsets, self.rows)[0]] = old.residue_confidence
        extended.confidence[moves] = old.confidence
        return extended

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
        total = min(rows, self.added + added)
        details = {"added": added, "added_since_full_run": total}
        if total <= _FULL_RUN_SHARE * rows:
            return details, []
        return details, [
            f"{total:,} of these {rows:,} sequences were added since the last full run. "
            "A full run (`msadb run`) is advisable: it reuses their pairs, and aligns better."
        ]
