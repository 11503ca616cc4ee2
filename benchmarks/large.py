"""Families of up to a million proteins: `python -m benchmarks.large sizes|threads|dask FILE`.

FILE is a family of a set, which `benchmarks.grown` brings to each of `--counts`. Alignments go into
the store, and are not written out.

    sizes    time, memory, store and SP, beside FAMSA2 with its medoid tree
    threads  one thread against two
    dask     one worker against two on this machine, and two of which one is killed halfway
"""

import logging
import os
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import psutil

import msadb
from benchmarks.families import reference_of
from benchmarks.grown import grow
from benchmarks.harness import MSADB, TIMES, CommandError, Cost, best_in_turns, measure, new_store
from benchmarks.report import Report, command_line, positive
from msadb.formats.read import read_alignment
from msadb.scoring.accuracy import accuracy
from msadb.store.alignments import load_alignment, load_names
from msadb.store.database import Store
from msadb.store.schema import run_blocks

_WARM_UP = 2500


def align(file: Path, store: Path | str, threads: int, *options: Any) -> Cost:
    """A whole process that aligns a file into a new project."""
    shared = ["--db", store, "--threads", threads, *options]
    return measure([*MSADB, "align", file, "-p", "large", "-o", os.devnull, *shared])


def sizes(report: Report, files: dict[int, Path], folder: Path, given: Namespace) -> None:
    """Each size with each preset, and with the peer."""
    columns = ["sequences", "aligner", *TIMES, "peak MB", "estimated MB", "store MB", "columns"]
    add = report.table("sizes", f"Whole processes on {given.threads} threads", [*columns, "SP"])
    reference = reference_of(given.file)
    for count, file in files.items():
        for preset in given.presets:
            store = new_store(folder)
            cost = align(file, store, given.threads, "--set", f"preset={preset}")
            with msadb.connect(store, threads=given.threads) as workspace:
                estimate = workspace.estimate("large", preset=preset).memory_bytes
            rows = _rows_named(store, set(reference.names))
            figures = cost.megabytes, estimate // 10**6, store.stat().st_size / 1e6, rows.width
            add(count, f"msadb {preset}", *cost.times, *figures, accuracy(rows, reference).sp)
        if not given.no_peer and report.available(["famsa"]):
            script, output = Path(__file__).with_name("famsa_medoid.py"), folder / "famsa.fa"
            command = [sys.executable, script, file, given.threads, *reference.names]
            try:
                cost = measure(command, output, limit=given.time_limit)
            except CommandError as error:
                report.say(f"FAMSA2 is left out on {count:,}: {error}")
                continue
            rows = read_alignment(output, "fasta").alignment
            figures = cost.megabytes, None, None, rows.width, accuracy(rows, reference).sp
            add(count, "FAMSA2 medoid", *cost.times, *figures)


def threads(report: Report, files: dict[int, Path], folder: Path, given: Namespace) -> None:
    """The better of a few runs each."""
    add = report.table("threads", "Whole processes", ["sequences", "threads", *TIMES, "speed-up"])
    for count, file in files.items():
        runs = {n: lambda n=n, file=file: align(file, new_store(folder), n) for n in (1, 2)}
        costs = best_in_turns(runs, given.repeats)
        for number, cost in costs.items():
            add(count, number, *cost.times, costs[1].seconds / cost.seconds)


def dask(report: Report, files: dict[int, Path], folder: Path, given: Namespace) -> None:
    """The command has one thread, and so has each worker."""
    columns = ["sequences", "workers", "wall s", "CPU s of the command", "scheduler", "workers'"]
    add = report.table("dask", "A local cluster", [*columns, "their share", "same rows"])
    for count, file in files.items():
        plain = align(file, store := new_store(folder), 1)
        expected = _blocks(store)
        add(count, "none", *plain.times, None, None, None, None)
        for label, workers, kills in (("1", 1, False), ("2", 2, False), ("2, one killed", 2, True)):
            with _cluster(workers, folder) as (address, processes):
                align(folder / "warm-up.fa", new_store(folder), 1, "--scheduler", address)
                before = [_cpu(process) for process in (psutil.Process(), *processes)]
                if kills:
                    threading.Timer(plain.seconds / 4, processes[0].kill).start()
                cost = align(file, store := new_store(folder), 1, "--scheduler", address)
                scheduler = _cpu(psutil.Process()) - before[0]
                spent = None if kills else sum(map(_cpu, processes)) - sum(before[1:])
            share = spent and spent / (spent + scheduler + cost.cpu)
            add(count, label, *cost.times, scheduler, spent, share, str(_blocks(store) == expected))


@contextmanager
def _cluster(workers: int, folder: Path) -> Iterator[tuple[str, list[psutil.Process]]]:
    """A scheduler without a dashboard, in this process. Its workers start again if killed."""
    from dask import config
    from distributed import Client, LocalCluster

    # Dask's watch over itself costs the same whatever the job, and here shares the workers' cores.
    config.set({"distributed.worker.profile.enabled": False})
    config.set({"distributed.admin.tick.interval": "500ms"})
    quiet = {"dashboard_address": None, "silence_logs": logging.CRITICAL}
    shape = {"n_workers": workers, "threads_per_worker": 1, "local_directory": str(folder)}
    with LocalCluster(host="127.0.0.1", **shape, **quiet) as cluster, Client(cluster) as client:
        numbers = client.run(lambda: psutil.Process().pid).values()
        yield cluster.scheduler_address, [psutil.Process(number) for number in numbers]


def _cpu(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])


def _rows_named(path: Path, names: set[str]) -> msadb.Alignment:
    with Store(path).reading() as connection:
        rows = [row for row, name in enumerate(load_names(connection, 1)) if name in names]
        return load_alignment(connection, 1, rows).alignment


def _blocks(path: Path) -> list[Any]:
    """The digests of the first run's rows and confidence, and the columns that they use."""
    with Store(path).reading() as connection:
        return sorted(map(tuple, connection.execute(run_blocks.select())))


PARTS = {"sizes": sizes, "threads": threads, "dask": dask}


def main(arguments: list[str] | None = None) -> None:
    """Run one part."""
    parser = command_line(__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("file", type=Path)
    parser.add_argument("--counts", type=positive, nargs="+", default=[10_000, 100_000])
    parser.add_argument("--presets", nargs="+", default=["default", "fast"], help="for sizes")
    parser.add_argument("--threads", type=positive, default=2, help="for sizes")
    parser.add_argument("--no-peer", action="store_true", help="for sizes")
    parser.add_argument("--time-limit", type=float, help="seconds for the peer's run")
    parser.add_argument("--repeats", type=positive, default=2, help="for threads")
    parser.add_argument("--keep", type=Path, help="a folder in which families and stores stay")
    given = parser.parse_args(arguments)
    report = Report(given.results / "large" / given.part, f"Grown from {given.file.stem}")
    with TemporaryDirectory() as name:
        folder = given.keep or Path(name)
        folder.mkdir(parents=True, exist_ok=True)
        files = {count: grow(given.file, count, folder / f"{count}.fa") for count in given.counts}
        few = grow(given.file, min(_WARM_UP, *given.counts), folder / "warm-up.fa")
        align(few, new_store(Path(name)), 1)  # Compiles.
        PARTS[given.part](report, files, folder, given)


if __name__ == "__main__":
    main()
