"""The commands that look things up: runs, pairs and methods."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from msadb.cli import arguments as shared
from msadb.cli.console import notice, print_json, print_table, say, tell
from msadb.cli.progress import ConsoleMonitor
from msadb.cli.results import Destination, deliver_alignment
from msadb.core.errors import InputError
from msadb.core.units import counted, format_ranges, format_seconds

if TYPE_CHECKING:
    from msadb.core.records import MethodInfo, Run

_LONGEST_VALUE = 70


def runs(
    project: Annotated[
        str | None, typer.Argument(metavar="[PROJECT]", help="Default: every project.")
    ] = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """List stored runs, the newest first."""
    with shared.open_workspace(db) as workspace:
        found = workspace.runs(project)
    if as_json:
        print_json(found)
    elif not found:
        tell("There are no runs. `msadb align FILE` or `msadb run PROJECT` makes one.")
    else:
        header = ("run", "project", "method", "sequences", "columns", "time", "made", "")
        rows = (
            (r.run, r.project, r.method, r.sequences, r.columns, *_cost_and_state(r)) for r in found
        )
        print_table(header, rows)


def _cost_and_state(run: "Run") -> tuple[Any, ...]:
    marks = {
        "reference": run.reference,
        "stopped": not run.complete,
        "out of date": run.out_of_date,
    }
    return format_seconds(run.seconds), run.created, ", ".join(m for m in marks if marks[m])


def show(run: shared.RunNumber, as_json: shared.AsJson = False, db: shared.Database = None) -> None:
    """Show a run's record."""
    with shared.open_workspace(db) as workspace:
        record = workspace.record(run)
    if as_json:
        print_json(record)
        return
    fields = record.model_dump(exclude={"members_digest", "from_store", "notices", "options"})
    rows = [(key.replace("_", " "), value) for key, value in fields.items() if value is not None]
    rows += [(f"--set {key}", value) for key, value in record.options.items() if value is not None]
    print_table((), ((key, _shortened(value)) for key, value in rows))
    for message in record.notices:
        say(f"notice: {message}")


def _shortened(value: Any) -> Any:
    if not isinstance(value, str | list | dict):
        return value
    text = " ".join(str(value).split())
    return text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}... (see --json)"


def export(
    run: shared.RunNumber,
    output: shared.Output = None,
    format: shared.OutputFormat = None,
    order: shared.RowOrder = "input",
    min_confidence: Annotated[
        float | None,
        typer.Option(min=0, max=1, metavar="P", help="Drop columns of lower confidence."),
    ] = None,
    max_gaps: Annotated[
        float | None,
        typer.Option(min=0, max=1, metavar="SHARE", help="Drop columns with a larger gap share."),
    ] = None,
    annotations: Annotated[
        Literal["columns", "residues"] | None,
        typer.Option(
            help="Write instead the segments that the run used, as gff3, bed or table, with "
            "positions that count columns or residues."
        ),
    ] = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Write a stored run's alignment, optionally trimmed by confidence or gaps."""
    from msadb.core.alignment import as_internal

    if annotations:
        if min_confidence is not None or max_gaps is not None or as_json:
            raise InputError(
                "--annotations writes the segments of the whole run, as text. "
                "Leave out --min-confidence, --max-gaps and --json."
            )
        target, in_columns = output or Path("-"), annotations == "columns"
        with shared.open_workspace(db) as workspace, ConsoleMonitor(True) as monitor:
            workspace.export_annotations(
                run, target, in_columns=in_columns, format=format, monitor=monitor
            )
        return
    destination = Destination.checked(output, format, order)
    with shared.open_workspace(db) as workspace:
        alignment = as_internal(workspace.alignment(run))
        record = workspace.record(run).model_dump(mode="json")
    if min_confidence is not None or max_gaps is not None:
        kept = alignment.trusted_columns(min_confidence, max_gaps)
        record["kept_columns"] = numbers = (kept.nonzero()[0] + 1).tolist()
        notice(
            f"Kept {len(numbers):,} of {counted(alignment.width, 'column')}: "
            f"{format_ranges(numbers) or 'none'}."
        )
        alignment = alignment.keep_columns(kept)
    deliver_alignment(alignment, record, destination, as_json)


def pair(
    project: shared.ProjectName,
    first: Annotated[str, typer.Argument(metavar="A", help="A header, or its first word.")],
    second: Annotated[str, typer.Argument(metavar="B", help="Another.")],
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="mode (global, overlap, local), scheme, matrix, gap_open, gap_extend.",
        ),
    ] = None,
    output: shared.Output = None,
    format: shared.OutputFormat = None,
    alphabet: shared.AlphabetName = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Show the optimal alignment of two of a project's sequences."""
    from msadb.core.alignment import Alignment
    from msadb.core.alphabet import Alphabet

    destination = Destination.checked(output, format)
    options = shared.read_option_files(shared.parse_settings(settings), ["matrix"])
    with shared.open_workspace(db) as workspace:
        found = workspace.pair(project, first, second, **{"alphabet": alphabet, **options})
    if output or not as_json:
        rows = zip(found.names, found.rows, strict=True)
        destination.write(Alignment.from_rows(rows, Alphabet(found.alphabet)))
    if as_json:
        print_json(found)
    else:
        tell(
            f"Score {found.score:g} ({found.mode}); {found.identical:,} of {found.matched:,} "
            f"matched positions are identical; {'reused' if found.pairs_reused else 'computed'}."
        )


def methods(
    name: Annotated[
        str | None, typer.Argument(metavar="[METHOD]", help="Show this method's options.")
    ] = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """List the methods, or one method's options."""
    with shared.open_workspace(db) as workspace:
        found = workspace.methods() if name is None else workspace.method(name)
    if as_json:
        print_json(found)
    elif isinstance(found, list):
        print_table(("method", ""), ((method.name, method.summary) for method in found))
        tell("`msadb methods METHOD` shows a method's options.")
    else:
        print_options(found)


def print_options(method: "MethodInfo") -> None:
    """Each option with its values, its default and its help."""
    say(f"{method.name}: {method.summary}")
    for key, schema in method.options.items():
        kinds = [kind for kind in schema.get("anyOf", [schema]) if kind.get("type") != "null"]
        shapes = [shape for kind in kinds for shape in _shapes(kind)]
        default = schema.get("default")
        shown = str(default).lower() if isinstance(default, bool) else default
        usual = "" if default is None else f"  (default: {shown})"
        say(f"\n  --set {key}={'|'.join(shapes)}{usual}")
        indent = " " * 6
        text = schema.get("description", "")
        say(textwrap.fill(text, 90, initial_indent=indent, subsequent_indent=indent))


def _shapes(kind: dict[str, Any]) -> list[str]:
    if "enum" in kind or "const" in kind:
        return [str(choice) for choice in kind.get("enum", [kind.get("const")])]
    return ["true", "false"] if kind.get("type") == "boolean" else [kind.get("type", "").upper()]
