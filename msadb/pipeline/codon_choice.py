"""Whether a job is aligned by its translation."""

from dataclasses import replace

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError
from msadb.core.family import Family
from msadb.core.options import Options
from msadb.core.segment import STEM_5P
from msadb.pipeline.coding.detection import noticed_code
from msadb.pipeline.parent import Parent
from msadb.pipeline.preparation import InputOptions, PreparedInput


def translated(
    bases: PreparedInput,
    chosen: InputOptions,
    options: Options,
    parent: Parent | None,
    keeps_rows: bool,
) -> PreparedInput:
    """The input with proteins for the method, if the user asks for that or it is plainly better.

    `options` are the method's. If the job `keeps_rows` of its parent, flanks cannot be realigned.
    """
    code: int | None = chosen.genetic_code
    if not chosen.codons:
        if _is_about_bases(bases, options):
            return bases
        has_uracil = ("U" in row.residues or "u" in row.residues for row in bases.shown)
        is_rna = 2 * sum(has_uracil) > len(bases.family)
        code = noticed_code(bases.family, chosen.genetic_code, is_rna)
    if code is None:
        return bases
    from msadb.pipeline.codon_rows import translation_for

    found, notices = translation_for(
        bases.shown, bases.family, bases.order, code, bool(chosen.codons), parent
    )
    if found is None or (keeps_rows and found.has_flanks_to_align):
        return bases
    is_padded = found.grid is not None and len(found.grid) < (found.grid[-1] // 3 + 1) * 3
    if is_padded and chosen.codons and getattr(options, "keep_length", False):
        raise InputError(
            "Whole codons need more columns than the alignment has. "
            "Leave out keep_length or codons."
        )
    segments = bases.segments and found.protein_segments(bases.segments)
    family, order = Family.of(found.proteins, Alphabet.PROTEIN, segments)
    is_extension = parent is not None and len(parent.rows) < len(bases.shown)
    rows = np.setdiff1d(order, parent.rows if parent and is_extension else [])
    entry, faults = found.report(rows.tolist())
    return replace(
        bases,
        family=family,
        order=order,
        translation=found,
        notices=bases.notices + notices + faults,
        details={"coding": entry},
    )


def _is_about_bases(bases: PreparedInput, options: Options) -> bool:
    """Whether the user has said something that a translation would lose."""
    has_stems = any(s.type == STEM_5P for spans in bases.segments or () for s in spans)
    is_anchored = getattr(options, "anchors", None) or getattr(options, "pairs", "") == "anchored"
    return bool(has_stems or is_anchored or getattr(options, "pairing", None))
