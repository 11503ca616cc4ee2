"""The commands that make runs: `align` and `run`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from msadb.cli import arguments as shared
from msadb.cli.console import print_json, tell
from msadb.cli.progress import ConsoleMonitor
from msadb.cli.results import Destination, deliver, export_options, summary
from msadb.core.errors import InputError

if TYPE_CHECKING:
    from msadb.workspace.interface import Workspace

_METHOD_HELP = "The method; `msadb methods` lists them."


def method_flag(more_help: str = "") -> Any:
    def complete(incomplete: str) -> list[str]:
        from msadb.methods.registry import method_names

        return [name for name in method_names() if name.startswith(incomplete)]

    return typer.Option("--method", "-m", help=_METHOD_HELP + more_help, autocompletion=complete)


def align(
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FILE...",
            help="Sequences in any common format, or a folder; - is stdin.",
            readable=False,
        ),
    ] = None,
    output: shared.Output = None,
    method: Annotated[str, method_flag()] = "auto",
    to: Annotated[
        str | None,
        typer.Option(
            "--to",
            metavar="FILE|RUN",
            help="Add the sequences to this alignment, or align them to this one sequence.",
        ),
    ] = None,
    keep_length: shared.KeepLength = False,
    project: Annotated[
        str | None,
        typer.Option(
            "--project",
            "-p",
            help="Add the sequences to this project. Default: one that mirrors the file.",
        ),
    ] = None,
    run_label: shared.Label = "",
    each: Annotated[
        bool, typer.Option("--each", help="Align each file alone, into the folder given by -o.")
    ] = False,
    annotations: Annotated[
        list[Path] | None,
        typer.Option(
            "--annotations",
            "-a",
            metavar="FILE",
            help="Helices, strands, domains or motifs, as for `msadb annotate`. With --each, a "
            "folder whose files are named like the inputs.",
            readable=False,
        ),
    ] = None,
    settings: shared.Settings = None,
    format: shared.OutputFormat = None,
    drop_empty: shared.DropEmpty = False,
    names: shared.Names = None,
    name_map: shared.NameMap = None,
    stops: shared.Stops = "keep",
    threshold: shared.Threshold = None,
    order: shared.RowOrder = "input",
    input_format: shared.InputFormat = None,
    encoding: shared.Encoding = None,
    trim_quality: shared.TrimQuality = None,
    alphabet: shared.AlphabetName = None,
    threads: shared.Threads = None,
    memory: shared.Memory = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
    quiet: shared.Quiet = False,
    db: shared.Database = None,
) -> None:
    """Align sequences, reusing every stored pair."""
    files, values = shared.files_or_stdin(files), shared.parse_settings(settings)
    alphabet = values.pop("alphabet", alphabet)
    label, files = shared.file_label(files[0]), shared.files_in_folders(files, encoding)
    written = export_options(names, name_map, stops, drop_empty, threshold)
    if keep_length and to is None:
        raise InputError("--keep-length keeps an existing alignment's columns. Name it with --to.")
    if each and to is not None:
        raise InputError(
            "--each and --to do not go together. Run `msadb align --to` for each file."
        )
    if each:
        from msadb.cli.each import EachRequest, align_each

        request = EachRequest(
            method,
            values,
            project,
            alphabet,
            input_format,
            format,
            order,
            written,
            annotations or [],
            encoding,
            trim_quality,
            run_label,
        )
        align_each(files, output, request, db, threads, memory, scheduler, as_json, quiet)
        return
    from msadb.workspace.inputs.annotations import as_entry_sets

    destination = Destination.checked(output, format, order, written)
    destination.check_not_input([*files, *(annotations or []), *([Path(to)] if to else [])])
    values |= {"keep_length": True} if keep_length else {}
    sequences = shared.read_files(files, input_format, encoding, trim_quality, quiet)
    with shared.open_for_aligning(db, threads, memory, scheduler) as workspace:
        with ConsoleMonitor(quiet) as monitor:
            run = workspace.align(
                sequences,
                method,
                to=None
                if to is None
                else shared.run_or_alignment(to, db, monitor, alphabet, encoding),
                project=project,
                label=label,
                run_label=run_label,
                annotations=as_entry_sets(annotations, monitor, encoding=encoding),
                alphabet=alphabet,
                monitor=monitor,
                **shared.method_options(workspace, "extend" if to else method, values),
            )
        deliver(workspace, run, destination, as_json, quiet)


def run(
    project: shared.ProjectName,
    methods: Annotated[
        list[str] | None, method_flag(" Repeat it for several; default: auto.")
    ] = None,
    output: shared.Output = None,
    where: shared.Where = None,
    label: shared.Label = "",
    detach: Annotated[
        bool, typer.Option("--detach", help="Queue a job and return; see `msadb jobs`.")
    ] = False,
    settings: shared.Settings = None,
    format: shared.OutputFormat = None,
    drop_empty: shared.DropEmpty = False,
    names: shared.Names = None,
    name_map: shared.NameMap = None,
    stops: shared.Stops = "keep",
    threshold: shared.Threshold = None,
    order: shared.RowOrder = "input",
    alphabet: shared.AlphabetName = None,
    threads: shared.Threads = None,
    memory: shared.Memory = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
    quiet: shared.Quiet = False,
    db: shared.Database = None,
) -> None:
    """Align what a project holds now, or the part of it that --where chooses.

    With several methods, each takes the options that it knows, and -o names a folder.
    """
    methods, values = list(dict.fromkeys(methods or ["auto"])), shared.parse_settings(settings)
    alphabet = values.pop("alphabet", alphabet)
    written = export_options(names, name_map, stops, drop_empty, threshold)
    subset: dict[str, Any] = {"where": where or (), "alphabet": alphabet}
    if detach and (output or format or written != export_options()):
        raise InputError("--detach writes no file. Once the job is done, use `msadb export RUN`.")
    opener = shared.open_for_aligning if output or len(methods) == 1 else shared.open_workspace
    with opener(db, threads, memory, scheduler) as workspace:
        if len(methods) == 1 and not detach:
            destination = Destination.checked(output, format, order, written)
            options = shared.method_options(workspace, methods[0], values)
            with ConsoleMonitor(quiet) as monitor:
                made = workspace.run(
                    project, methods[0], label=label, monitor=monitor, **subset, **options
                )
            deliver(workspace, made, destination, as_json, quiet)
            return

        requests = {}
        for method, method_values in _options_by_method(workspace, methods, values).items():
            requests[method] = shared.method_options(workspace, method, method_values)
            workspace.estimate(project, method, **subset, **requests[method])
        if detach:
            from msadb.cli.jobs import announce

            jobs = [
                workspace.submit(project, method, label=label, **subset, **requests[method])
                for method in methods
            ]
            announce(jobs, as_json, quiet)
            return
        records = []
        for method, options in requests.items():
            target = output and Destination.in_folder(output, method, format, order, written)
            with ConsoleMonitor(quiet) as monitor:
                made = workspace.run(
                    project, method, label=label, monitor=monitor, **subset, **options
                )
            if target:
                target.write(workspace.alignment(made))
            if not (quiet or as_json):
                tell(summary(made))
            records.append(made)
        if as_json:
            print_json(records)


def _options_by_method(
    workspace: "Workspace", methods: list[str], values: dict[str, Any]
) -> dict[str, dict[str, Any]]:
    """Give each method the options that it has. A single method gets all, and checks them."""
    if len(methods) == 1:
        return {methods[0]: values}
    known = {method: workspace.method(method).options for method in methods}
    for key in values:
        if not any(key in accepted for accepted in known.values()):
            raise InputError(
                f"None of these methods has an option {key!r}. See `msadb methods METHOD`."
            )
    return {
        method: {key: value for key, value in values.items() if key in accepted}
        for method, accepted in known.items()
    }
