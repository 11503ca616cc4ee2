"""Rows that do not belong as they are: unrelated ones, and those on the other strand."""

from dataclasses import replace
from itertools import starmap

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import row_ranges
from msadb.core.coding import codon_table, reads_through
from msadb.core.family import Family
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.sequence import Sequence
from msadb.core.units import listed
from msadb.scoring.primers import stray_primers
from msadb.scoring.relatedness import rows_without_relative
from msadb.scoring.row_statistics import row_sums

_SHORTEST_WITH_STRAND = 30
_SURELY_SAME_STRAND = 0.75
_SHORTEST_GENE, _OPEN_SHARE = 120, 0.7


def outlier_notices(
    alignment: Alignment, monitor: Monitor | None = None, threads: int = 1, first_row: int = 0
) -> list[str]:
    """The notice with which a run ends if a sequence, from that row on, is unrelated to all."""
    if not (
        rows := [row for row in unrelated_rows(alignment, monitor, threads) if row >= first_row]
    ):
        return []
    names = listed([alignment.sequences[row].name[:80] for row in rows])
    return [
        f"Probably unrelated to the other sequences: {names}. A contaminant adds gaps and misleads "
        "trees, so check its origin. `msadb quality` has figures for each row."
    ]


def unrelated_rows(
    alignment: Alignment, monitor: Monitor | None = None, threads: int = 1
) -> list[int]:
    """The rows that have no relative on either strand, nor among genes as a protein."""
    rows = set(rows_without_relative(alignment, monitor, threads))
    if rows and (proteins := _as_proteins(alignment)):
        rows &= set(rows_without_relative(proteins))
    rows.update(stray_primers(alignment))
    return sorted(rows - set(reversed_rows(alignment))) if rows else []


def _as_proteins(alignment: Alignment) -> Alignment | None:
    """If nearly all rows are open frames, their amino acids in the columns of the middle bases."""
    layout, code = alignment.layout, alignment.genetic_code or 1
    if alignment.alphabet is Alphabet.PROTEIN or np.median(layout.lengths) < _SHORTEST_GENE:
        return None
    sample = alignment.sequences[:: len(alignment) // 50 + 1]
    if np.mean([reads_through(gene.residues, code) for gene in sample]) < _OPEN_SHARE:
        return None
    table, sequences, columns = codon_table(code), [], []
    for row, gene in enumerate(alignment.sequences):
        codons = alignment.alphabet.to_codes(gene.residues)[: len(gene) // 3 * 3].reshape(-1, 3)
        sequences.append(Sequence(gene.name, table[tuple(codons.T)].tobytes().decode()))
        columns.append(layout.row(row)[1::3][: len(codons)])
    proteins = Alignment(
        tuple(sequences), Layout.from_columns(columns, layout.width), Alphabet.PROTEIN
    )
    if (confidence := alignment.residue_confidence) is not None:
        rows = np.split(confidence, layout.offsets[1:-1])
        middles = [row[1::3][: len(row) // 3] for row in rows]
        proteins = replace(proteins, residue_confidence=np.concatenate(middles))
    return proteins.keep_columns(proteins.filled_columns())


def reversed_rows(alignment: Alignment) -> list[int]:
    """The rows that would match the majority on their other strand."""
    layout = alignment.layout
    if alignment.alphabet is Alphabet.PROTEIN or layout.lengths.max() < _SHORTEST_WITH_STRAND:
        return []
    longest = int(layout.lengths.argmax())
    reference = np.full(layout.width, 255, np.uint8)
    reference[layout.row(longest)] = alignment.residue_codes(longest, longest + 1)

    def are_like_longest(start: int, stop: int) -> bool:
        block, codes = layout.block(start, stop), alignment.residue_codes(start, stop)
        is_known = codes != alignment.alphabet.unknown
        equal = row_sums(is_known & (reference[block.columns] == codes), block.offsets)
        return bool((equal >= _SURELY_SAME_STRAND * row_sums(is_known, block.offsets)).all())

    # Among close genomes, the search would take longer than all else that `quality` does.
    if all(starmap(are_like_longest, row_ranges(layout.offsets))):
        return []
    from msadb.pipeline.strands import reversed_members

    family, order = Family.of(alignment.sequences, alignment.alphabet)
    return sorted(order[reversed_members(family)].tolist())
