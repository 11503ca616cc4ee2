"""What PDB and mmCIF have in common: polymer chains, their numbering, helices and strands.

Each polymer chain gives a sequence, named like `1A8O_A`, or by its file if it has no PDB code. It
is the deposited sequence, or else that of the first model's atoms. A modified residue gets its
parent's letter.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from Bio.Data.PDBData import nucleic_letters_3to1_extended, protein_letters_3to1_extended

from msadb.core.annotation import AnnotatedSegment, AnnotationEntry, Fragment
from msadb.core.segment import MAX_WEIGHT
from msadb.core.units import counted
from msadb.formats.counting import StructureTally, check_segments
from msadb.formats.records import Record
from msadb.formats.text import Text

ResidueId = tuple[int, str]  # The authors' number, and the insertion code.
BACKBONE_ATOMS = ("CA", "P", "C1'", "C1*")

_NUCLEOTIDES = {name.strip(): letter for name, letter in nucleic_letters_3to1_extended.items()}
_LETTERS = {
    **_NUCLEOTIDES, **protein_letters_3to1_extended,
    "SEC": "U", "PYL": "O", "ASX": "B", "GLX": "Z", "UNK": "X", "N": "N", "DN": "N", "T": "T",
    # The protonation states of Amber and CHARMM.
    **dict.fromkeys(("HID", "HIE", "HIP", "HSD", "HSE", "HSP"), "H"),
    "CYX": "C", "CYM": "C", "ASH": "D", "GLH": "E", "LYN": "K",
}  # fmt: skip
_MOST_CELLS = 20_000_000
_MISMATCH_COST = 8


@dataclass
class Chain:
    """`deposited` is the whole sequence; `observed` names each residue that has atoms.

    A span is a type, its first and last residue, and its line. `placed` segments are those whose
    positions in the deposited sequence the file gives.
    """

    deposited: str = ""
    observed: dict[ResidueId, str] = field(default_factory=dict)
    spans: list[tuple[str, ResidueId, ResidueId, int]] = field(default_factory=list)
    placed: list[AnnotatedSegment] = field(default_factory=list)


def is_monomer(name: str) -> bool:
    """Whether this is the name of an amino acid or a nucleotide, modified or not."""
    return name in _LETTERS


def one_letter(names: list[str]) -> str:
    """The letters of these residues. A modified residue gets its parent's."""
    unknown = "N" if 2 * sum(len(name) < 3 for name in names) > len(names) else "X"
    return "".join(_LETTERS.get(name, unknown) for name in names)


def chain_records(chains: dict[str, Chain], code: str, text: Text) -> Iterator[Record]:
    """A record for each polymer. Its helices and strands go to `text.annotations`."""
    # Models have no code, or one that all of a program's models share.
    code = code if re.fullmatch(r"(?:pdb_\w{4})?[1-9][A-Za-z0-9]{3}", code) else text.stem
    tally = StructureTally(text)
    total = lost = 0
    for label, chain in chains.items():
        observed = one_letter(list(chain.observed.values()))
        if not (residues := chain.deposited or observed):
            continue
        tally.add(1, len(residues), None)
        segments = {
            (segment.start, segment.end, segment.type): segment  # Sheets can share a strand.
            for segment in [*chain.placed, *_segments(chain, observed, residues)]
            if segment and 0 <= segment.start < segment.end <= len(residues)
        }
        lost += bool((chain.spans or chain.placed) and not segments)
        total += len(segments)
        check_segments(total, text)
        name = f"{code}_{label}" if label else code
        labels = (name, f"{code.lower()}_{label}", f"{code}:{label}", f"{code}{label}")
        text.annotations.append(
            AnnotationEntry(
                labels, tuple(segments.values()), text.origin, 0, residues, (Fragment(0, 0),), True
            )
        )
        yield name, residues, 0
    if lost:
        text.notice(
            f"left out the helices and strands of {counted(lost, 'chain')}, "
            "as the atoms do not show where they lie in the sequence."
        )


def _segments(chain: Chain, observed: str, residues: str) -> Iterator[AnnotatedSegment]:
    if not chain.spans:
        return
    ids = list(chain.observed)
    positions = dict(zip(ids, _positions(ids, observed, residues), strict=False))
    for kind, first, last, line in chain.spans:
        start, end = positions.get(first), positions.get(last)
        # An end without atoms is found by counting from the other end.
        if start is None and end is not None:
            start = max(0, end - (last[0] - first[0]))
        elif end is None and start is not None:
            end = min(len(residues) - 1, start + last[0] - first[0])
        if start is not None and end is not None:
            yield AnnotatedSegment(start, end + 1, kind, MAX_WEIGHT, line)


def _positions(ids: list[ResidueId], observed: str, deposited: str) -> list[int]:
    """Where each observed residue is in the deposited sequence; nothing if they do not fit.

    Residue i lies at i + d, where d counts the residues without atoms before it and never falls.
    The cheapest choice of d matches the letters, and rises where and as far as the numbers jump.
    """
    choices = len(deposited) - len(observed) + 1
    if choices == 1:
        return list(range(len(observed)))
    if not ids or not 0 < choices * len(ids) <= _MOST_CELLS:
        return []
    letters, offsets = np.frombuffer(deposited.encode(), np.uint8), np.arange(choices)
    jumps = [ids[0][0] - 1] + [max(0, after[0] - before[0] - 1) for before, after in pairwise(ids)]
    origins = np.zeros((len(ids), choices), np.int32)
    costs = np.where(offsets == 0, 0.0, np.inf)
    for at, (letter, jump) in enumerate(zip(observed.encode(), jumps, strict=True)):
        lowest = np.minimum.accumulate(costs)
        origins[at] = np.maximum.accumulate(np.where(costs == lowest, offsets, 0))
        best = lowest + (1 if jump else 3)
        if 0 <= jump < choices:
            as_numbered = jump + np.flatnonzero(costs[: choices - jump] <= best[jump:])
            best[as_numbered] = costs[as_numbered - jump]
            origins[at, as_numbered] = as_numbered - jump
        costs = best + _MISMATCH_COST * (letters[at : at + choices] != letter)
    offset, positions = int(costs.argmin()), []
    for at in reversed(range(len(ids))):
        positions.append(at + offset)
        offset = int(origins[at, offset])
    return positions[::-1]
