"""Genetic codes, and the codons of an alignment.

To be recognised as a codon alignment, an import must start at a first codon position and end at a
third, every inner gap must be whole codons, and at most a quarter of the rows may have an inner
stop. The standard genetic code is tried first, then NCBI's codes 2, 5 and 6. A short alignment with
no gaps and little variation is not recognised, since it could pass by chance.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from math import log

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.records import Run

_CODES = len(Alphabet.NUCLEOTIDE.letters)
# The standard code; those of vertebrate and invertebrate mitochondria; that of ciliates.
_USUAL_CODES = (1, 2, 5, 6)
_MOST_PSEUDOGENES = 0.25
_LEAST_LOG_ODDS = log(300)
_ROWS_PER_BLOCK = 256


@cache
def codon_table(genetic_code: int) -> Array:
    """The amino acid of every three codes; X where the ambiguity codes leave it open."""
    from Bio.Data.CodonTable import unambiguous_dna_by_id as codes

    if genetic_code not in codes:
        raise InputError(
            f"There is no genetic code {genetic_code}. Use NCBI's numbers: "
            f"{', '.join(map(str, codes))}."
        )
    meanings = [Alphabet.NUCLEOTIDE.meaning(letter) for letter in Alphabet.NUCLEOTIDE.letters]
    known, letters = codes[genetic_code].forward_table, []
    for sets in product(meanings, repeat=3):
        acids = {known.get("".join(codon), "*") for codon in product(*sets)}
        letters.append(ord(acids.pop() if len(acids) == 1 else "X"))
    return np.array(letters, np.uint8).reshape(_CODES, _CODES, _CODES)


def reads_through(residues: str, genetic_code: int) -> bool:
    """Whether a sequence is whole codons, without a stop before the last."""
    if len(residues) % 3:
        return False
    codons = Alphabet.NUCLEOTIDE.to_codes(residues).reshape(-1, 3)[:-1]
    return ord("*") not in codon_table(genetic_code)[tuple(codons.T)]


def genetic_code_of(run: Run, whole: Alignment | None) -> int | None:
    """The genetic code of a run that is a codon alignment.

    Release 0.1.0 did not record that for an import, so then the `whole` alignment decides.
    """
    if run.options.get("codons"):
        return int(run.options.get("genetic_code", 1))
    return recognised_code(whole) if run.method == "import" and whole is not None else None


def stop_codons(alignment: Alignment, genetic_code: int) -> Array:
    """A rows × codons table that is true at stops. The width is a multiple of three."""
    is_stop = codon_table(genetic_code) == ord("*")
    blocks = (is_stop[codes[:, ::3], codes[:, 1::3], codes[:, 2::3]] for codes in _codes(alignment))
    return np.concatenate(list(blocks))


def recognised_code(alignment: Alignment) -> int | None:
    """The genetic code under which this is a codon alignment, or None if it is not clearly one.

    Every inner gap must be whole codons, and few rows may have an inner stop. That can happen by
    chance, so the evidence is weighed: the length that is free of stops, the gaps' ends that fall
    between codons, and how much more the third positions vary than the others.
    """
    layout = alignment.layout
    if alignment.alphabet is not Alphabet.NUCLEOTIDE or layout.width % 3 or not layout.columns.size:
        return None
    before_gap = np.setdiff1d(np.flatnonzero(np.diff(layout.columns) > 1), layout.offsets - 1)
    gap_ends = np.union1d(layout.columns[before_gap] + 1, layout.columns[before_gap + 1])
    if (gap_ends % 3).any():
        return None
    filled = np.flatnonzero(layout.lengths)
    last_codons = layout.columns[layout.offsets[filled + 1] - 1] // 3
    with_stops = {}
    for code in _USUAL_CODES:
        stops = stop_codons(alignment, code)
        stops[filled, last_codons] = False
        with_stops[code] = int(stops.any(axis=1).sum())
        if not with_stops[code]:
            break
    # One row with a stop is more likely a pseudogene than a sign of another code.
    allowed = _MOST_PSEUDOGENES * len(filled)
    code = 1 if with_stops[1] <= allowed else min(with_stops, key=with_stops.__getitem__)
    if with_stops[code] > allowed:
        return None
    sense_share = float((codon_table(code)[:4, :4, :4] != ord("*")).mean())
    log_odds = -log(sense_share) * int(layout.lengths.max() // 3) + log(3) * len(gap_ends)
    return code if log_odds + _third_position_excess(alignment) >= _LEAST_LOG_ODDS else None


def _third_position_excess(alignment: Alignment) -> float:
    """The log odds that variable columns are third positions more often than by chance."""
    seen = np.zeros((4, alignment.width), dtype=bool)
    for codes in _codes(alignment):
        seen |= np.array([(codes == base).any(axis=0) for base in range(4)])
    varies = seen.sum(axis=0) > 1
    share = float(varies.mean())
    if not 0 < share < 1:
        return 0.0
    excess = max(0.0, float(varies[2::3].mean()) - share)
    return excess**2 * alignment.width / (4 * share * (1 - share))


def _codes(alignment: Alignment) -> Iterator[Array]:
    """Blocks of rows, with the unknown base's code at gaps."""
    table = np.frombuffer(Alphabet.NUCLEOTIDE.code_table(), np.uint8)
    for start in range(0, len(alignment), _ROWS_PER_BLOCK):
        yield table[alignment.letters(start, start + _ROWS_PER_BLOCK)]
