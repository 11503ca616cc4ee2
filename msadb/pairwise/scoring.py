"""A scoring scheme: a matrix and affine gap costs, and the options that choose one."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.options import Options, file_option
from msadb.pairwise.matrices import default_matrix, load_matrix

DEFAULT_GAP_OPEN = 10.0
DEFAULT_GAP_EXTEND = 0.5
_SCALES = (1, 2, 4, 5, 10, 20, 100)


@dataclass(frozen=True, eq=False)
class Scoring:
    """Similarity scores, higher being better. A gap of k residues costs `open + k * extend`."""

    matrix: Array
    gap_open: float
    gap_extend: float

    @classmethod
    def unit(cls, alphabet: Alphabet) -> "Scoring":
        """Edit cost: an alignment's score is minus its substitutions and gapped residues."""
        return cls(np.eye(len(alphabet.letters)) - 1, 0.0, 1.0)

    @cached_property
    def scale(self) -> int:
        """The smallest factor that makes every value whole; values count to two decimals."""
        values = np.append(self.matrix, [self.gap_open, self.gap_extend])
        whole = (s for s in _SCALES if np.abs(values * s - (values * s).round()).max() < 1e-6)
        return next(whole, _SCALES[-1])

    @cached_property
    def integers(self) -> tuple[Array, int, int]:
        """The matrix (int32), the gap opening and the gap extension, times `scale`."""
        matrix = np.ascontiguousarray((self.matrix * self.scale).round(), dtype=np.int32)
        return matrix, round(self.gap_open * self.scale), round(self.gap_extend * self.scale)


class ScoringOptions(Options):
    """The options of everything that scores by a matrix and gap costs."""

    scheme: Literal["matrix", "unit"] = Field(
        default="matrix", description="Score by a matrix and affine gaps, or by unit edit cost."
    )
    matrix: str | None = file_option(
        "A matrix name (BLOSUM62, PAM250, PFASUM43, EDNAFULL, ...) or a file in NCBI's layout. "
        "Default: BLOSUM62, or 5/-4 for nucleotides."
    )
    gap_open: float | None = Field(
        default=None, ge=0, le=10_000, description="Cost of starting a gap; 0 makes gaps linear."
    )
    gap_extend: float | None = Field(
        default=None, ge=0, le=10_000, description="Cost of each residue of a gap."
    )

    @model_validator(mode="after")
    def _unit_has_no_matrix(self) -> Self:
        if self.scheme == "unit" and self.matrix is not None:
            raise ValueError("scheme=unit has its own scores, so leave out matrix")
        return self

    def scoring(self, alphabet: Alphabet) -> Scoring:
        """The chosen scheme. Gaps default to 10 + 0.5 per residue, or 1 per residue for unit."""
        if self.scheme == "unit":
            usual = Scoring.unit(alphabet)
        else:
            matrix = load_matrix(self.matrix or default_matrix(alphabet), alphabet)
            usual = Scoring(matrix, DEFAULT_GAP_OPEN, DEFAULT_GAP_EXTEND)
        return Scoring(
            usual.matrix,
            usual.gap_open if self.gap_open is None else self.gap_open,
            usual.gap_extend if self.gap_extend is None else self.gap_extend,
        )
