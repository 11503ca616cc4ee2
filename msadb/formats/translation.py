"""The proteins of an alignment whose columns are codons.

With a reference or a range, any nucleotide alignment will do: the chosen columns are read in
threes, from left to right, by the genetic code of the reference's gene there or else the standard
one. A gap of whole codons that starts inside one is moved to a codon's border, and any other broken
codon is `X`.
"""

from dataclasses import replace

import numpy as np

from msadb.core.alignment import GAP, Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.coding import codon_table, recognised_code
from msadb.core.errors import InputError
from msadb.core.units import counted, listed
from msadb.formats.columns import row_blocks

_CODES = np.frombuffer(Alphabet.NUCLEOTIDE.code_table(), np.uint8)


def genetic_code_for(whole: Alignment, kept: Array, reference: int | None, has_range: bool) -> int:
    """The code by which to translate the columns `kept`, which must be readable in threes.

    Any alignment will do if the user has chosen the frame, by a reference or a range.
    """
    if whole.alphabet is Alphabet.PROTEIN:
        raise InputError("These are proteins already. Leave out --translate.")
    columns = np.flatnonzero(kept)
    if code := whole.genetic_code or recognised_code(whole):
        if reference is None and len(columns) and columns[0] % 3:
            raise InputError(
                f"Column {columns[0] + 1} lies inside a codon. "
                f"Start the range at {columns[0] // 3 * 3 + 1}."
            )
        return code
    if reference is None and not has_range:
        raise InputError(
            "This is not a codon alignment, so it cannot be translated. Align with "
            "--set codons=true, or name a gene's place with --relative-to NAME --range FROM-TO."
        )
    if reference is not None and whole.genes and len(columns):
        start = np.searchsorted(whole.layout.row(reference), columns[0])
        for gene in whole.genes[reference]:
            if any(first <= start < end for first, end, _ in gene.parts):
                return gene.genetic_code
    return 1


def translated(
    alignment: Alignment, genetic_code: int, reference: int | None
) -> tuple[Alignment, list[str]]:
    """A column for every three. A codon that lacks bases is X."""
    width, table = alignment.width // 3, codon_table(genetic_code)

    def amino_acids(letters: Array) -> Array:
        codons = letters[..., : 3 * width].reshape(*letters.shape[:-1], width, 3)
        gaps, codes = (codons == GAP).sum(axis=-1), _CODES[codons]
        acids = table[codes[..., 0], codes[..., 1], codes[..., 2]]
        return np.where(gaps == 3, GAP, np.where(gaps, ord("X"), acids)).astype(np.uint8)

    guide = amino_acids(alignment.letters(reference or 0, (reference or 0) + 1)[0])
    rows, with_stops = [], []
    for part, block in row_blocks(alignment):
        for sequence, letters in zip(alignment.sequences[part], block, strict=True):
            _close_codons(letters[: 3 * width], guide, table)
            rows.append((sequence.name, amino_acids(letters).tobytes().decode()))
            with_stops += [sequence.name] * ("*" in rows[-1][1].rstrip("-")[:-1])
    notices = []
    if rest := alignment.width % 3:
        notices.append(f"Left out {counted(rest, 'column')} after the last whole codon.")
    if with_stops:
        notices.append(
            f"Stop codons lie inside {listed(with_stops)}, under genetic code {genetic_code}."
        )
    proteins, confidence = Alignment.from_rows(rows, Alphabet.PROTEIN), alignment.confidence
    if confidence is not None:
        confidence = confidence[: 3 * width].reshape(-1, 3).min(axis=1)
    proteins = replace(
        proteins, confidence=confidence, tree=alignment.tree, origin=alignment.origin
    )
    return _numbered_by_codon(proteins, alignment), notices


def _close_codons(letters: Array, guide: Array, table: Array) -> None:
    """Join the two parts of each codon that a gap of whole codons splits, in place.

    The codon goes to the side where `guide` has its amino acid, else where two of its bases are.
    """
    borders = np.flatnonzero(np.diff(letters == GAP, prepend=False, append=False))
    starts, ends = borders.reshape(-1, 2).T
    for start, end in borders.reshape(-1, 2)[(starts % 3 > 0) & ((ends - starts) % 3 == 0)]:
        left, right = start // 3, end // 3
        codon = np.r_[letters[3 * left : start], letters[end : 3 * right + 3]]
        if GAP not in codon:
            acid = table[tuple(_CODES[codon])]
            goes_left = (guide[left] == acid, start % 3 == 2) > (guide[right] == acid, False)
            letters[3 * left : 3 * right + 3] = GAP
            letters.reshape(-1, 3)[left if goes_left else right] = codon


def _numbered_by_codon(proteins: Alignment, bases: Alignment) -> Alignment:
    """Part of a codon alignment keeps its numbers. A gene from a genome counts from 1."""
    if not bases.genetic_code or bases.cut_from is None or not len(proteins.layout.columns):
        return proteins
    # Keys that rise through all rows, to find the first base of each codon in one search.
    keys = bases.layout.residue_rows() * np.int64(bases.width) + bases.layout.columns
    wanted = proteins.layout.residue_rows() * np.int64(bases.width) + 3 * proteins.layout.columns
    residues = bases.cut_from.residues[np.searchsorted(keys, wanted)]
    # A row may lack one or two bases of its first codon.
    numbers = bases.cut_from._replace(
        residues=(residues + 4) // 3,
        columns=(bases.cut_from.columns[: 3 * proteins.width : 3] + 2) // 3,
    )
    return replace(proteins, cut_from=numbers)
