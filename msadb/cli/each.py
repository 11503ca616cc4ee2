"""`align --each`: many families in one process, several at a time."""

from collections import Counter
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import typer

from msadb.cli import arguments as shared
from msadb.cli.console import notice, print_json, tell
from msadb.cli.progress import ConsoleMonitor
from msadb.cli.results import Destination
from msadb.core.errors import InputError, MsadbError, StoreError
from msadb.core.records import Run
from msadb.core.resources import Resources
from msadb.core.units import counted, listed
from msadb.formats.export import ExportOptions
from msadb.workspace.inputs.annotations import as_entry_sets
from msadb.workspace.location import chosen_target, is_server

_POLL_SECONDS = 0.2
_SAVE_SECONDS = 0.8
# Families in flight on a cluster, which may still be growing when the command starts.
_FEWEST_AT_ONCE, _MOST_AT_ONCE = 32, 256


@dataclass(frozen=True)
class EachRequest:
    """What is the same for every file."""

    method: str
    values: dict[str, Any]
    project: str | None
    alphabet: str | None
    input_format: str | None
    format: str | None
    order: str
    written: ExportOptions
    annotations: list[Path]
    encoding: str | None
    trim_quality: int | None
    run_label: str


def align_each(
    files: list[Path],
    folder: Path | None,
    request: EachRequest,
    db: str | None,
    threads: int | None,
    memory: str | None,
    scheduler: str | None,
    as_json: bool,
    quiet: bool,
) -> None:
    """One alignment per file. A bad file is reported and does not stop the others."""
    destinations = _destinations(files, folder, request)
    annotations = _annotation_files(files, request.annotations)
    total_threads = Resources.chosen(threads).threads
    at_once = min(total_threads, len(files))
    family_threads, cluster = total_threads // at_once, None
    if scheduler and not is_server(chosen_target(db)):
        from msadb.jobs.cluster import Cluster

        cluster = Cluster(scheduler)
        # Fewer families than threads would leave threads idle, so then their pairs are spread.
        cluster.whole_families = len(files) >= cluster.threads()
        if cluster.whole_families:
            at_once = min(len(files), _MOST_AT_ONCE, max(_FEWEST_AT_ONCE, 2 * cluster.threads()))
    monitors = {file: ConsoleMonitor(True, f"{file}: ") for file in files}
    with shared.open_for_aligning(db, family_threads, memory, cluster or scheduler) as workspace:
        workspace.method(request.method)
        options = shared.method_options(workspace, request.method, request.values)

        def align_file(file: Path) -> Run:
            run = workspace.align(
                shared.read_files(
                    [file], request.input_format, request.encoding, request.trim_quality
                ),
                request.method,
                project=request.project,
                label=shared.file_label(file),
                run_label=request.run_label,
                annotations=as_entry_sets(
                    annotations[file], monitors[file], encoding=request.encoding
                ),
                alphabet=request.alphabet,
                monitor=monitors[file],
                **options,
            )
            destinations[file].write(workspace.alignment(run))
            return run

        # The largest go first, so that no thread is left alone with one at the end.
        sizes = {file: (file.stat().st_size if file.is_file() else 0) ** 2 + 1 for file in files}
        queue = sorted(files, key=sizes.__getitem__, reverse=True) if at_once > 1 else files
        pool = ThreadPoolExecutor(at_once)
        futures = {pool.submit(align_file, file): file for file in queue}
        runs: dict[Path, Run] = {}
        failures: list[MsadbError] = []
        try:
            with ConsoleMonitor(quiet) as progress:
                progress.begin(f"Aligning {counted(len(files), 'file')}", sum(sizes.values()))
                while futures:
                    finished, _ = wait(futures, _POLL_SECONDS, FIRST_COMPLETED)
                    for future in finished:
                        file = futures.pop(future)
                        try:
                            runs[file] = future.result()
                        except StoreError:
                            raise
                        except MsadbError as error:
                            _report(file, error)
                            failures.append(error)
                        progress.advance(sizes[file])
                    progress.advance(0)
        finally:
            running = [future for future in futures if not future.cancel()]
            for monitor in monitors.values():
                monitor.cancel()
            wait(running, _SAVE_SECONDS)

    if as_json:
        print_json([runs[f].model_dump(mode="json") | {"file": str(f)} for f in files if f in runs])
    elif not quiet:
        computed = sum(run.pairs_computed for run in runs.values())
        reused = sum(run.pairs_reused for run in runs.values())
        tell(
            f"Aligned {len(runs):,} of {counted(len(files), 'file')} into {folder}; "
            f"{counted(computed, 'pair')} computed, {reused:,} reused."
        )
    if failures:
        raise typer.Exit(max(error.exit_code for error in failures))


def _report(file: Path, error: MsadbError) -> None:
    tell(f"error: {error}" if str(file) in str(error) else f"error: {file}: {error}")


def _annotation_files(files: list[Path], given: list[Path]) -> dict[Path, list[Path]]:
    """Each input's annotations: in a folder, the files of its stem. A plain file serves all."""
    for_all = [path for path in given if not path.is_dir()]
    by_stem: dict[str, list[Path]] = {}
    inputs = {file.resolve() for file in files} if given else set()
    for folder in (path for path in given if path.is_dir()):
        try:
            found = sorted(path for path in folder.iterdir() if path.is_file())
        except OSError as error:
            raise InputError(f"Cannot list {folder}: {error.strerror}. Name another.") from None
        for path in found:
            if path.resolve() not in inputs:
                by_stem.setdefault(shared.file_label(path), []).append(path)
    chosen = {file: for_all + by_stem.get(shared.file_label(file), []) for file in files}
    bare = [shared.file_label(file) for file in files if not chosen[file]]
    if given and len(bare) == len(files):
        raise InputError(
            f"No file in {given[0]} is named like an input. For {files[0].name}, the "
            f"annotations would be in {bare[0]}.gff3, or the same with another extension."
        )
    if given and bare:
        notice(f"No annotations for {counted(len(bare), 'file')}: {listed(bare)}.")
    return chosen


def _destinations(
    files: list[Path], folder: Path | None, request: EachRequest
) -> dict[Path, Destination]:
    if folder is None:
        raise InputError("--each writes one file per input. Name their folder with -o.")
    stems = {file: shared.file_label(file) for file in files}
    shared_stems = [stem for stem, count in Counter(stems.values()).items() if count > 1]
    if shared_stems:
        raise InputError(
            f"Several files are called {listed(shared_stems)}, and their alignments would "
            "overwrite each other. Rename them, or align them into different folders."
        )
    destinations = {
        file: Destination.in_folder(folder, stem, request.format, request.order, request.written)
        for file, stem in stems.items()
    }
    for file, destination in destinations.items():
        destination.check_not_input([file])
    return destinations
