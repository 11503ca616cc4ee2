"""The command `metadata`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from msadb.cli import arguments as shared
from msadb.cli.console import notice, print_json, tell
from msadb.cli.progress import ConsoleMonitor
from msadb.core.errors import InputError
from msadb.core.units import counted, listed

if TYPE_CHECKING:
    from msadb.core.records import MemberColumns, MetadataUpdate


def metadata(
    project: shared.ProjectName,
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]",
            help="CSV, TSV or Excel, with titles and a row for each sequence; - is stdin.",
            readable=False,
        ),
    ] = None,
    where: shared.Where = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write the table as TSV, or as CSV to a .csv file."),
    ] = None,
    encoding: shared.Encoding = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Store a table of facts about a project's sequences, for --where. Without FILE, print it."""
    from msadb.workspace import internal
    from msadb.workspace.inputs.metadata import as_tables

    if file is None:
        with shared.open_workspace(db) as workspace:
            _print_table(internal.member_columns(workspace, project, where), output, as_json)
        return
    if where or output:
        raise InputError("--where and -o are for printing the table. Leave them out, or the file.")
    tables = as_tables(file, ConsoleMonitor(), encoding)
    with shared.open_workspace(db) as workspace:
        _report(workspace.set_metadata(project, tables), as_json)


def _print_table(found: "MemberColumns", output: Path | None, as_json: bool) -> None:
    from msadb.cli.tables import deliver_table

    for message in found.notices:
        notice(message)
    deliver_table({"name": found.names, "length": found.lengths, **found.fields}, output, as_json)


def _report(update: "MetadataUpdate", as_json: bool) -> None:
    for message in update.notices:
        notice(message)
    if rows := update.unmatched_rows:
        notice(f"No sequence was found for {counted(len(rows), 'row')}: {listed(rows)}.")
    if members := update.unmatched_members:
        notice(f"No row was found for {counted(len(members), 'sequence')}: {listed(members)}.")
    if as_json:
        print_json(update)
    else:
        tell(f"Set {listed(update.fields, 12)} for {counted(update.matched, 'sequence')}.")
