"""How every benchmark measures: whole processes, and work within its own."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from msadb.core.sequence import Sequence
from msadb.methods.base import Context
from msadb.methods.registry import find_method
from msadb.pipeline.plan import PlanOutcome, make_plan, run_plan

MSADB = [sys.executable, "-m", "msadb"]
TIMES = ("wall s", "CPU s")
_STOPWATCH = [sys.executable, "-I", "-S", Path(__file__).with_name("stopwatch.py")]
_stores = count()

Value = TypeVar("Value")
Label = TypeVar("Label")


class CommandError(Exception):
    """A measured command failed, or ran out of time."""


@dataclass(frozen=True, order=True)
class Cost:
    """Seconds on the wall clock and on all CPUs, and a whole process's peak resident bytes."""

    seconds: float = 0.0
    cpu: float = 0.0
    peak: int = 0

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.seconds + other.seconds, self.cpu + other.cpu, max(self.peak, other.peak))

    @property
    def times(self) -> tuple[float, float]:
        """The cells under the columns `TIMES`."""
        return self.seconds, self.cpu

    @property
    def megabytes(self) -> int:
        """The peak."""
        return self.peak // 10**6


def measure(
    command: Iterable[Any],
    output: Path | None = None,
    *,
    folder: Path | None = None,
    variables: Mapping[str, str] | None = None,
    limit: float | None = None,
) -> Cost:
    """Run a command in a folder, for at most `limit` seconds. It has to succeed."""
    argv = [*_STOPWATCH, output.absolute() if output else os.devnull, limit or 0, *command]
    ended = subprocess.run(
        [*map(str, argv)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        cwd=folder,
        env={**os.environ, **(variables or {})},
    )
    code, *figures = json.loads(ended.stdout) if ended.stdout else [ended.returncode]
    cost = Cost(*figures)
    if code and limit and cost.seconds >= limit:
        raise CommandError(f"it was stopped after {limit:g} s")
    if code:
        last_words = " ".join(ended.stderr.decode(errors="replace").split())[-300:]
        raise CommandError(f"it failed with code {code}: {last_words}")
    return cost


def timed(work: Callable[[], Value]) -> tuple[Value, Cost]:
    """The result of work in this process, and its times."""
    wall, cpu = time.perf_counter(), time.process_time()
    result = work()
    return result, Cost(time.perf_counter() - wall, time.process_time() - cpu)


def best_cost(work: Callable[[], Any], repeats: int = 3) -> Cost:
    """The times of the shortest of several runs."""
    return min(timed(work)[1] for _ in range(repeats))


def best_in_turns(runs: Mapping[Label, Callable[[], Cost]], repeats: int) -> dict[Label, Cost]:
    """Each run's least cost. They take turns, since a machine's speed drifts."""
    rounds = [{label: run() for label, run in runs.items()} for _ in range(repeats)]
    return {label: min(costs[label] for costs in rounds) for label in runs}


def aligned(sequences: Iterable[Sequence], method: str, **options: Any) -> PlanOutcome:
    """A method's result in this process, on one thread and without a store."""
    return run_plan(make_plan(list(sequences), find_method(method), options), Context())


def new_store(folder: Path) -> Path:
    """A path that no store has yet."""
    return folder / f"{next(_stores)}.sqlite"
