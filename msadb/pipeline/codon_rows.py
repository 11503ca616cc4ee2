"""Reading a job's rows as codons, in step with the alignment that it builds on."""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.family import Family
from msadb.core.sequence import Sequence
from msadb.pipeline.coding.frames import find_frames
from msadb.pipeline.coding.open_frames import likely_code, words_of
from msadb.pipeline.coding.reading import Reading
from msadb.pipeline.coding.translation import Translation
from msadb.pipeline.parent import Parent

_SAMPLED = 12
# Those of vertebrate and invertebrate mitochondria, and that of ciliates.
_OTHER_CODES = (2, 5, 6)
# An alignment follows its codons if no more than this share of its genes' bases is out of step.
_MOST_OUT_OF_STEP = 0.01
# With more frameshifts a base than this, they are noise that a translation cannot see through.
_MOST_FRAMESHIFTS = 0.005


def translation_for(
    shown: list[Sequence],
    family: Family,
    order: Array,
    genetic_code: int,
    keeps_codons: bool,
    parent: Parent | None,
) -> tuple[Translation | None, list[str]]:
    """The rows' translation, and notices. Family member i is row `order[i]`.

    Unless it `keeps_codons`, there is none where it would do harm.
    """
    code, notices = genetic_code, []
    if keeps_codons:
        sample = np.unique(family.first_copies)[:_SAMPLED]
        code = likely_code([words_of(family[member], 3) for member in sample], code, _OTHER_CODES)
    if code != genetic_code:
        notices.append(f"These look like genes of genetic code {code}: --set genetic_code={code}.")

    def by_row(known: dict[int, Reading]) -> list[Reading]:
        members = {member: known[row] for member, row in enumerate(order.tolist()) if row in known}
        found = dict(zip(order.tolist(), find_frames(family, code, members), strict=True))
        return [found.get(row) or Reading.plain(0) for row in range(len(shown))]

    grid = None
    if parent is not None and parent.alignment.genetic_code:
        grid = np.arange(parent.alignment.width)
        readings = by_row(_as_aligned(parent, grid))
    else:
        readings = by_row({})
        if parent is not None:
            grid = _codon_grid(parent, readings)
            if grid is None and keeps_codons:
                raise InputError(
                    "The earlier run splits codons, so it cannot be continued by translation. "
                    "Use --set codons=false, or make a full run with --set codons=true."
                )
            if grid is None:
                return None, []
            for row, aligned in _as_aligned(parent, grid).items():
                readings[row] = Reading(aligned.slots, readings[row].start, readings[row].end)
    if not keeps_codons:
        shifts = sum(len(reading.frameshifts()) for reading in readings)
        if shifts > 1 + _MOST_FRAMESHIFTS * family.lengths.sum():
            return None, []
    return Translation.of(shown, readings, genetic_code, keeps_codons, grid), notices


def _as_aligned(parent: Parent, grid: Array) -> dict[int, Reading]:
    layout = parent.alignment.layout
    rows = enumerate(parent.rows.tolist())
    return {row: Reading.from_columns(grid[layout.row(old)]) for old, row in rows}


def _codon_grid(parent: Parent, readings: list[Reading]) -> Array | None:
    """Where the parent's columns lie once empty ones complete its codons; None if it splits them.

    A column has the place in a codon that most of its bases have.
    """
    layout = parent.alignment.layout
    votes, in_genes = np.zeros((2, layout.width, 3), np.int64)
    for old, row in enumerate(parent.rows.tolist()):
        reading, columns = readings[row], layout.row(old)
        votes[columns, reading.slots % 3] += 1
        gene = slice(reading.start, reading.end)
        in_genes[columns[gene], reading.slots[gene] % 3] += 1
    if in_genes.max(axis=1).sum() < (1 - _MOST_OUT_OF_STEP) * in_genes.sum():
        return None
    places = np.where(in_genes.any(axis=1), in_genes.argmax(axis=1), votes.argmax(axis=1))
    # An empty column goes on from the one before it.
    columns = np.arange(layout.width)
    last_used = np.maximum.accumulate(columns * votes.any(axis=1))
    places = (places[last_used] + columns - last_used) % 3
    is_first = np.r_[False, places[1:] <= places[:-1]]
    for first_row in parent.first_rows[1:]:
        is_first[layout.columns[layout.offsets[first_row] :].min(initial=layout.width - 1)] = True
    return 3 * is_first.cumsum() + places
