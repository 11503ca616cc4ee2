"""The command `quality`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from msadb.cli import arguments as shared
from msadb.cli.console import print_columns, tell
from msadb.cli.progress import ConsoleMonitor
from msadb.core.units import counted

_TITLES = {
    "length": "length",
    "nearest_identity": "nearest",
    "consensus_identity": "consensus",
    "coverage": "coverage",
    "confidence": "confidence",
    "own_columns": "own columns",
    "flags": "flags",
    "name": "name",
}
_SHARES = ("nearest_identity", "consensus_identity", "coverage", "confidence")


def quality(
    run: shared.RunName,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write the table as TSV, or as CSV to a .csv file."),
    ] = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Find the sequences that spoil a run: unrelated, reversed, short, repeated or ambiguous."""
    from msadb.core.records import RowQuality
    from msadb.formats.metadata import write_columns

    with shared.open_workspace(db) as workspace, ConsoleMonitor() as monitor:
        found = workspace.quality(run, monitor=monitor)
    columns = {key: [getattr(row, key) for row in found.rows] for key in RowQuality.model_fields}
    columns["flags"] = [",".join(flags) for flags in columns["flags"]]
    if output is not None:
        write_columns(columns, output)
    if as_json:
        print(found.model_dump_json(indent=2, ensure_ascii=True))
        return
    if output is None:
        for key in _SHARES:
            columns[key] = ["-" if share is None else f"{share:.3f}" for share in columns[key]]
        print_columns(list(_TITLES.values()), [columns[key] for key in _TITLES])
    counts = Counter(flag for row in found.rows for flag in row.flags)
    flags = ", ".join(f"{count:,} {flag}" for flag, count in counts.items()) or "none flagged"
    tell(f"Run {found.run}: {counted(len(found.rows), 'row')}; {flags}.")
