"""The commands that build on existing alignments: `extend`, `refine` and `merge`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from msadb.cli import arguments as shared
from msadb.cli.aligning import method_flag
from msadb.cli.console import notice
from msadb.cli.progress import ConsoleMonitor
from msadb.cli.results import Destination, deliver, export_options

if TYPE_CHECKING:
    from msadb.core.records import Run


def extend(
    project: shared.ProjectName,
    parent: Annotated[
        str | None,
        typer.Option("--from", metavar="RUN", help="Default: the newest that is of no subset."),
    ] = None,
    keep_length: shared.KeepLength = False,
    label: shared.Label = "",
    output: shared.Output = None,
    settings: shared.Settings = None,
    format: shared.OutputFormat = None,
    drop_empty: shared.DropEmpty = False,
    names: shared.Names = None,
    name_map: shared.NameMap = None,
    stops: shared.Stops = "keep",
    threshold: shared.Threshold = None,
    threads: shared.Threads = None,
    memory: shared.Memory = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
    quiet: shared.Quiet = False,
    db: shared.Database = None,
) -> None:
    """Add a project's new sequences to an existing alignment, without moving its rows."""
    written = export_options(names, name_map, stops, drop_empty, threshold)
    destination = Destination.checked(output, format, options=written)
    options = {"keep_length": keep_length} | shared.parse_settings(settings)
    with shared.open_for_aligning(db, threads, memory, scheduler) as workspace:
        with ConsoleMonitor(quiet) as monitor:
            run = workspace.extend(project, parent, label=label, monitor=monitor, **options)
        if run.parent and not run.from_store:
            _report_nothing_new(run, workspace.record(run.parent))
        deliver(workspace, run, destination, as_json, quiet)


def _report_nothing_new(run: "Run", parent: "Run") -> None:
    """Whoever repeats `extend` with the option that a notice advised must learn that it is late."""
    if parent.out_of_date or parent.sequences != run.sequences:
        return
    again = (
        f" To add its newest sequences again with other options, give --from {parent.parent}."
        if parent.method == "extend" and parent.parent
        else ""
    )
    notice(f"Run {parent.run} already holds every sequence, so no row was added or moved.{again}")


def refine(
    run: shared.RunName,
    columns: Annotated[
        str | None, typer.Option(metavar="FROM-TO", help="Realign only these columns.")
    ] = None,
    rows: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Move only this sequence. Repeat it for several."),
    ] = None,
    method: Annotated[str | None, method_flag(" It realigns the region; default: auto.")] = None,
    label: shared.Label = "",
    output: shared.Output = None,
    settings: shared.Settings = None,
    format: shared.OutputFormat = None,
    drop_empty: shared.DropEmpty = False,
    names: shared.Names = None,
    name_map: shared.NameMap = None,
    stops: shared.Stops = "keep",
    threshold: shared.Threshold = None,
    order: shared.RowOrder = "input",
    threads: shared.Threads = None,
    memory: shared.Memory = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
    quiet: shared.Quiet = False,
    db: shared.Database = None,
) -> None:
    """Improve any run by iterative refinement, or realign a region of it, as a new run."""
    written = export_options(names, name_map, stops, drop_empty, threshold)
    destination = Destination.checked(output, format, order, written)
    with shared.open_for_aligning(db, threads, memory, scheduler) as workspace:
        with ConsoleMonitor(quiet) as monitor:
            owner = method or ("auto" if columns or rows else "refine")
            options = shared.method_options(workspace, owner, shared.parse_settings(settings))
            options = {"columns": columns, "rows": rows or None, "method": method} | options
            refined = workspace.refine(run, label=label, monitor=monitor, **options)
        deliver(workspace, refined, destination, as_json, quiet)


def merge(
    alignments: Annotated[
        list[str], typer.Argument(metavar="FILE|RUN...", help="Two alignments or more.")
    ],
    project: Annotated[
        str | None,
        typer.Option(
            "--project", "-p", help="Add the sequences to this project. Default: an automatic one."
        ),
    ] = None,
    label: shared.Label = "",
    output: shared.Output = None,
    settings: shared.Settings = None,
    format: shared.OutputFormat = None,
    drop_empty: shared.DropEmpty = False,
    names: shared.Names = None,
    name_map: shared.NameMap = None,
    stops: shared.Stops = "keep",
    threshold: shared.Threshold = None,
    order: shared.RowOrder = "input",
    encoding: shared.Encoding = None,
    alphabet: shared.AlphabetName = None,
    threads: shared.Threads = None,
    memory: shared.Memory = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
    quiet: shared.Quiet = False,
    db: shared.Database = None,
) -> None:
    """Join alignments into one, in which each keeps its columns as they are."""
    written = export_options(names, name_map, stops, drop_empty, threshold)
    destination = Destination.checked(output, format, order, written)
    destination.check_not_input(list(map(Path, alignments)))
    options = shared.parse_settings(settings)
    alphabet = options.pop("alphabet", alphabet)
    with shared.open_for_aligning(db, threads, memory, scheduler) as workspace:
        with ConsoleMonitor(quiet) as monitor:
            bases = [
                shared.run_or_alignment(a, db, monitor, alphabet, encoding) for a in alignments
            ]
            run = workspace.merge(
                bases, project=project, label=label, alphabet=alphabet, monitor=monitor, **options
            )
        deliver(workspace, run, destination, as_json, quiet)
