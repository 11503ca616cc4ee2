"""Pairs of rows from reference alignments."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.formats.read import read_alignment

LARGEST_TABLE = 250_000
# Closer pairs come out right under any model, and teach little.
HIGHEST_IDENTITY = {Alphabet.PROTEIN: 0.35, Alphabet.NUCLEOTIDE: 0.8}


@dataclass(frozen=True, eq=False)
class ReferencePair:
    """Two sequences' codes, and the positions in each of their trusted residue pairs."""

    first: Array
    second: Array
    matched: tuple[Array, Array]


def load_references(files: Iterable[Path], alphabet: Alphabet) -> list[Alignment]:
    """The alignments of these files, whose upper-case columns are trusted."""
    return [read_alignment(file, "fasta", alphabet, reference=True).alignment for file in files]


def draw_pairs(
    rng: np.random.Generator, references: list[Alignment], count: int
) -> list[ReferencePair]:
    """Remote pairs from random families, a family's chance growing with the root of its size."""
    chances = np.sqrt([min(len(reference), 30) for reference in references])
    pairs: list[ReferencePair] = []
    while len(pairs) < count:
        pair = _sample_pair(rng, references[rng.choice(len(references), p=chances / chances.sum())])
        is_small = len(pair.first) * len(pair.second) <= LARGEST_TABLE
        identical = pair.first[pair.matched[0]] == pair.second[pair.matched[1]]
        if is_small and identical.sum() < HIGHEST_IDENTITY[references[0].alphabet] * len(identical):
            pairs.append(pair)
    return pairs


def _sample_pair(rng: np.random.Generator, reference: Alignment) -> ReferencePair:
    rows = rng.choice(len(reference), 2, replace=False)
    columns, first, second = np.intersect1d(
        reference.layout.row(rows[0]), reference.layout.row(rows[1]), return_indices=True
    )
    trusted = np.ones(len(columns), bool) if reference.core is None else reference.core[columns]
    codes = [reference.alphabet.to_codes(reference.sequences[row].residues) for row in rows]
    return ReferencePair(codes[0], codes[1], (first[trusted], second[trusted]))
