"""Summaries for a viewer, in memory that does not grow with the rows."""

from collections.abc import Iterable

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError
from msadb.core.views import ColumnSummary, Differences, Overview
from msadb.formats.columns import commonest_codes, conservation, is_rna, letter_counts
from msadb.formats.consensus import consensus_of, spanning_rows


def column_summary(
    parts: Iterable[Alignment], alphabet: Alphabet, width: int, codons: bool = False
) -> ColumnSummary:
    """The consensus as `export` writes it, and the conservation as `score` defines it."""
    counts = np.zeros((width, len(alphabet.letters)), np.int32)
    spanning = np.zeros(width, np.int64)
    rows = with_residues = rna_rows = 0
    confidence = markup = None
    for part in parts:
        confidence, markup = part.confidence, part.markup
        counts += letter_counts(part)
        spanning += spanning_rows(part.layout)
        rows += len(part)
        with_residues += int(np.count_nonzero(part.layout.lengths))
        rna_rows += len(part) * is_rna(part)

    definite = counts[:, : len(alphabet.states)]
    has_u = 2 * rna_rows > rows
    letters = alphabet.states.replace("T", "U") if has_u else alphabet.states
    return ColumnSummary(
        rows=rows,
        consensus=consensus_of(counts, spanning, alphabet, has_u),
        conservation=conservation(definite, with_residues).round(3).tolist(),
        counts=dict(zip(letters, definite.T.tolist(), strict=True)),
        filled=counts.sum(axis=1).tolist(),
        confidence=None if confidence is None else confidence.tolist(),
        structure=dict(markup.columns).get("SS_cons") if markup else None,
        codons=codons,
    )


def overview(alignment: Alignment, bins: int) -> Overview:
    """Every row, over at most that many bins of nearly equal width."""
    layout, bins = alignment.layout, min(bins, alignment.width)
    bin_of = np.arange(layout.width, dtype=np.int64) * bins // max(1, layout.width)
    cells = layout.residue_rows().astype(np.int64) * bins + bin_of[layout.columns]
    commonest = commonest_codes(letter_counts(alignment), alignment.alphabet)
    codes, shape = alignment.residue_codes(), (len(alignment), bins)
    is_known = codes < len(alignment.alphabet.states)
    residues, known, differing = (
        np.bincount(chosen, minlength=shape[0] * bins).reshape(shape)
        for chosen in (
            cells,
            cells[is_known],
            cells[is_known & (codes != commonest[layout.columns])],
        )
    )
    return Overview(
        filled=(100 * residues // np.bincount(bin_of)).tolist(),
        agreeing=(100 + -100 * differing // known.clip(1)).tolist(),
        unknown=(100 * (residues - known) // residues.clip(1)).tolist(),
    )


def differences(first: Alignment, second: Alignment) -> Differences:
    """Where two alignments of at least two common sequences disagree."""
    from msadb.scoring.agreement import agreement
    from msadb.scoring.rows import match_rows

    found = agreement(first, second)
    if found is None:
        raise InputError("These alignments share fewer than two sequences. Choose two others.")
    return Differences(
        partners=match_rows(first, second).tolist(),
        pair_agreement=found.pairs,
        regions=[list(region[:4]) for region in found.regions],
        first_columns=np.flatnonzero(found.first_differs).tolist(),
        second_columns=np.flatnonzero(found.second_differs).tolist(),
    )
