"""Preparing an alignment for the next program, and writing it with the files that go with it."""

import csv
import io
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path

from msadb.core.alignment import Alignment, Partition
from msadb.core.errors import InputError
from msadb.core.escaping import printable, spreadsheet_safe
from msadb.core.sequence import Sequence
from msadb.core.units import counted, listed
from msadb.formats import missing
from msadb.formats.figure_style import FigureStyle
from msadb.formats.output import atomic_output
from msadb.formats.supermatrix import Gene, concatenate, gene_labels, partition_file
from msadb.formats.write import write_alignment
from msadb.formats.writers.names import row_labels

_NOT_FOR_TREES = ("consensus", "html", "svg", "png", "pdf")


@dataclass(frozen=True)
class ExportOptions:
    """The choices of `msadb.write`, which describes them."""

    names: str | None = None
    name_map: Path | None = None
    stops: str = "keep"
    drop_empty: bool = False
    threshold: float | None = None
    partitions: Path | None = None
    style: FigureStyle = field(default_factory=FigureStyle)

    @property
    def side_files(self) -> list[Path]:
        """The files that are written besides the alignment."""
        return [path for path in (self.name_map, self.partitions) if path is not None]

    def check(self, path: Path | None, format: str) -> None:
        """Refuse what is wrong whatever the alignment. No `path` is standard output."""
        self.style.check(format)
        if self.names not in (None, "safe", "short"):
            raise InputError(f"Unknown style of names {self.names!r}. Use safe or short.")
        if self.stops not in ("keep", "mask"):
            raise InputError(f"Unknown treatment of stops {self.stops!r}. Use keep or mask.")
        if self.threshold is not None and format != "consensus":
            raise InputError("A threshold applies to the consensus only. Add --format consensus.")
        if self.threshold is not None and not 0 <= self.threshold <= 1:
            raise InputError("The threshold is a share from 0 to 1. For 90%, give 0.9.")
        files = [file.resolve() for file in (path or Path("-"), *self.side_files)]
        if len(set(files)) < len(files):
            raise InputError(
                "The alignment, the name map and the partitions each need a file of their own."
            )


@dataclass(frozen=True)
class Export:
    """An alignment as it will be written, and the headers that its rows had."""

    alignment: Alignment
    headers: list[str]
    format: str
    options: ExportOptions
    notices: list[str]

    @classmethod
    def of(cls, genes: list[Gene], format: str, options: ExportOptions) -> "Export":
        """One alignment, or several side by side, with the options applied."""
        alignment, notices = _joined(genes, format, options)
        if empty := missing.empty_rows(alignment):
            names = listed([alignment.sequences[row].name for row in empty], 20)
            rows = f"{counted(len(empty), 'row')} with only gaps or missing data"
            if options.drop_empty:
                alignment = alignment.take(sorted(set(range(len(alignment))).difference(empty)))
                notices.append(f"Left out {rows}: {names}.")
            elif format not in _NOT_FOR_TREES:
                notices.append(
                    f"Tree programs refuse {rows}: {names}. --drop-empty leaves such rows out."
                )
        notices += missing.letter_notices(alignment, format)
        headers = alignment.names
        if options.names:
            labels = row_labels(alignment, options.names)
            if format == "phylip-strict" and any(len(label) > 10 for label in labels):
                raise InputError("Strict PHYLIP holds ten characters of a name. Use --names short.")
            renamed = map(Sequence, labels, (s.residues for s in alignment.sequences))
            alignment = replace(alignment, sequences=tuple(renamed), origin=None)
        return cls(alignment, headers, format, options, notices)

    def write(self, path: Path | None) -> list[str]:
        """Write the side files and, given a path, the alignment. Returns all notices."""
        options, notices = self.options, list(self.notices)
        # No file appears before all have been written.
        with ExitStack() as stack:
            if options.name_map:
                stack.enter_context(atomic_output(options.name_map)).write(self._name_map())
            if options.partitions:
                text = partition_file(self.alignment)
                stack.enter_context(atomic_output(options.partitions)).write(text.encode())
            if path is not None:
                stream = stack.enter_context(atomic_output(path))
                notices += write_alignment(
                    self.alignment,
                    stream,
                    self.format,
                    threshold=options.threshold,
                    style=options.style,
                )
        return notices

    def _name_map(self) -> bytes:
        text = io.StringIO()
        table = csv.writer(text, delimiter="\t", lineterminator="\n")
        table.writerow(["label", "header"])
        for pair in zip(row_labels(self.alignment, self.format), self.headers, strict=True):
            table.writerow([spreadsheet_safe(printable(name)) for name in pair])
        return text.getvalue().encode()


def _joined(genes: list[Gene], format: str, options: ExportOptions) -> tuple[Alignment, list[str]]:
    """Stops are dealt with before joining, since each gene has its own frame and genetic code."""
    if not genes or not all(len(gene) for _, gene in genes):
        raise InputError("The alignment has no rows, so there is nothing to write.")
    if len(genes) > 1 and format == "newick":
        raise InputError("Joined genes have no guide tree. Export one run's, or another format.")
    treated, notices = [], []
    for title, gene in genes:
        if options.stops == "mask":
            gene, found = missing.mask_stops(gene)
        else:
            found = missing.stop_codon_notices(gene, format)
        treated.append((title, gene))
        notices += [f"{title}: {notice}" if len(genes) > 1 else notice for notice in found]
    if len(genes) > 1:
        joined, found = concatenate(treated)
        return joined, notices + found
    alignment = treated[0][1]
    if options.partitions:
        whole = Partition(gene_labels(genes)[0], 0, alignment.width)
        alignment = replace(alignment, partitions=(whole,))
    return alignment, notices
