"""Aligning coding DNA by its translation."""

from dataclasses import dataclass

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, offsets_of
from msadb.core.coding import codon_table
from msadb.core.layout import Layout
from msadb.core.sequence import Sequence
from msadb.core.units import listed


@dataclass(frozen=True, eq=False)
class Translation:
    """Proteins with a letter for every codon, partial ones at the ends included.

    `paddings` are the bases missing from each first codon, and `offsets` those of the DNA.
    """

    proteins: list[Sequence]
    paddings: Array
    offsets: Array
    notices: list[str]
    genetic_code: int

    def codon_of_bases(self) -> tuple[Array, Array]:
        """For each base, its residue among all the proteins', and its place in the codon."""
        firsts = 3 * offsets_of([len(protein) for protein in self.proteins])[:-1] + self.paddings
        shifts = np.repeat(firsts - self.offsets[:-1], np.diff(self.offsets))
        return np.divmod(np.arange(self.offsets[-1]) + shifts, 3)

    def protein_layout(self, layout: Layout, rows: Array) -> Layout | None:
        """The layout of these rows' proteins, if their DNA's layout keeps codons whole."""
        parts = []
        for layout_row, row in enumerate(rows.tolist()):
            columns = layout.row(layout_row)
            codon, place = np.divmod(np.arange(len(columns)) + self.paddings[row], 3)
            parts.append(np.unique(columns // 3))
            fits = len(parts[-1]) == len(self.proteins[row])
            if not (fits and np.array_equal(3 * parts[-1][codon] + place, columns)):
                return None
        return Layout.from_columns(parts, layout.width // 3) if layout.width % 3 == 0 else None


def translate(
    sequences: list[Sequence], genetic_code: int, known_paddings: dict[int, int] | None = None
) -> Translation:
    """Read each from its first base, unless only another frame is free of inner stops.

    The rows in `known_paddings` keep the frame that they have in an earlier codon alignment.
    """
    known = known_paddings or {}
    table, unknown = codon_table(genetic_code), Alphabet.NUCLEOTIDE.unknown
    proteins, paddings = [], []
    faults: dict[str, list[str]] = {"shifted": [], "stops": [], "partial": []}
    for row, sequence in enumerate(sequences):
        codes, readings = Alphabet.NUCLEOTIDE.to_codes(sequence.residues), []
        for padding in (known[row],) if row in known else (0, 2, 1):
            tail = -(padding + len(codes)) % 3
            codons = np.pad(codes, (padding, tail), constant_values=unknown).reshape(-1, 3)
            readings.append((padding, table[tuple(codons.T)].tobytes().decode()))
            if "*" not in readings[-1][1][:-1]:
                break
        else:
            readings.append(readings[0])
            faults["stops"].append(sequence.name)
        padding, protein = readings[-1]
        if padding and row not in known:
            faults["shifted"].append(sequence.name)
        elif (padding + len(codes)) % 3:
            faults["partial"].append(sequence.name)
        proteins.append(Sequence(sequence.name, protein))
        paddings.append(padding)
    messages = {
        "shifted": "Read from the second or third base, the only frame without stops: {}.",
        "stops": "Stop codons lie inside {}, which may mean a frameshift or another genetic code "
        "(--set genetic_code=N). They are aligned as they stand, and no base is lost.",
        "partial": "The length is no multiple of three in {}, so the frame may be broken. "
        "The last codon is left partial, and no base is lost.",
    }
    notices = [messages[kind].format(listed(names)) for kind, names in faults.items() if names]
    offsets = offsets_of([len(sequence) for sequence in sequences])
    return Translation(proteins, np.array(paddings), offsets, notices, genetic_code)
