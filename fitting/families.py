"""A reference family with its pairs at hand, to be aligned under many parameters."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.embeddings.catalogue import MODELS
from msadb.formats.read import read_alignment, read_sequences
from msadb.methods.base import Context
from msadb.methods.consistency.aligner import LandmarkAligner
from msadb.methods.consistency.method import align_distinct
from msadb.methods.consistency.parameters import Parameters
from msadb.methods.consistency.setup import LandmarkOptions, Setup
from msadb.pairwise.descriptors import PAIRING


@dataclass(frozen=True, eq=False)
class TrainingFamily:
    """A family with its pairs, and the trusted residues: their flat positions and true columns."""

    aligner: LandmarkAligner
    drafted: int
    residues: Array
    true_columns: Array

    @classmethod
    def load(cls, file: Path, alphabet: Alphabet, options: LandmarkOptions) -> "TrainingFamily":
        """From a reference's file, and the input beside it."""
        sequences = read_sequences(file.parents[1] / "in" / file.name).sequences
        reference: Alignment = read_alignment(file, "fasta", alphabet, reference=True).alignment
        family, _ = Family.of(sequences, alphabet)
        setup = Setup.of(family, options)
        aligner = setup.aligner(setup.distinct, Context())
        part = aligner.family
        rows = np.searchsorted(setup.distinct, family.first_copies)
        starts = dict(zip(family.names, part.offsets[rows].tolist(), strict=True))
        residues = np.concatenate([starts[s.name] + np.arange(len(s)) for s in reference.sequences])
        trusted = reference.layout.occupancy() > 1
        trusted = (trusted if reference.core is None else trusted & reference.core)[
            reference.layout.columns
        ]
        return cls(aligner, setup.drafted, residues[trusted], reference.layout.columns[trusted])

    def align(self, parameters: Parameters) -> tuple[Layout, Array]:
        """The layout and its support under these parameters. The pairs are computed only once."""
        aligner = replace(self.aligner, parameters=parameters)
        return align_distinct(aligner, self.drafted)[:2]

    def column_counts(self, layout: Layout) -> tuple[Array, Array, Array]:
        """Per trusted residue: how many share both its columns, its true one, and its found one."""
        found = layout.columns[self.residues].astype(np.int64)
        labels = found * 10**6 + self.true_columns, self.true_columns, found
        groups = (np.unique(label, return_inverse=True, return_counts=True) for label in labels)
        both, true, made = (counts[inverse] for _, inverse, counts in groups)
        return both, true, made

    def accuracy(self, parameters: Parameters) -> tuple[float, float]:
        """SP and TC."""
        both, true, _ = self.column_counts(self.align(parameters)[0])
        return (both - 1).sum() / (true - 1).sum(), ((both == true) / true).sum() / (1 / true).sum()

    def observations(self, layout: Layout, by_residue: Array, by_column: Array) -> list[Array]:
        """For residues, then for columns: rows of a value, how right it was, and a weight."""
        both, _, made = self.column_counts(layout)
        judged = made > 1
        both, made, residues = both[judged], made[judged], self.residues[judged]
        ones = np.ones(len(made))
        residue_rows = by_residue[residues], (both - 1) / (made - 1), ones / len(made)
        column_rows = by_column[layout.columns[residues]], both == made, 1 / made / (1 / made).sum()
        return [np.array(rows, dtype=float) for rows in (residue_rows, column_rows)]


def load_families(files: list[Path], entry: str) -> list[TrainingFamily]:
    """With the options under which this entry of `parameters.json` applies."""
    alphabet, options = Alphabet.NUCLEOTIDE, LandmarkOptions(pairing=entry == PAIRING)
    if entry in MODELS or entry == Alphabet.PROTEIN:
        alphabet = Alphabet.PROTEIN
        options = LandmarkOptions.model_validate({"embeddings": entry} if entry in MODELS else {})
    loaded = (TrainingFamily.load(file, alphabet, options) for file in files)
    return [family for family in loaded if len(family.aligner.family) > 1]
