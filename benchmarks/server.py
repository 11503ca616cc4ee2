"""A real server under load: `python -m benchmarks.server`. It exits with 1 if a target is missed.

Browsing: many clients look around, first on an idle server and then while a job runs.
Endurance: the memory of the server and of its worker over many small jobs.
"""

import argparse
import json
import os
import platform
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
from typing import Any

import numpy as np
import psutil

import msadb
from msadb.core.resources import available_threads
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
    with log.open("w") as output, subprocess.Popen(command, env=environment, stderr=output) as own:
        try:
            while not (found := re.search(r" at (http://\S+) ", log.read_text())):
                if own.poll() is not None:
                    sys.exit(log.read_text())
                time.sleep(0.05)
            url = found[1]
            yield lambda: msadb.connect(url, token=token), psutil.Process(own.pid)
        finally:
            own.terminate()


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


def browsing(connect: Connect, clients: int, seconds: float, pause: float) -> dict[str, Any]:
    """The same load without and with a job."""
    workspace, browsers = connect(), [connect() for _ in range(clients)]
    runs = [
        workspace.align(family(seed, 150, 200), "center-star", project=f"browsed {seed}")
        for seed in range(_PROJECTS)
    ]

    def load(seconds: float) -> dict[str, Any]:
        with ThreadPoolExecutor(clients) as pool:
            work = [
                pool.submit(browse, own, runs, seed, seconds, pause)
                for seed, own in enumerate(browsers)
            ]
        latencies = np.concatenate([own.result()[0] for own in work])
        errors = [error for own in work for error in own.result()[1]]
        median, high = (1000 * np.percentile(latencies, [50, 95])).round(1).tolist()
        return {"requests": len(latencies), "errors": errors, "p50_ms": median, "p95_ms": high}

    load(1)
    idle = load(seconds)
    # One of these is long, but not on a machine with many CPUs, so more are queued behind it.
    workspace.add("long", family(0, 1000, 1000))
    jobs = [workspace.submit("long", "center-star", gap_open=10 + n) for n in range(20)]
    before = workspace.cache().pairs
    while (saved := workspace.cache().pairs) == before and workspace.job(jobs[0]).active:
        time.sleep(0.1)
    busy = load(seconds)
    saved = workspace.cache().pairs - saved
    still_running = any(job.state == "running" for job in workspace.jobs("long"))
    workspace.delete_project("long")
    slowdown = round(busy["p95_ms"] / idle["p95_ms"], 2)
    faultless = not idle["errors"] and not busy["errors"]
    return {
        "clients": clients,
        "idle": idle,
        "busy": busy,
        "pairs_saved_meanwhile": saved,
        "job_ran_throughout": still_running,
        "p95_ratio": slowdown,
        "passed": faultless and still_running and slowdown <= MOST_SLOWDOWN,
    }


def endurance(connect: Connect, server: psutil.Process, jobs: int) -> dict[str, Any]:
    """Resident memory after each tenth of the jobs, which all differ."""
    workspace, sizes = connect(), dict[str, list[float]](server=[], worker=[])
    (worker,) = server.children()
    for tenth in np.array_split(np.arange(jobs), _SAMPLES):
        for number in tenth.tolist():
            method = ("center-star", "progressive")[number % 2]
            workspace.align(family(1000 + number, 12, 100), method, label=f"small {number % 50}")
        for name, process in (("server", server), ("worker", worker)):
            sizes[name].append(round(process.memory_info().rss / 1e6, 1))
    settled = round(_WARM_UP_SHARE * _SAMPLES) - 1
    growth = {name: round(own[-1] / own[settled] - 1, 3) for name, own in sizes.items()}
    passed = max(growth.values()) <= MOST_GROWTH
    return {"jobs": jobs, "megabytes": sizes, "growth_after_warm_up": growth, "passed": passed}


def main() -> None:
    """Print the figures as JSON."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db", help="An empty store to fill. Default: a temporary SQLite file.")
    parser.add_argument("--clients", type=int, default=32)
    parser.add_argument("--seconds", type=float, default=30, help="Of each load; 0 skips them.")
    parser.add_argument("--pause", type=float, default=0.25, help="A client's mean pause.")
    parser.add_argument("--jobs", type=int, default=1000, help="For endurance; 0 skips it.")
    given = parser.parse_args()
    parts = {}
    with tempfile.TemporaryDirectory() as folder:
        database = given.db or str(Path(folder) / "store.sqlite")
        # Each part has its own server, so that neither inherits the other's memory.
        if given.jobs:
            with started_server(database, Path(folder)) as (connect, server):
                parts["endurance"] = endurance(connect, server, given.jobs)
        if given.seconds:
            with started_server(database, Path(folder)) as (connect, _):
                parts["browsing"] = browsing(connect, given.clients, given.seconds, given.pause)
    machine = {"platform": platform.platform(), "cpus": available_threads()}
    print(json.dumps({"machine": machine, **parts}, indent=2))
    sys.exit(0 if all(part["passed"] for part in parts.values()) else 1)


if __name__ == "__main__":
    main()
