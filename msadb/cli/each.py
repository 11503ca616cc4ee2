"""`align --each`: many families in one process, several at a time."""

from collections import Counter
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import contextmanager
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
from msadb.workspace.batches import SmallFamily, align_batch, takes_batches
from msadb.workspace.inputs.annotations import as_entry_sets
from msadb.workspace.interface import Workspace
from msadb.workspace.location import chosen_target, is_server

_POLL_SECONDS = 0.2
_SAVE_SECONDS = 0.8
# Families in flight on a cluster, which may still be growing when the command starts.
_FEWEST_AT_ONCE, _MOST_AT_ONCE = 32, 256
_BATCH_FILES, _BATCH_BYTES = 16, 50_000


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

        def read(file: Path) -> SmallFamily:
            given = shared.read_files(
                [file], request.input_format, request.encoding, request.trim_quality
            )
            sets = as_entry_sets(annotations[file], monitors[file], encoding=request.encoding)
            return SmallFamily(shared.file_label(file), given, sets, monitors[file])

        def align_files(batch: list[Path]) -> dict[Path, Run | MsadbError]:
            found: dict[Path, Run | MsadbError] = {}
            families = {}
            for file in batch:
                with _noting_errors(found, file):
                    families[file] = read(file)
            if len(batch) > 1:
                common = request.method, options, request.alphabet, request.run_label
                results = align_batch(workspace, list(families.values()), *common)
                found |= {file: results[family] for file, family in families.items()}
            for file, family in families.items():
                with _noting_errors(found, file):
                    if file not in found:
                        found[file] = _align_alone(workspace, family, request, options)
                    if isinstance(run := found[file], Run):
                        destinations[file].write(workspace.alignment(run))
            return {file: found[file] for file in batch}

        # The largest go first, so that no thread is left alone with one at the end.
        lengths = {file: file.stat().st_size if file.is_file() else None for file in files}
        sizes = {file: (lengths[file] or 0) ** 2 + 1 for file in files}
        queue = sorted(files, key=sizes.__getitem__, reverse=True) if at_once > 1 else files
        is_quick = request.method == "auto" and "embeddings" not in options
        shares_writes = is_quick and request.project is None and takes_batches(workspace)
        most = min(_BATCH_FILES, len(files) // (2 * at_once)) if shares_writes else 1
        pool = ThreadPoolExecutor(at_once)
        futures = {pool.submit(align_files, batch) for batch in _batches(queue, lengths, most)}
        runs: dict[Path, Run] = {}
        failures: list[MsadbError] = []
        try:
            with ConsoleMonitor(quiet) as progress:
                progress.begin(f"Aligning {counted(len(files), 'file')}", sum(sizes.values()))
                while futures:
                    finished, _ = wait(futures, _POLL_SECONDS, FIRST_COMPLETED)
                    for future in finished:
                        futures.remove(future)
                        for file, result in future.result().items():
                            if isinstance(result, Run):
                                runs[file] = result
                            else:
                                _report(file, result)
                                failures.append(result)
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


def _batches(files: list[Path], lengths: dict[Path, int | None], most: int) -> list[list[Path]]:
    """Neighbouring files, so few and so small that they take under a second together."""
    batches: list[list[Path]] = []
    room = 0
    for file in files:
        length = lengths[file] or _BATCH_BYTES
        if length > room or len(batches[-1]) >= most:
            batches.append([])
            room = _BATCH_BYTES
        batches[-1].append(file)
        room -= length
    return batches


def _align_alone(
    workspace: Workspace, family: SmallFamily, request: EachRequest, options: dict[str, Any]
) -> Run:
    return workspace.align(
        family.sequences,
        request.method,
        project=request.project,
        label=family.label,
        run_label=request.run_label,
        annotations=family.annotations,
        alphabet=request.alphabet,
        monitor=family.monitor,
        **options,
    )


@contextmanager
def _noting_errors(results: dict[Path, Run | MsadbError], file: Path) -> Iterator[None]:
    """A failing store stops all files, and any other error only this one."""
    try:
        yield
    except StoreError:
        raise
    except MsadbError as error:
        results[file] = error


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
