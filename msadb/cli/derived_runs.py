"""The commands that build on an earlier run: `extend` and `refine`."""

from typing import Annotated

import typer

from msadb.cli import arguments as shared
from msadb.cli.progress import ConsoleMonitor
from msadb.cli.results import Destination, deliver, export_options


def extend(
    project: shared.ProjectName,
    parent: Annotated[
        str | None,
        typer.Option("--from", metavar="RUN", help="Default: the project's newest run."),
    ] = None,
    keep_length: Annotated[
        bool,
        typer.Option("--keep-length", help="Keep the columns; drop and record what does not fit."),
    ] = False,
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
    with shared.open_workspace(db, threads, memory, scheduler) as workspace:
        with ConsoleMonitor(quiet) as monitor:
            run = workspace.extend(project, parent, label=label, monitor=monitor, **options)
        deliver(workspace, run, destination, as_json, quiet)


def refine(
    run: shared.RunName,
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
    """Improve any run by iterative refinement, as a new run."""
    written = export_options(names, name_map, stops, drop_empty, threshold)
    destination = Destination.checked(output, format, order, written)
    with shared.open_workspace(db, threads, memory, scheduler) as workspace:
        with ConsoleMonitor(quiet) as monitor:
            options = shared.method_options(workspace, "refine", shared.parse_settings(settings))
            refined = workspace.refine(run, label=label, monitor=monitor, **options)
        deliver(workspace, refined, destination, as_json, quiet)
