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
