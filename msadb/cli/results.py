"""Handing a run to the user: its alignment, its record, a summary."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msadb.cli.console import notice, print_json, tell
from msadb.cli.progress import ConsoleMonitor
from msadb.core.errors import InputError
from msadb.core.units import counted, format_seconds

if TYPE_CHECKING:
    from msadb.core.public import Alignment
    from msadb.core.records import Run
    from msadb.workspace.interface import Workspace


@dataclass(frozen=True)
class Destination:
    """Where and how an alignment is written. No path means standard output."""

    path: Path | None
    format: str
    order: str = "input"

    @classmethod
    def checked(cls, path: Path | None, format: str | None, order: str = "input") -> "Destination":
        """A destination that is known to be writable, so that a bad path fails before the work."""
        from msadb.formats.output import check_writable
        from msadb.formats.write import choose_format

        path = None if path == Path("-") else path
        chosen = choose_format(path, format)
        if path is not None:
            check_writable(path)
        return cls(path, chosen, order)

    @classmethod
    def in_folder(cls, folder: Path, stem: str, format: str | None, order: str) -> "Destination":
        """The file `stem` in a folder, which is made if need be, with its format's extension."""
        from msadb.formats.write import OUTPUT_FORMATS, choose_format

        chosen = choose_format(None, format)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot make the folder {folder}: {error.strerror}. Choose another with -o."
            ) from None
        extension = next(iter(OUTPUT_FORMATS[chosen].extensions), ".phy")
        return cls(folder / f"{stem}{extension}", chosen, order)

    def check_not_input(self, inputs: list[Path]) -> None:
        """Refuse to replace a file that is being read."""
        for file in inputs:
            with suppress(OSError):
                if self.path and self.path.is_file() and self.path.samefile(file):
                    raise InputError(
                        f"The alignment would overwrite {file}. Choose another place with -o."
                    )

    def ordered(self, alignment: "Alignment") -> "Alignment":
        """The rows in the order that was asked for."""
        from msadb.core.alignment import as_internal

        whole = as_internal(alignment)
        if self.order == "input":
            return whole
        if whole.tree is None:
            notice("This run has no guide tree, so its rows stay in input order.")
            return whole
        return whole.take(whole.tree.leaf_order())

    def write(self, alignment: "Alignment") -> None:
        """Write the alignment, whole or not at all."""
        from msadb.workspace.export import write

        write(self.ordered(alignment), self.path or "-", self.format, monitor=ConsoleMonitor())


def deliver(
    workspace: "Workspace", run: "Run", destination: Destination, as_json: bool, quiet: bool
) -> None:
    """Write a new run's alignment, and print its record or a summary."""
    deliver_alignment(workspace.alignment(run), run.model_dump(mode="json"), destination, as_json)
    if not (quiet or as_json):
        tell(summary(run))


def deliver_alignment(
    alignment: "Alignment", record: dict[str, Any], destination: Destination, as_json: bool
) -> None:
    """With `--json` and no file, the rows go into the document, so that it stays the only one."""
    if as_json and destination.path is None:
        rows = [{"name": name, "row": row} for name, row in destination.ordered(alignment)]
        record = record | {"alignment": rows}
    else:
        destination.write(alignment)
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
    return (
        f"Run {run.run} ({run.method}, project {run.project}): "
        f"{counted(run.sequences, 'sequence')}{annotated}, {counted(run.columns, 'column')}; "
        f"{'already stored' if run.from_store else work}; {format_seconds(run.seconds)}.{proof}"
    )
