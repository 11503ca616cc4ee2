"""Dividing one sequence into codons."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, Codes
from msadb.core.coding import codon_table
from msadb.pairwise.matrices import load_matrix
from msadb.pipeline.coding import kernels
from msadb.pipeline.coding.kernels import END, NOTHING, PARTNER, SIZE
from msadb.pipeline.coding.open_frames import AMBIGUOUS, codon_number, stop_table, words_of

# All in bits. A codon that is no stop has odds of 64 to 61 for a gene.
COSTS = kernels.Costs(*np.array([13, 6, 0.5, 6], np.float32))
_SENSE, _INNER_STOP, _PARTIAL_END, _UNMARKED_END = 0.07, 11, 3, 6
# What a flank costs where the family's genes have flanks, and where they have none.
_USUAL_FLANK, _RARE_FLANK = 1, 12
# Equal bases settle where exactly a frameshift lies between close relatives.
_SAME_BASE, _OTHER_BASE = 0.15, -0.15
_SAME_IN_PARTIAL, _OTHER_IN_PARTIAL = 0.8, -0.6
# The table's rows for single bases and for pairs follow those for codons.
_FIRST_ROWS = (AMBIGUOUS + 1, AMBIGUOUS + 6, 0)
_BASES_OF_CODONS = np.c_[np.indices((4, 4, 4)).reshape(3, -1), [-1, -1, -1]].T
_MOST_CELLS = 60_000_000


@dataclass(frozen=True, eq=False)
class Reading:
    """Base i is at place `slots[i] % 3` of codon `slots[i] // 3`. A codon may lack bases.

    The gene is the bases from `start` to before `end`. Its flanks are read on in threes.
    """

    slots: Array
    start: int
    end: int

    @classmethod
    def plain(cls, length: int, frame: int = 0) -> "Reading":
        """All in one frame, in which a codon starts at base `frame`."""
        return cls(np.arange(length, dtype=np.int32) + -frame % 3, 0, length)

    @classmethod
    def from_columns(cls, columns: Array) -> "Reading":
        """As a row lies in an alignment whose columns are codons."""
        codons = np.cumsum(np.diff(columns // 3, prepend=columns[:1] // 3) > 0)
        return cls((3 * codons + columns % 3).astype(np.int32), 0, len(columns))

    @property
    def has_flanks(self) -> bool:
        """Whether bases lie outside the gene."""
        return self.end - self.start < len(self.slots)

    def codons(self, codes: Codes) -> Array:
        """Codons × 3 codes, with N for a missing base."""
        size = 3 * (int(self.slots[-1]) // 3 + 1) if len(codes) else 0
        padded = np.full(size, Alphabet.NUCLEOTIDE.unknown, np.uint8)
        padded[self.slots] = codes
        return padded.reshape(-1, 3)

    def gene(self, codes: Codes) -> Array:
        """The numbers of the gene's codons."""
        first, last = self.slots[[self.start, self.end - 1]] // 3
        return words_of(self.codons(codes)[first : last + 1].ravel(), 3)[::3]

    def frameshifts(self) -> Array:
        """The first base of each partial codon inside the gene."""
        codons = self.slots[self.start : self.end] // 3
        _, firsts, sizes = np.unique(codons, return_index=True, return_counts=True)
        return self.start + firsts[1:-1][sizes[1:-1] < 3]


@dataclass(frozen=True, eq=False)
class Match:
    """A reading, its score in bits, and the codons that it pairs: its own and the guide's."""

    reading: Reading
    bits: float
    pairs: Array


class Reader:
    """Reads one sequence, against any guide."""

    def __init__(self, codes: Codes, genetic_code: int, expects_flanks: bool) -> None:
        self.codes, self.table = codes, score_table(genetic_code)
        self.words = np.zeros((3, len(codes) + 1), np.int32)
        for size, first_row in enumerate(_FIRST_ROWS, 1):
            self.words[size - 1, size:] = first_row + words_of(codes, size)
        codons, flank = self.words[2], _USUAL_FLANK if expects_flanks else _RARE_FLANK
        is_stop = stop_table(genetic_code)[codons]
        is_start = np.r_[codons[3:] == codon_number("ATG"), False, False, False]
        self.own = np.where(is_stop, -_INNER_STOP, _SENSE).astype(np.float32)
        self.starts = np.where(is_start, -flank, -flank - _UNMARKED_END).astype(np.float32)
        # A final stop pays back what it has cost as a codon.
        self.ends = np.where(is_stop, _INNER_STOP - flank, -flank - _UNMARKED_END)
        self.ends = self.ends.astype(np.float32)
        self.starts[:3], self.ends[-3:] = -_PARTIAL_END, _INNER_STOP * is_stop[-3:] - _PARTIAL_END
        self.starts[0] *= expects_flanks and not is_start[0]
        self.ends[-1] += _PARTIAL_END
        self.starts[-2:] = self.ends[:3] = NOTHING

    def against(self, guide: Array, diagonals: tuple[int, int] | None = None) -> Match:
        """The best reading. In codons, the guide is ahead by an amount within `diagonals`."""
        length = len(self.codes)
        low, high = diagonals or (-length, len(guide))
        if length * min(high - low, len(guide)) > _MOST_CELLS:
            guide = guide[:0]
        steps, bits = kernels.best_reading(
            self.words, self.own, self.starts, self.ends, guide, self.table, COSTS, low, high
        )
        steps = steps[::-1]
        if not len(steps):
            return Match(Reading.plain(length), bits, np.empty((0, 2), np.int32))
        paired = steps[(steps[:, PARTNER] >= 0) & (steps[:, SIZE] == 3)]
        pairs = np.column_stack([self.words[2, paired[:, END]], guide[paired[:, PARTNER]]])
        return Match(self._reading(steps, guide), bits, pairs)

    def _reading(self, steps: Array, guide: Array) -> Reading:
        start, end = int(steps[0, END] - steps[0, SIZE]), int(steps[-1, END])
        skipped = np.zeros(len(self.codes) + 1, np.int32)
        for after, size, partner in steps[steps[:, SIZE] < 3].tolist():
            theirs = _BASES_OF_CODONS[guide[partner] if partner >= 0 else AMBIGUOUS]
            choices = np.array(list(combinations(range(3), size)))
            places = choices[(theirs[choices] == self.codes[after - size : after]).sum(1).argmax()]
            skipped[after - size : after + 1] += np.diff(np.r_[-1, places, 3]) - 1
        slots = Reading.plain(len(self.codes), start).slots + skipped[:-1].cumsum(dtype=np.int32)
        # One or two bases are a partial codon, and no flank.
        return Reading(slots, start * (start > 2), end if len(slots) - end > 2 else len(slots))


@cache
def amino_acids(genetic_code: int) -> Array:
    """The code of each codon's amino acid."""
    letters = codon_table(genetic_code)[:4, :4, :4].tobytes().decode()
    return Alphabet.PROTEIN.to_codes(letters + "X")


@cache
def score_table(genetic_code: int) -> Array:
    """The bits of a codon, a base or two bases against each codon of a guide."""
    acids = amino_acids(genetic_code)
    table = load_matrix("BLOSUM62", Alphabet.PROTEIN)[np.ix_(acids, acids)] / 2
    is_same = _BASES_OF_CODONS[:, None] == _BASES_OF_CODONS
    table += np.where(is_same, _SAME_BASE, _OTHER_BASE).sum(axis=2)
    table[AMBIGUOUS] = table[:, AMBIGUOUS] = 0
    parts = [table]
    for size in (1, 2):
        bases = np.indices((4,) * size).reshape(size, -1).T[:, None, None]
        is_same = bases == _BASES_OF_CODONS[:, list(combinations(range(3), size))]
        bits = np.where(is_same, _SAME_IN_PARTIAL, _OTHER_IN_PARTIAL).sum(axis=3).max(axis=2)
        parts += [bits, np.zeros((1, AMBIGUOUS + 1))]
    return np.concatenate(parts).astype(np.float32)


def differences_by_place(pairs: Array) -> Array:
    """How many of the paired codons differ in their first, second and third base."""
    clear = pairs[(pairs < AMBIGUOUS).all(axis=1)]
    return (_BASES_OF_CODONS[clear[:, 0]] != _BASES_OF_CODONS[clear[:, 1]]).sum(axis=0)
