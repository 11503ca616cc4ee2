"""The commands for stored runs: `runs` and `show`."""

import shlex
from typing import TYPE_CHECKING, Annotated, Any

import typer

from msadb.cli import arguments as shared
from msadb.cli.console import notice, print_json, print_table, say, tell
from msadb.core.errors import InputError
from msadb.core.units import counted, format_seconds

if TYPE_CHECKING:
    from msadb.core.records import Provenance, Run
    from msadb.workspace.interface import Workspace

_LONGEST_VALUE, _LONGEST_CELL = 70, 40
_SHOWN_APART = {"members_digest", "from_store", "notices", "options", "changed_options", "note"}


def runs(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[PROJECT]", help="Default: every project.", show_default=False),
    ] = None,
    label: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="RUN TEXT", help="Name a run, for PROJECT:LABEL. '' removes it."),
    ] = None,
    note: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="RUN TEXT", help="Keep a note with a run. '' removes it."),
    ] = None,
    star: Annotated[
        list[str] | None,
        typer.Option(metavar="RUN", help="Protect a run, and let its project's name mean it."),
    ] = None,
    unstar: Annotated[
        list[str] | None, typer.Option(metavar="RUN", help="Take a run's star away.")
    ] = None,
    delete: Annotated[
        bool, typer.Option("--delete", help="Delete the runs that follow: --delete RUN...")
    ] = False,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """List stored runs, the newest first; or label, star or delete some."""
    names = names or []
    _check_names(names, delete)
    marks: list[tuple[str, dict[str, Any]]] = [(run, {"starred": True}) for run in star or []]
    marks += [(run, {"starred": False}) for run in unstar or []]
    texts: list[tuple[str, dict[str, Any]]] = [
        (given[0], {key: given[1]}) for key, given in (("label", label), ("note", note)) if given
    ]
    with shared.open_workspace(db) as workspace:
        # Every name is looked up first, since a star or a label changes what a name means.
        changes = [(workspace.record(run), values) for run, values in (*texts, *marks)]
        doomed = {found.run: found for found in map(workspace.record, names if delete else [])}
        marked = {run.run: workspace.mark(run, **values) for run, values in changes}
        if doomed:
            _delete(workspace, list(doomed.values()), as_json)
            return
        project = names[0] if names else None
        found = list(marked.values()) if marked and not project else workspace.runs(project)
    if as_json:
        print_json(found)
    elif not found:
        tell("There are no runs. `msadb align FILE` or `msadb run PROJECT` makes one.")
    else:
        _print_runs(found)


def _check_names(names: list[str], delete: bool) -> None:
    if delete and not names:
        raise InputError("Name the runs to delete, as in `msadb runs --delete 3 4`.")
    if len(names) > 1 and not delete:
        raise InputError(
            "`runs` lists one project or all. Put a name or a text with spaces in quotes."
        )
    if delete and len(names) > 1:
        from msadb.core.naming import run_number

        # `runs PROJECT --delete 3` must not also delete the run that PROJECT stands for.
        if ":" not in names[0] and run_number(names[0]) is None:
            raise InputError(
                f"Here {names[0]!r} would mean that project's newest run. Leave it out, or write "
                f"{names[0] + ':'!r} to delete that run too."
            )


def _delete(workspace: "Workspace", doomed: "list[Run]", as_json: bool) -> None:
    workspace.delete_runs(*doomed)
    if as_json:
        print_json(doomed)
    else:
        numbers = ", ".join(str(run.run) for run in doomed)
        tell(f"Deleted {counted(len(doomed), 'run')}: {numbers}.")


def _print_runs(found: "list[Run]") -> None:
    """Columns that are empty for every run are left out."""
    from msadb.core.run_words import option_words, state_words

    rows = [
        {
            "run": run.run,
            "*": "*" * run.starred,
            "label": _shortened(run.label, _LONGEST_CELL, "..."),
            "project": run.project,
            "method": run.method,
            "from": ", ".join(map(str, run.parents)),
            "sequences": run.sequences,
            "columns": run.columns,
            "time": format_seconds(run.seconds),
            "made": run.created,
            "options": " ".join(option_words(run)),
            "where": ", ".join(run.where),
            "state": ", ".join(state_words(run)),
            "note": _shortened(run.note, _LONGEST_CELL, "..."),
        }
        for run in found
    ]
    header = [title for title in rows[0] if any(row[title] != "" for row in rows)]
    titles = ["" if title == "*" else title for title in header]
    print_table(titles, ([row[title] for title in header] for row in rows))


def show(
    run: shared.RunName,
    methods: Annotated[
        bool,
        typer.Option(
            "--methods", help="Print a paragraph for a paper, and commands that repeat the run."
        ),
    ] = False,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Show a run's record, or how it was made."""
    with shared.open_workspace(db) as workspace:
        if methods:
            _print_provenance(_with_store(workspace.provenance(run), db), as_json)
            return
        record = workspace.record(run)
    if as_json:
        print_json(record)
        return
    fields = record.model_dump(exclude=_SHOWN_APART)
    fields["where"] = ", ".join(record.where)
    fields["parents"] = ", ".join(map(str, record.parents)) if len(record.parents) > 1 else ""
    rows = [(key.replace("_", " "), fields[key]) for key in fields if fields[key] not in (None, "")]
    rows += [(f"--set {key}", value) for key, value in record.options.items() if value is not None]
    print_table((), ((key, _shortened(value)) for key, value in rows))
    if record.note:
        say(f"note: {record.note}")
    for message in record.notices:
        say(f"notice: {message}")


def _with_store(found: "Provenance", db: str | None) -> "Provenance":
    """The exports must read the store that this command read. A password is never repeated."""
    from msadb.store.address import parse_address
    from msadb.workspace.location import is_server

    if not db or not (is_server(db) or parse_address(db).path):
        return found
    flag = f" --db {shlex.quote(db)}"
    commands = [line + flag * line.startswith("msadb export ") for line in found.commands]
    return found.model_copy(update={"commands": commands})


def _print_provenance(found: "Provenance", as_json: bool) -> None:
    from msadb.core.run_words import provenance_text

    for message in found.notices:
        notice(message)
    if as_json:
        print_json(found)
    else:
        say(provenance_text(found))


def _shortened(value: Any, most: int = _LONGEST_VALUE, mark: str = "... (see --json)") -> Any:
    if not isinstance(value, str | list | dict):
        return value
    text = " ".join(_in_words(value).split())
    return text if len(text) <= most else text[:most] + mark


def _in_words(value: Any) -> str:
    if isinstance(value, dict):
        parts = {key.replace("_", " "): _in_words(part) for key, part in value.items()}
        return ", ".join(f"{key} {part}" for key, part in parts.items() if part)
    if isinstance(value, list):
        return "; ".join(map(_in_words, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)
