"""Handing a run to the user: its alignment, its record, a summary."""

import os
import sys
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msadb.cli.console import notice, print_json, tell
from msadb.cli.progress import ConsoleMonitor
from msadb.core.errors import InputError
from msadb.core.units import counted, format_seconds

if TYPE_CHECKING:
    from msadb.core.public import Alignment
    from msadb.core.records import Run
    from msadb.formats.export import Export, ExportOptions
    from msadb.formats.supermatrix import Gene
    from msadb.workspace.interface import Workspace


def export_options(*values: Any) -> "ExportOptions":
    """`ExportOptions`, imported late so that `--help` needs no NumPy."""
    from msadb.formats.export import ExportOptions

    return ExportOptions(*values)


@dataclass(frozen=True)
class Destination:
    """Where and how an alignment is written. No path means standard output."""

    path: Path | None
    format: str
    order: str = "input"
    options: "ExportOptions" = field(default_factory=export_options)

    @classmethod
    def checked(
        cls,
        path: Path | None,
        format: str | None,
        order: str = "input",
        options: "ExportOptions | None" = None,
    ) -> "Destination":
        """A destination that is known to be writable, so that a bad path fails before the work."""
        from msadb.formats.output import check_writable
        from msadb.formats.write import choose_format

        path = None if path == Path("-") else path
        chosen = choose_format(path, format)
        if path and not format and path.suffix.lower() == ".csv":
            notice(f"{path} will hold FASTA, not a table. For the variants, write .tsv.")
        destination = cls(path, chosen, order, options or export_options())
        destination.options.check(path, chosen)
        for file in destination.files:
            check_writable(file)
        return destination

    @classmethod
    def in_folder(
        cls, folder: Path, stem: str, format: str | None, order: str, options: "ExportOptions"
    ) -> "Destination":
        """The file `stem` in a folder, which is made if need be, with its format's extension.

        The name map goes into a folder too.
        """
        from msadb.formats.write import OUTPUT_FORMATS, choose_format

        chosen = choose_format(None, format)
        path = folder / (stem + next(iter(OUTPUT_FORMATS[chosen].extensions), ".phy"))
        if options.name_map:
            options = replace(options, name_map=options.name_map / f"{stem}.tsv")
        options.check(path, chosen)
        for file in (path, *options.side_files):
            try:
                file.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(
                    f"Cannot make the folder {file.parent}: {error.strerror}. Choose another."
                ) from None
        return cls(path, chosen, order, options)

    @property
    def files(self) -> list[Path]:
        """Every file that will be written."""
        return [*([self.path] if self.path else []), *self.options.side_files]

    def check_not_input(self, inputs: list[Path]) -> None:
        """Refuse to replace a file that is being read."""
        for file, written in product(inputs, self.files):
            with suppress(OSError):
                if written.is_file() and written.samefile(file):
                    raise InputError(f"The output would overwrite {file}. Choose another place.")

    def prepared(self, genes: "list[Gene]") -> "Export":
        """The rows as they were asked for."""
        from msadb.formats.export import Export

        if self.order == "tree":
            title, first = genes[0]
            if first.tree is None:
                notice("This run has no guide tree, so its rows stay in input order.")
            else:
                genes = [(title, first.take(first.tree.leaf_order())), *genes[1:]]
        return Export.of(genes, self.format, self.options)

    def write(self, alignment: "Alignment") -> None:
        """Write the alignment, whole or not at all."""
        from msadb.core.alignment import as_internal

        deliver_genes([("gene", as_internal(alignment))], {}, self, as_json=False)


def deliver(
    workspace: "Workspace", run: "Run", destination: Destination, as_json: bool, quiet: bool
) -> None:
    """Write a new run's alignment, unless to the null device; print its record or a summary."""
    from msadb.workspace.internal import chosen_part

    if destination.files != [Path(os.devnull)]:
        with ConsoleMonitor(quiet) as monitor:
            genes = [(run.project, chosen_part(workspace, run, None, None, None, monitor))]
        deliver_genes(genes, run.model_dump(mode="json"), destination, as_json, quiet)
    elif as_json:
        print_json(run)
    if not (quiet or as_json):
        tell(summary(run))


def deliver_genes(
    genes: "list[Gene]",
    record: dict[str, Any],
    destination: Destination,
    as_json: bool,
    quiet: bool = True,
) -> None:
    """With `--json` and no file, the rows go into the document, so that it stays the only one."""
    from msadb.formats.write import VARIANT_FORMATS

    export, in_record = destination.prepared(genes), as_json and destination.path is None
    selection = destination.options.selection
    if as_json and selection != type(selection)():
        for own, kept in zip(record.get("runs", [record]), export.kept, strict=True):
            own["kept_columns"] = (kept.nonzero()[0] + 1).tolist()
    if in_record and destination.format in VARIANT_FORMATS:
        raise InputError("--json prints the run's record. Give -o FILE for the variants.")
    if in_record:
        rows = [{"name": name, "row": row} for name, row in export.alignment]
        record = record | {"alignment": rows}
    with ConsoleMonitor(quiet or (destination.path is None and sys.stdout.isatty())) as monitor:
        notices = export.write(None if in_record else destination.path or Path("-"), monitor)
    for message in notices:
        notice(message)
    if as_json:
        print_json(record)


def summary(run: "Run") -> str:
    """One line about a run."""
    work = f"{counted(run.pairs_computed, 'pair')} computed, {run.pairs_reused:,} reused"
    proof = ""
    if "optimal" in (details := run.details):
        verdict = (
            "optimal" if details["optimal"] else f"at most {details['gap']:,.10g} below the optimum"
        )
        proof = f" Its score, {details['score']:,.10g}, is {verdict}."
    annotated = f" ({count:,} annotated)" if (count := details.get("annotated_sequences")) else ""
    translated = ", by translation" * ("coding" in details)
    return (
        f"Run {run.run} ({run.method}, project {run.project}): "
        f"{counted(run.sequences, 'sequence')}{annotated}, {counted(run.columns, 'column')}"
        f"{translated}; "
        f"{'already stored' if run.from_store else work}; {format_seconds(run.seconds)}.{proof}"
    )
