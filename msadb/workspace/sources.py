"""The viewer's data source, read in parts: a stored run, or an alignment in memory."""

from typing import Protocol

from msadb.core.alignment import Alignment, as_internal
from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError
from msadb.core.monitor import Monitor
from msadb.core.records import ChosenRows, MethodInfo, RowQuality, Run
from msadb.core.sequence import NameIndex
from msadb.core.tree import Tree
from msadb.core.views import ColumnSummary, Differences, Matches, Overview
from msadb.core.window import Window, cut_window
from msadb.formats.supermatrix import Gene
from msadb.formats.variants.calling import variant_columns
from msadb.scoring import ranking, search, summaries
from msadb.workspace import internal
from msadb.workspace.export import gene_titles, reference_notices
from msadb.workspace.interface import Workspace
from msadb.workspace.operations import quality, viewing

MOST_OVERVIEW_ROWS, MOST_OVERVIEW_BINS = viewing.MOST_OVERVIEW_ROWS, viewing.MOST_OVERVIEW_BINS
_MOST_CANDIDATES = 2000


class Source(Protocol):
    """An alignment for the viewer. Attributes are cheap to read; methods may be slow, or fail.

    `key` tells it from those of any store, if it will still be the same on another day.
    """

    key: str | None
    title: str
    file_stem: str
    height: int
    width: int
    alphabet: Alphabet

    def window(self, rows: list[int], columns: range) -> Window:
        """Some rows over consecutive columns."""

    def alignment(self, rows: list[int] | None = None) -> Alignment:
        """All of it, or some rows."""

    def column_summary(self, every_row: bool = False) -> ColumnSummary:
        """The consensus and conservation, which may come from a sample unless `every_row`."""

    def overview(self, rows: list[int], bins: int) -> Overview:
        """Some rows, zoomed out."""

    def rows_by_name(self) -> list[int]:
        """The rows in the order of their names."""

    def identities(self, row: int) -> list[float]:
        """Each row's identity to this one."""

    def quality(self) -> list[RowQuality]:
        """How well each row fits."""

    def fields(self) -> list[str]:
        """The fields of the rows' metadata."""

    def metadata(self) -> dict[str, list[str]]:
        """For each field, a text per row."""

    def tree(self) -> Tree | None:
        """The guide tree."""

    def find_names(self, text: str) -> Matches:
        """The rows whose header holds the text."""

    def find_motif(self, motif: str) -> Matches:
        """Where a motif occurs."""

    def find_variants(self, reference: int, rows: list[int] | None = None) -> list[int]:
        """The rising columns at which any row, or any of `rows`, has a variant."""

    def pair(self, first: int, second: int) -> "MemorySource":
        """Two rows aligned on their own, as the alignment's method saw them if that is known."""


class RunSource:
    """A `Source` in a store, local or behind a server."""

    def __init__(self, workspace: Workspace, record: Run) -> None:
        self._workspace, self._call, self.run = workspace, workspace._backend.call, record.run
        self.title = f"run {record.run} ({record.label or record.method})"
        self.file_stem, self._project = f"run-{record.run}", record.project
        self.height, self.width = record.sequences, record.columns
        self.alphabet = Alphabet(record.alphabet)
        self.key: str | None = f"{record.run} {record.created.timestamp()}"

    def window(self, rows: list[int], columns: range) -> Window:
        return internal.window(self._workspace, self.run, rows, columns)

    def alignment(self, rows: list[int] | None = None) -> Alignment:
        return as_internal(self._workspace.alignment(self.run, rows=rows))

    def column_summary(self, every_row: bool = False) -> ColumnSummary:
        return self._call(viewing.get_column_summary, self.run, every_row)

    def overview(self, rows: list[int], bins: int) -> Overview:
        return self._call(viewing.get_overview, self.run, rows, bins)

    def rows_by_name(self) -> list[int]:
        return self._call(viewing.rows_by_name, self.run)

    def identities(self, row: int) -> list[float]:
        return self._call(viewing.get_identities, self.run, row)

    def quality(self) -> list[RowQuality]:
        return self._workspace.quality(self.run).rows

    def fields(self) -> list[str]:
        return list(internal.member_columns(self._workspace, self._project, count=0).fields)

    def metadata(self) -> dict[str, list[str]]:
        return self._call(quality.get_row_metadata, self.run)

    def tree(self) -> Tree | None:
        return self._call(viewing.get_tree, self.run)

    def find_names(self, text: str) -> Matches:
        return self._call(viewing.find_names, self.run, text)

    def find_motif(self, motif: str) -> Matches:
        return self._call(viewing.find_motif, self.run, motif)

    def find_variants(self, reference: int, rows: list[int] | None = None) -> list[int]:
        return self._call(viewing.find_variants, self.run, reference, rows)

    def pair(self, first: int, second: int) -> "MemorySource":
        found = self._call(viewing.pair_of_rows, self.run, first, second)
        rows = Alignment.from_rows(zip(found.names, found.rows, strict=True), self.alphabet)
        origin = "from the store" if found.pairs_reused else "computed now"
        if found.mode == "posterior":
            return MemorySource(rows, f"best path through the pair's posteriors, {origin}")
        return MemorySource(rows, f"optimal {found.mode} pair, score {found.score:g}, {origin}")

    def chosen_rows(
        self, where: list[str], max_identity: float | None, reference: str | None
    ) -> ChosenRows:
        """The rows that meet the conditions, thinned by identity. The `reference` is among them."""
        return self._call(quality.choose_rows, self.run, where or None, max_identity, reference)

    def reference_notices(self, reference: str) -> list[str]:
        """What makes positions in this row differ from those in its file."""
        return reference_notices(self._workspace.record(self.run), reference)

    def methods(self) -> list[MethodInfo]:
        """The methods that can realign a region."""
        return self._workspace.methods()

    def realigned(
        self, rows: list[int] | None, columns: range, method: str, monitor: Monitor
    ) -> "RunSource":
        """A new run, in which these rows, or all, are aligned afresh within the columns."""
        span = f"{columns.start + 1}-{columns.stop}"
        job = internal.submit_refine(
            self._workspace, self.run, columns=span, rows=rows, method=method
        )
        return RunSource(self._workspace, self._workspace.wait(job, monitor=monitor))

    def genes(self, part: Alignment, others: list[int]) -> list[Gene]:
        """A part of this run and the whole of others, named for joining."""
        runs = [self._workspace.record(run) for run in (self.run, *others)]
        alignments = [part, *(as_internal(self._workspace.alignment(run)) for run in others)]
        return list(zip(gene_titles(runs), alignments, strict=True))

    def differences(self, other: "RunSource") -> Differences:
        """Where this run and another disagree."""
        return self._call(viewing.get_differences, self.run, other.run)


class MemorySource:
    """A `Source` that needs no store."""

    key: str | None = None

    def __init__(
        self,
        alignment: Alignment,
        title: str,
        file_stem: str = "alignment",
        metadata: dict[str, list[str]] | None = None,
    ) -> None:
        self._metadata = metadata or {}
        self._whole, self.title, self.file_stem = alignment, title, file_stem
        self.height, self.width = len(alignment), alignment.width
        self.alphabet = alignment.alphabet

    def window(self, rows: list[int], columns: range) -> Window:
        return cut_window(self.alignment(rows), rows, columns.start, min(columns.stop, self.width))

    def alignment(self, rows: list[int] | None = None) -> Alignment:
        return self._whole if rows is None else self._whole.take(rows)

    def column_summary(self, every_row: bool = False) -> ColumnSummary:
        has_codons = self._whole.genetic_code is not None
        return summaries.column_summary([self._whole], self.alphabet, self.width, has_codons)

    def overview(self, rows: list[int], bins: int) -> Overview:
        return summaries.overview(self.alignment(rows), bins)

    def rows_by_name(self) -> list[int]:
        return search.by_name(self._whole.names)

    def identities(self, row: int) -> list[float]:
        return ranking.identities_to(self.alignment([row]).codes()[0], self._whole)

    def quality(self) -> list[RowQuality]:
        return quality.judged_rows(self._whole, list(range(self.height)), Monitor())

    def fields(self) -> list[str]:
        return list(self._metadata)

    def metadata(self) -> dict[str, list[str]]:
        return self._metadata

    def tree(self) -> Tree | None:
        return self._whole.tree

    def find_names(self, text: str) -> Matches:
        return search.find_names(self._whole.names, text)

    def find_motif(self, motif: str) -> Matches:
        return search.find_motif([self._whole], motif, self.alphabet)

    def find_variants(self, reference: int, rows: list[int] | None = None) -> list[int]:
        if rows is None:
            return variant_columns(self._whole, reference).tolist()
        return variant_columns(self.alignment([reference, *rows]), 0).tolist()

    def pair(self, first: int, second: int) -> "MemorySource":
        from msadb.workspace.storeless import align

        both = self.alignment([first, second]).sequences
        found = align(both, "center-star", alphabet=self.alphabet.value, mode="global")
        return MemorySource(as_internal(found), "optimal global pair, computed now")

    def differences(self, other: "MemorySource") -> Differences:
        """Where this alignment and another disagree."""
        return summaries.differences(self._whole, other._whole)


def row_named(source: Source, name: str) -> int:
    """The only row whose header holds the name, or else whose header or first word it is."""
    rows = [row for row, _, _ in source.find_names(name).places[:_MOST_CANDIDATES]]
    if len(rows) == 1:
        return rows[0]
    return rows[NameIndex(source.window(rows, range(0)).names if rows else []).find(name)]


def tree_of(source: Source) -> tuple[Tree, bool]:
    """The guide tree or else one estimated from the alignment, and whether it is estimated."""
    if tree := source.tree():
        return tree, False
    from msadb.scoring.columns import Columns
    from msadb.scoring.context import MOST_ROWS_FOR_A_TREE
    from msadb.scoring.tree_score import estimated_tree

    if not 1 < source.height <= MOST_ROWS_FOR_A_TREE:
        raise InputError(
            "This alignment has no guide tree, and one is estimated only for "
            f"2 to {MOST_ROWS_FOR_A_TREE} rows. A run of the default method has one."
        )
    return estimated_tree(Columns.of(source.alignment())), True


def pair_views(source: Source, first: int, second: int) -> tuple[MemorySource, MemorySource]:
    """Two rows as the alignment has them, and aligned optimally as a pair."""
    from msadb.scoring.rows import projection

    rows = projection(source.alignment([first, second]), [0, 1])
    return MemorySource(rows, f"as in {source.title}"), source.pair(first, second)
