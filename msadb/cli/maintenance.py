"""The `db` commands, which check, back up, upgrade and copy a whole store."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from msadb.cli import arguments as shared
from msadb.cli.console import print_json, say, tell
from msadb.cli.progress import ConsoleMonitor
from msadb.core.errors import InputError
from msadb.core.units import counted, format_bytes, format_ranges

app = typer.Typer(rich_markup_mode=None, add_completion=False)
_db = typer.Typer(rich_markup_mode=None, no_args_is_help=True)
app.add_typer(_db, name="db", help="Check, back up, upgrade or copy the store.")


@_db.command()
def check(as_json: shared.AsJson = False, db: shared.Database = None) -> None:
    """Look for damage in the whole store. Exits with 1 if there is any."""
    with shared.open_workspace(db) as workspace:
        found = workspace.check()
    if as_json:
        print_json(found)
    else:
        for problem in found.problems:
            say(problem)
        counts = {"project": found.projects, "sequence": found.sequences, "run": found.runs}
        contents = ", ".join(counted(count, noun) for noun, count in counts.items())
        verdict = "is intact" if found.ok else f"has {counted(len(found.problems), 'problem')}"
        say(f"The store {verdict}: {contents}, {counted(found.pairs, 'pair')}.")
    raise typer.Exit(0 if found.ok else 1)


@_db.command()
def backup(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="A new file. Default: msadb-DATE-TIME.sqlite."),
    ] = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Write the store to one file. It may be in use meanwhile, and the file is a store too."""
    from msadb.store.address import is_keyword_form
    from msadb.store.backup import back_up
    from msadb.workspace.location import open_store

    file = file or Path(f"msadb-{datetime.now():%Y%m%d-%H%M%S}.sqlite")
    if ":/" in str(file)[2:] or is_keyword_form(str(file)):  # It may hold a password.
        raise InputError("A backup is a file. `msadb db copy` fills another database.")
    if file.exists():
        raise InputError(f"{file} exists, and was left alone. Name a new file.")
    with (
        open_store(db, "db backup", prepare=False, must_exist=True) as store,
        ConsoleMonitor() as monitor,
    ):
        back_up(store, file, monitor)
    if as_json:
        print_json({"file": str(file), "bytes": file.stat().st_size})
    else:
        tell(f"Wrote {file} ({format_bytes(file.stat().st_size)}). Open it with --db.")


@_db.command()
def upgrade(as_json: shared.AsJson = False, db: shared.Database = None) -> None:
    """Bring the store to this version's format. Stop its servers and workers first."""
    from msadb.store import migration
    from msadb.store.schema import REVISION
    from msadb.workspace.location import open_store

    with open_store(db, "db upgrade", prepare=False) as store:
        old = migration.upgrade(store)
    if as_json:
        print_json({"from": old, "to": REVISION})
    else:
        when = "already" if old == REVISION else "now"
        tell(f"The store {store.name} {when} has format {REVISION}.")


@_db.command()
def copy(
    target: Annotated[
        str,
        typer.Argument(
            metavar="TARGET",
            help="A new file, or an empty PostgreSQL database. With --project, any store.",
        ),
    ],
    project: Annotated[
        str | None,
        typer.Option(
            "--project", "-p", metavar="NAME", help="Copy only this one, with its runs and history."
        ),
    ] = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Copy one project to another store, or the whole store with its pairs, jobs and tokens."""
    from msadb.store.copying import copy_store
    from msadb.workspace.location import open_store

    if not target:
        raise InputError("The target is empty. Name a new file or a PostgreSQL database.")
    if project is not None:
        _copy_project(db, target, project, as_json)
        return
    with (
        open_store(db, "db copy", must_exist=True) as source,
        open_store(target, "db copy") as destination,
        ConsoleMonitor() as monitor,
    ):
        counts = copy_store(source, destination, monitor)
    if as_json:
        print_json({"target": destination.name, "rows": counts})
    else:
        tell(
            f"Copied {counted(counts['projects'], 'project')}, {counted(counts['runs'], 'run')} "
            f"and the cache to {destination.name}."
        )


def _copy_project(db: str | None, target: str, project: str, as_json: bool) -> None:
    from msadb.store.project_copy import copy_project
    from msadb.store.projects import find_project
    from msadb.workspace.location import open_store

    with open_store(db, "db copy", must_exist=True) as source:
        with source.reading() as connection:  # A wrong name must leave no empty store behind.
            size = find_project(connection, project).size
        with open_store(target, "db copy") as destination, ConsoleMonitor() as monitor:
            numbers = copy_project(source, destination, project, monitor)
    if as_json:
        print_json({"target": destination.name, "project": project, "runs": numbers})
        return
    contents = f"{counted(size, 'sequence')} and {counted(len(numbers), 'run')}"
    tell(f"Copied {project}, with {contents}, to {destination.name}.")
    if any(old != new for old, new in numbers.items()):
        tell(f"Its runs there are {format_ranges(list(numbers.values()))}.")
