"""Summaries and searches for the viewer. They run where the store is, so replies are small."""

from collections.abc import Iterator

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.coding import genetic_code_of
from msadb.core.errors import InputError
from msadb.core.records import Pair, Run
from msadb.core.tree import Tree
from msadb.core.views import ColumnSummary, Differences, Matches, Overview
from msadb.formats.variants.calling import variant_columns
from msadb.scoring import ranking, search, summaries
from msadb.store.alignments import load_tree
from msadb.store.row_blocks import ROWS_PER_BLOCK
from msadb.workspace.backend import LocalResources
from msadb.workspace.operations.runs import get_alignment, get_names, get_run

SAMPLE_CELLS = 8_000_000
MOST_OVERVIEW_ROWS = 400
MOST_OVERVIEW_BINS = 1000


def get_column_summary(local: LocalResources, run: int, every_row: bool = False) -> ColumnSummary:
    """Each column's consensus and conservation; of a large run, from evenly spread rows."""
    record = get_run(local, run)
    starts = np.arange(0, record.sequences, ROWS_PER_BLOCK)
    affordable = max(1, SAMPLE_CELLS // (ROWS_PER_BLOCK * max(1, record.columns)))
    if not every_row and len(starts) > affordable:
        starts = starts[(2 * np.arange(affordable) + 1) * len(starts) // (2 * affordable)]
    parts = _row_blocks(local, record, starts.tolist())
    has_codons = genetic_code_of(record, None) is not None
    return summaries.column_summary(parts, Alphabet(record.alphabet), record.columns, has_codons)


def get_overview(local: LocalResources, run: int, rows: list[int], bins: int = 100) -> Overview:
    """The given rows, zoomed out to at most `bins` columns."""
    if not (0 < len(rows) <= MOST_OVERVIEW_ROWS and 0 < bins <= MOST_OVERVIEW_BINS):
        raise InputError(
            f"An overview has 1 to {MOST_OVERVIEW_ROWS} rows and 1 to {MOST_OVERVIEW_BINS:,} bins. "
            "Ask for a size within those."
        )
    return summaries.overview(get_alignment(local, run, rows), bins)


def rows_by_name(local: LocalResources, run: int) -> list[int]:
    """A run's rows in the order of their names."""
    return search.by_name(get_names(local, run))


def get_identities(local: LocalResources, run: int, row: int) -> list[float]:
    """Each row's identity to one of them, over the columns where both have a known residue."""
    record, codes = get_run(local, run), get_alignment(local, run, [row]).codes()[0]
    parts = _row_blocks(local, record, list(range(0, record.sequences, ROWS_PER_BLOCK)))
    return [identity for part in parts for identity in ranking.identities_to(codes, part)]


def get_tree(local: LocalResources, run: int) -> Tree | None:
    """A run's guide tree, if its method has one. Its leaves are the rows."""
    with local.store.reading() as connection:
        return load_tree(connection, run)


def find_names(local: LocalResources, run: int, text: str) -> Matches:
    """The rows whose header holds the text."""
    return search.find_names(get_names(local, run), text)


def find_motif(local: LocalResources, run: int, motif: str) -> Matches:
    """Where a motif, written as in PROSITE, occurs in a run's rows."""
    record = get_run(local, run)
    parts = _row_blocks(local, record, list(range(0, record.sequences, ROWS_PER_BLOCK)))
    return search.find_motif(parts, motif, Alphabet(record.alphabet))


def find_variants(
    local: LocalResources, run: int, reference: int, rows: list[int] | None = None
) -> list[int]:
    """The columns at which any row, or any of `rows`, starts to differ from the row `reference`."""
    chosen = list(range(get_run(local, run).sequences)) if rows is None else rows
    found: set[int] = set()
    for start in range(0, len(chosen), ROWS_PER_BLOCK):
        part = get_alignment(local, run, [reference, *chosen[start : start + ROWS_PER_BLOCK]])
        found.update(variant_columns(part, 0).tolist())
    return sorted(found)


def get_differences(local: LocalResources, run: int, other: int) -> Differences:
    """The columns and regions in which two runs disagree."""
    return summaries.differences(get_alignment(local, run), get_alignment(local, other))


def pair_of_rows(local: LocalResources, run: int, first: int, second: int) -> Pair:
    """The pair behind two rows, from the cache or added to it.

    For a run made from posteriors it is their best path, in the mode `posterior`, and its score is
    the sum of the squared posteriors. For any other it is optimal under the run's scores.
    """
    from msadb.workspace.operations.pairs import PairOptions, align_two, posterior_pair

    record, rows = get_run(local, run), get_alignment(local, run, [first, second])
    is_translated = record.options.get("codons") or "coding" in record.details
    if "pair_kind" in record.details and not is_translated:
        return posterior_pair(rows, record.details, local)
    given = record.options
    values = {key: given[key] for key in PairOptions.model_fields if given.get(key) is not None}
    both = rows.sequences[0], rows.sequences[1]
    return align_two(both, rows.alphabet, PairOptions.parse(values, "pair"), local)


def _row_blocks(local: LocalResources, record: Run, starts: list[int]) -> Iterator[Alignment]:
    """The blocks that start at these rows. Each has a transaction, so writers never wait long."""
    for start in starts:
        rows = range(start, min(start + ROWS_PER_BLOCK, record.sequences))
        yield get_alignment(local, record.run, list(rows))
