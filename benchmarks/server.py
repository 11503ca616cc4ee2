"""A real server under load: `python -m benchmarks.server`. It exits with 1 if a target is missed.

Browsing: many clients look around, first on an idle server and then while a job runs.
Endurance: the memory of the server and of its worker over many small jobs.
"""

import os
import random
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import psutil

import msadb
from benchmarks.report import Report, command_line
from msadb.store.database import Store
from msadb.store.tokens import create_token
from msadb.workspace import internal
from msadb.workspace.evaluation import simulate

MOST_SLOWDOWN = 5.0
MOST_GROWTH = 0.10
_PROJECTS = 8
_WARM_UP_SHARE = 0.2
_SAMPLES = 10

Connect = Callable[[], msadb.Workspace]


@contextmanager
def started_server(database: str, folder: Path) -> Iterator[tuple[Connect, psutil.Process]]:
    """A server with one worker that uses every CPU."""
    with closing(Store(database)) as store, store.writing() as connection:
        token = create_token(connection, f"benchmark {time.time()}")
    log = folder / "server.log"
    command = [sys.executable, "-m", "msadb", "serve", "--port=0", "--workers=1"]
    environment = os.environ | {"MSADB_DB": database}
    with (
        log.open("w") as output,
        subprocess.Popen(command, env=environment, stderr=output) as process,
    ):
        try:
            while not (found := re.search(r" at (http://\S+) ", log.read_text())):
                if process.poll() is not None:
                    sys.exit(log.read_text())
                time.sleep(0.05)
            url = found[1]
            yield lambda: msadb.connect(url, token=token), psutil.Process(process.pid)
        finally:
            process.terminate()


def family(seed: int, count: int, length: int) -> list[msadb.Sequence]:
    """Related proteins."""
    return list(simulate(seed=seed, count=count, length=length, alphabet="protein").sequences)


def browse(
    workspace: msadb.Workspace, runs: list[msadb.Run], seed: int, seconds: float, pause: float
) -> tuple[list[float], list[str]]:
    """One client's latencies and errors. It asks for what the terminal UI would."""
    rng = random.Random(seed)

    def window(run: msadb.Run) -> object:
        row, column = rng.randrange(run.sequences), rng.randrange(run.columns)
        return internal.window(workspace, run, range(row, row + 50), range(column, column + 120))

    requests: list[Callable[[msadb.Run], object]] = [
        lambda _: workspace.projects(),
        lambda _: workspace.jobs(limit=20),
        lambda run: workspace.runs(run.project),
        lambda run: workspace.members(run.project, limit=50),
        workspace.record,
        *[window] * 3,
    ]
    latencies, errors, end = [], [], time.monotonic() + seconds
    while time.monotonic() < end:
        time.sleep(rng.uniform(0, 2 * pause))
        started = time.perf_counter()
        try:
            rng.choice(requests)(rng.choice(runs))
        except msadb.MsadbError as error:
            errors.append(str(error))
        latencies.append(time.perf_counter() - started)
    return latencies, errors


def browsing(report: Report, connect: Connect, clients: int, seconds: float, pause: float) -> None:
    """The same load without and with a job."""
    workspace, browsers = connect(), [connect() for _ in range(clients)]
    runs = [
        workspace.align(family(seed, 150, 200), "center-star", project=f"browsed {seed}")
        for seed in range(_PROJECTS)
    ]

    add = report.table(
        "browsing", f"{clients} clients", ["server", "requests", "errors", "p50 ms", "p95 ms"]
    )
    errors: list[str] = []

    def load(seconds: float, state: str | None = None) -> float:
        """The 95th percentile of latency in ms. Without a `state` it is only a warm-up."""
        with ThreadPoolExecutor(clients) as pool:
            work = [
                pool.submit(browse, browser, runs, seed, seconds, pause)
                for seed, browser in enumerate(browsers)
            ]
        latencies = np.concatenate([future.result()[0] for future in work])
        failed = [error for future in work for error in future.result()[1]]
        median, high = (1000 * np.percentile(latencies, [50, 95])).tolist()
        if state:
            add(state, len(latencies), len(failed), median, high)
            errors.extend(failed)
        return high

    load(1)
    idle = load(seconds, "idle")
    # One of these is long, but not on a machine with many CPUs, so more are queued behind it.
    workspace.add("long", family(0, 1000, 1000))
    jobs = [workspace.submit("long", "center-star", gap_open=10 + n) for n in range(20)]
    before = workspace.cache().pairs
    while (saved := workspace.cache().pairs) == before and workspace.job(jobs[0]).active:
        time.sleep(0.1)
    busy = load(seconds, "running a job")
    saved = workspace.cache().pairs - saved
    still_running = any(job.state == "running" for job in workspace.jobs("long"))
    workspace.delete_project("long")
    for error in dict.fromkeys(errors):
        report.say(f"Error: {error}")
    report.claim(
        "while a job runs, clients meet no error, and the 95th percentile of latency is within "
        f"{MOST_SLOWDOWN:g} times that on an idle server",
        f"{len(errors)} errors; {busy / idle:.2f} times; the job saved {saved:,} pairs meanwhile, "
        f"and {'ran throughout' if still_running else 'ended too early'}",
        not errors and still_running and busy / idle <= MOST_SLOWDOWN,
    )


def endurance(report: Report, connect: Connect, server: psutil.Process, jobs: int) -> None:
    """Resident memory after each tenth of the jobs, which all differ."""
    workspace, done = connect(), 0
    (worker,) = server.children()
    columns = ["jobs", "server MB", "worker MB"]
    add = report.table("endurance", "Memory", columns, dict.fromkeys(columns[1:], ".1f"))
    for tenth in np.array_split(np.arange(jobs), _SAMPLES):
        for number in tenth.tolist():
            method = ("center-star", "progressive")[number % 2]
            workspace.align(family(1000 + number, 12, 100), method, label=f"small {number % 50}")
        done += len(tenth)
        add(done, *(process.memory_info().rss / 1e6 for process in (server, worker)))
    sizes, settled = report.tables["endurance"], round(_WARM_UP_SHARE * _SAMPLES) - 1
    growth = [sizes[column][-1] / sizes[column][settled] - 1 for column in columns[1:]]
    report.claim(
        f"after {sizes['jobs'][settled]:,} jobs, memory grows by at most {MOST_GROWTH:.0%}",
        f"the server's by {growth[0]:.1%}, the worker's by {growth[1]:.1%}",
        max(growth) <= MOST_GROWTH,
    )


def main() -> None:
    parser = command_line(__doc__, has_plots=False)
    parser.add_argument("--db", help="An empty store to fill. Default: a temporary SQLite file.")
    parser.add_argument("--clients", type=int, default=32)
    parser.add_argument("--seconds", type=float, default=30, help="Of each load; 0 skips them.")
    parser.add_argument("--pause", type=float, default=0.25, help="A client's mean pause.")
    parser.add_argument("--jobs", type=int, default=1000, help="For endurance; 0 skips it.")
    given = parser.parse_args()
    report = Report(given.results / "server", "The server")
    with tempfile.TemporaryDirectory() as folder:
        database = given.db or str(Path(folder) / "store.sqlite")
        # Each part has its own server, so that neither inherits the other's memory.
        if given.jobs:
            with started_server(database, Path(folder)) as (connect, server):
                endurance(report, connect, server, given.jobs)
        if given.seconds:
            with started_server(database, Path(folder)) as (connect, _):
                browsing(report, connect, given.clients, given.seconds, given.pause)
    sys.exit(0 if report.all_held else 1)


if __name__ == "__main__":
    main()
