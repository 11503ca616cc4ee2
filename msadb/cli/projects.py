"""The commands that manage projects."""

from pathlib import Path
from typing import Annotated

import typer

from msadb.cli import arguments as shared
from msadb.cli.console import notice, print_columns, print_json, print_json_rows, print_table, tell
from msadb.cli.progress import ConsoleMonitor
from msadb.core.errors import InputError
from msadb.core.units import counted


def add(
    project: shared.ProjectName,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILE...", help="Sequences; - is stdin.", readable=False),
    ] = None,
    replace: Annotated[
        bool,
        typer.Option("--replace", help="A changed sequence supersedes the member of its name."),
    ] = False,
    input_format: shared.InputFormat = None,
    encoding: shared.Encoding = None,
    trim_quality: shared.TrimQuality = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Add sequences to a project, creating it if needed."""
    from msadb.workspace.internal import followed

    given = shared.read_files(
        shared.files_or_stdin(files), input_format, encoding, trim_quality, quiet=False
    )
    with shared.open_workspace(db) as workspace, ConsoleMonitor() as monitor:
        added = followed(workspace, monitor).add(project, given, replace=replace)
    for message in added.notices:
        notice(message)
    if as_json:
        print_json(added)
    else:
        replaced = f", {added.replaced:,} replaced" if added.replaced else ""
        tell(
            f"{added.added:,} added, {added.unchanged:,} already there{replaced}. "
            f"{project} holds {counted(added.sequences, 'sequence')}."
        )


def remove(
    project: shared.ProjectName,
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="NAME...", help="Whole headers, or their first words."),
    ] = None,
    members: Annotated[
        list[int] | None,
        typer.Option("--member", metavar="ID", help="A member's number, for names that repeat."),
    ] = None,
    where: shared.Where = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Remove sequences from a project. Earlier runs keep them."""
    if not (names or members or where):
        raise InputError(
            "Name the sequences to remove, or choose them with --where. "
            "`msadb projects --delete` deletes a whole project."
        )
    with shared.open_workspace(db) as workspace:
        before = workspace.project(project).sequences
        left = workspace.remove(project, *(names or []), *(members or []), where=where or ())
    if as_json:
        print_json(left)
    else:
        size = counted(left.sequences, "sequence")
        tell(f"{before - left.sequences:,} removed. {project} now holds {size}.")


def projects(
    rename: Annotated[
        tuple[str, str] | None, typer.Option(metavar="OLD NEW", help="Rename a project.")
    ] = None,
    delete: Annotated[
        str | None,
        typer.Option(metavar="PROJECT", help="Delete a project with its sequences and runs."),
    ] = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """List, rename or delete projects."""
    with shared.open_workspace(db) as workspace:
        if rename:
            workspace.rename_project(*rename)
        if delete is not None:
            workspace.delete_project(delete)
        found = workspace.projects()
    if as_json:
        print_json(found)
    elif not found:
        tell("There are no projects. `msadb align FILE` or `msadb add PROJECT FILE` makes one.")
    else:
        print_table(
            ("project", "sequences", "runs", "last used", "automatic"),
            (
                (project.name, project.sequences, project.runs, project.updated, project.automatic)
                for project in found
            ),
        )


def sequences(
    project: shared.ProjectName,
    search: Annotated[
        str, typer.Option(metavar="TEXT", help="List only headers that hold this text.")
    ] = "",
    where: shared.Where = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write them as FASTA; - is stdout."),
    ] = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """List a project's sequences, or write them out."""
    from msadb.workspace.internal import member_columns

    with shared.open_workspace(db) as workspace:
        if output is not None:
            from msadb.formats.output import atomic_output

            with atomic_output(output) as stream:
                for sequence in workspace.sequences(project, where=where or ()):
                    stream.write(f">{sequence.name}\n{sequence.residues}\n".encode())
            return
        found = member_columns(workspace, project, where, search=search, with_fields=False)
    for message in found.notices:
        notice(message)
    if as_json:
        print_json_rows({"member": found.members, "name": found.names, "length": found.lengths})
    else:
        print_columns(("member", "length", "name"), (found.members, found.lengths, found.names))
