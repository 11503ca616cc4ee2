"""Reference families, split once into those that fit and those that check."""

import re
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.formats.read import read_alignment

_SAMPLE_NUMBER = re.compile(r"-\d+$")


def held_out_files(folder: Path, alphabet: Alphabet) -> dict[Path, bool]:
    """Whether each file of `folder/ref` is kept out of all fitting.

    A third of the protein families are, by a hash of the name, so that a family is on the same
    side in every set. The RNA set has only four families, sampled as `NAME-1`, `NAME-2` and so on;
    the later half by name is held out.
    """
    files = sorted((folder / "ref").glob("*.fa"))
    if alphabet is Alphabet.PROTEIN:
        return {file: zlib.crc32(file.stem.encode()) % 3 == 0 for file in files}
    families = {file: _SAMPLE_NUMBER.sub("", file.stem) for file in files}
    names = sorted(set(families.values()))
    return {file: name in names[len(names) // 2 :] for file, name in families.items()}


@dataclass(frozen=True, eq=False)
class ReferencePair:
    """Two sequences' codes, and the positions in each of their trusted residue pairs."""

    first: Array
    second: Array
    matched: tuple[Array, Array]


def load_references(folder: Path, alphabet: Alphabet, held_out: bool) -> list[Alignment]:
    """One side of the split of `folder/ref/*.fa`."""
    return [
        read_alignment(path, "fasta", alphabet, reference=True).alignment
        for path, is_held_out in held_out_files(folder, alphabet).items()
        if is_held_out == held_out
    ]


def sample_pair(rng: np.random.Generator, reference: Alignment) -> ReferencePair:
    """Two random rows."""
    rows = rng.choice(len(reference), 2, replace=False)
    columns, first, second = np.intersect1d(
        reference.layout.row(rows[0]), reference.layout.row(rows[1]), return_indices=True
    )
    trusted = np.ones(len(columns), bool) if reference.core is None else reference.core[columns]
    codes = [reference.alphabet.to_codes(reference.sequences[row].residues) for row in rows]
    return ReferencePair(codes[0], codes[1], (first[trusted], second[trusted]))
