"""Preparing an alignment for the next program, and writing it with the files that go with it."""

import csv
import io
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from msadb.core.alignment import Alignment, Partition
from msadb.core.arrays import Array
from msadb.core.errors import InputError
from msadb.core.escaping import printable, spreadsheet_safe
from msadb.core.monitor import Monitor
from msadb.core.sequence import Sequence
from msadb.core.units import counted, listed
from msadb.formats import missing
from msadb.formats.figure_style import FigureStyle
from msadb.formats.output import FollowedStream, atomic_output
from msadb.formats.selection import Selection, cut_out, trimming_notice
from msadb.formats.supermatrix import Gene, concatenate, gene_labels, partition_file
from msadb.formats.write import VARIANT_FORMATS, write_alignment
from msadb.formats.writers.names import row_labels

_NOT_FOR_TREES = ("consensus", "html", "svg", "png", "pdf", *VARIANT_FORMATS)
_ONE_BYTE_A_CELL = ("fasta", "a2m", "phylip", "phylip-strict", "nexus", "json")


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
    selection: Selection = field(default_factory=Selection)
    translate: bool = False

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
        if format in VARIANT_FORMATS and self.selection.relative_to is None:
            raise InputError(
                f"The format {format} lists differences from a reference, so it needs one: "
                "`msadb export RUN --relative-to NAME`."
            )
        if format == "vcf" and self.translate:
            raise InputError("VCF cannot hold proteins. With --translate, use --format variants.")
        files = [file.resolve() for file in (path or Path("-"), *self.side_files)]
        if len(set(files)) < len(files):
            raise InputError(
                "The alignment, the name map and the partitions each need a file of their own."
            )


@dataclass(frozen=True)
class Export:
    """An alignment as it will be written, and the headers that its rows had.

    `kept` has each gene's mask of the chosen columns. For variants the others are not dropped,
    since they give the context, and `reference` is the row that the rest is compared with.
    """

    alignment: Alignment
    headers: list[str]
    format: str
    options: ExportOptions
    notices: list[str]
    kept: list[Array]
    reference: int = 0

    @classmethod
    def of(cls, genes: list[Gene], format: str, options: ExportOptions) -> "Export":
        """One alignment, or several side by side, with the options applied."""
        _check_genes(genes, format, options)
        chosen, kept, notices = [], [], []
        for title, gene in genes:
            prefix = f"{title}: " * (len(genes) > 1)
            try:
                part, columns, found = _selected(gene, format, options)
            except InputError as error:
                raise InputError(f"{prefix}{error}") from None
            chosen.append((title, part))
            kept.append(columns)
            notices += [prefix + notice for notice in found]
        alignment, found = _joined(chosen, options)
        notices += found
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
        reference = options.selection.reference(alignment) if format in VARIANT_FORMATS else 0
        if options.names:
            labels = row_labels(alignment, options.names)
            if format == "phylip-strict" and any(len(label) > 10 for label in labels):
                raise InputError("Strict PHYLIP holds ten characters of a name. Use --names short.")
            renamed = map(Sequence, labels, (s.residues for s in alignment.sequences))
            alignment = replace(alignment, sequences=tuple(renamed), origin=None)
        return cls(alignment, headers, format, options, notices, kept, reference or 0)

    def write(self, path: Path | None, monitor: Monitor | None = None) -> list[str]:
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
                stream: Any = stack.enter_context(atomic_output(path))
                if monitor and (size := self._expected_bytes()):
                    monitor.begin("Writing the alignment", size)
                    stream = FollowedStream(stream, monitor)
                notices += write_alignment(
                    self.alignment,
                    stream,
                    self.format,
                    threshold=options.threshold,
                    style=options.style,
                    reference=self.reference,
                    columns=None if options.translate else self.kept[0],
                )
        return notices

    def _expected_bytes(self) -> int:
        """Roughly the file's size, or 0 if the format's does not follow the rows."""
        alignment, names = self.alignment, sum(map(len, self.headers))
        cells = len(alignment) * alignment.width
        if self.format == "a3m":
            return names + int(alignment.layout.offsets[-1])
        if self.format in ("clustal", "msf"):  # Each line of about 60 columns has a label.
            return cells + cells // 3
        if self.format == "stockholm":
            return names + cells * (1 + (alignment.residue_confidence is not None))
        return (names + cells) * (self.format in _ONE_BYTE_A_CELL)

    def _name_map(self) -> bytes:
        text = io.StringIO()
        table = csv.writer(text, delimiter="\t", lineterminator="\n")
        table.writerow(["label", "header"])
        for pair in zip(row_labels(self.alignment, self.format), self.headers, strict=True):
            table.writerow([spreadsheet_safe(printable(name)) for name in pair])
        return text.getvalue().encode()


def _check_genes(genes: list[Gene], format: str, options: ExportOptions) -> None:
    if not genes or not all(len(gene) for _, gene in genes):
        raise InputError("The alignment has no rows, so there is nothing to write.")
    if len(genes) > 1 and format == "newick":
        raise InputError("Joined genes have no guide tree. Export one run's, or another format.")
    if len(genes) > 1 and (format in VARIANT_FORMATS or options.selection.range is not None):
        raise InputError("Positions count within one alignment. Export each run by itself.")


def _selected(
    gene: Alignment, format: str, options: ExportOptions
) -> tuple[Alignment, Array, list[str]]:
    """One gene as it is written, its kept columns, and notices. Each has its own frame and code."""
    selection, code = options.selection, None
    reference = selection.reference(gene)
    is_whole = format in VARIANT_FORMATS and not options.translate
    kept, notices = (selection.in_range(gene), []) if is_whole else selection.columns(gene)
    if options.translate:
        from msadb.formats.translation import genetic_code_for

        code = genetic_code_for(gene, kept, reference, selection.range is not None)
    if selection.trims:
        trusted = gene.trusted_columns(selection.min_confidence, selection.max_gaps)
        if code:
            codons = np.flatnonzero(kept)[: kept.sum() // 3 * 3].reshape(-1, 3)
            trusted[codons[~trusted[codons].all(axis=1)]] = False
        kept &= trusted
        notices.append(trimming_notice(kept))
    if not is_whole:
        gene = cut_out(gene, kept, reference)
    if code:
        from msadb.formats.translation import translated

        gene, found = translated(gene, code, reference)
        notices += found
    if options.stops == "mask":
        gene, found = missing.mask_stops(gene)
    else:
        found = missing.stop_codon_notices(gene, format)
    return gene, kept, notices + found


def _joined(genes: list[Gene], options: ExportOptions) -> tuple[Alignment, list[str]]:
    if len(genes) > 1:
        return concatenate(genes)
    alignment = genes[0][1]
    if options.partitions:
        whole = Partition(gene_labels(genes)[0], 0, alignment.width)
        alignment = replace(alignment, partitions=(whole,))
    return alignment, []
