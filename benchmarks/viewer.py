"""The viewer on a huge run and a tiny one: `python -m benchmarks.viewer`. It exits 1 on a miss.

Each is measured in a fresh process, on SQLite and over HTTP. Opening lasts from making the app
until the screen is filled. A frame is a move of the cursor that scrolls, with any fetch that it
has to wait for, and the drawing of the whole screen. Each run opens with a reference set and its
gappy columns hidden. The screen fills before those have loaded, and the frames wait for both.
"""

import argparse
import asyncio
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import mean, median

import numpy as np
import psutil

import msadb
from benchmarks.report import Report, command_line
from msadb.core.alignment import Alignment
from msadb.core.alphabet import AMINO_ACIDS, Alphabet
from msadb.core.records import Run
from msadb.core.window import Window
from msadb.tui.app import MsadbApp
from msadb.tui.viewer.bookmarks import Bookmark
from msadb.tui.viewer.columns import Thresholds
from msadb.tui.viewer.screen import ViewerScreen
from msadb.workspace.sources import RunSource

MOST_OPENING, MOST_FRAME, MOST_BYTES = 3.0, 2.0, 10**9
_SCREEN, _TINY = (120, 40), (60, 240)  # The tiny run still fills the screen, and scrolls.
_OPENINGS, _FRAMES, _MAX_GAPS = 3, 150, 50


class _CountingSource(RunSource):
    cells = 0

    def window(self, rows: list[int], columns: range) -> Window:
        self.cells += len(rows) * len(columns)
        return super().window(rows, columns)


def _family(height: int, width: int) -> Alignment:
    random, letters = np.random.default_rng(1), np.frombuffer(AMINO_ACIDS.encode(), np.uint8)
    ancestor, is_gappy = random.choice(letters, width), np.arange(width) % 30 >= 20

    def row() -> str:
        mutated = ancestor.copy()
        mutated[random.integers(width, size=width // 5)] = random.choice(letters, width // 5)
        for start in random.integers(width, size=width // 100):
            mutated[start : start + 10] = ord("-")
        mutated[is_gappy & (random.random() < 0.9)] = ord("-")
        return mutated.tobytes().decode()

    return Alignment.from_rows(((f"seq{at}", row()) for at in range(height)), Alphabet.PROTEIN)


async def _look(workspace: msadb.Workspace, record: Run, frames: int) -> dict[str, float]:
    began, source = time.perf_counter(), _CountingSource(workspace, record)
    source.key, seconds, process = None, [], psutil.Process()
    page = ViewerScreen(source, bookmark=Bookmark(reference=0, thresholds=Thresholds(_MAX_GAPS)))

    async def drawn() -> None:
        while not page.grid.is_filled:
            await asyncio.sleep(0.001)
        page._compositor.render_full_update()

    async with MsadbApp(lambda: page).run_test(size=_SCREEN):
        await drawn()
        opening, memory = time.perf_counter() - began, process.memory_info().rss
        while not (page.view.reference and page.view.profile):
            await asyncio.sleep(0.001)
        await drawn()
        hidden, ready, direction = page.view.shown.hidden, time.perf_counter() - began, 1
        assert hidden, "No column is gappy enough to be hidden."
        for _ in range(frames):
            lines = page.grid.lines
            direction = 1 if lines.start == 0 else -1 if lines.stop == source.height else direction
            began = time.perf_counter()
            page.grid.move_to(lines.stop if direction > 0 else lines.start - 1, 0)
            await asyncio.sleep(0)
            await drawn()
            seconds.append(time.perf_counter() - began)
            memory = max(memory, process.memory_info().rss)
    figures = {"open": opening, "ready": ready, "frame": mean(seconds or [0]), "hidden": hidden}
    return figures | {"bytes": memory, "cells": source.cells}


def _measure(run: int) -> dict[str, float]:
    with msadb.connect() as workspace:
        record = workspace.record(run)
        scrolled = asyncio.run(_look(workspace, record, _FRAMES))
        openings = [asyncio.run(_look(workspace, record, 0))["open"] for _ in range(_OPENINGS)]
    return scrolled | {"open": median(openings)}


def _judge(report: Report, place: str, runs: list[int], environment: dict[str, str]) -> None:
    command = [sys.executable, "-m", "benchmarks.viewer", "--measure"]
    tiny, huge = (
        json.loads(subprocess.check_output([*command, str(run)], env=os.environ | environment))
        for run in runs
    )
    opening, frame = huge["open"] / tiny["open"], huge["frame"] / tiny["frame"]
    report.claim(
        f"on {place}, the huge run opens within {MOST_OPENING:g} times the tiny one's time, and "
        f"scrolls within {MOST_FRAME:g} times, in under {MOST_BYTES / 1e9:g} GB",
        f"it opens in {huge['open']:.3f} s ({opening:.2f} × tiny); "
        f"{huge['hidden']:,} columns are hidden and the reference set after {huge['ready']:.2f} s; "
        f"a frame takes {huge['frame'] * 1000:.1f} ms ({frame:.2f} × tiny); "
        f"{huge['bytes'] / 1e6:.0f} MB; {huge['cells']:,} cells fetched",
        opening <= MOST_OPENING and frame <= MOST_FRAME and huge["bytes"] < MOST_BYTES,
    )


def main() -> None:
    from benchmarks.server import started_server

    parser = command_line(__doc__, has_plots=False)
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--columns", type=int, default=2000)
    parser.add_argument("--measure", type=int, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.measure:
        print(json.dumps(_measure(given.measure)))
        return
    report = Report(given.results / "viewer", "The viewer")
    with tempfile.TemporaryDirectory() as folder:
        database, sizes = f"{folder}/store.sqlite", (_TINY, (given.rows, given.columns))
        with msadb.connect(database) as workspace:
            runs = [workspace.import_alignment(str(size), _family(*size)).run for size in sizes]
        _judge(report, "SQLite", runs, {"MSADB_DB": database})
        with started_server(database, Path(folder)) as (connect, _), connect() as remote:
            client = remote._backend._client  # type: ignore[attr-defined]
            token = client.headers["Authorization"].removeprefix("Bearer ")
            _judge(report, "HTTP", runs, {"MSADB_DB": str(client.base_url), "MSADB_TOKEN": token})
    sys.exit(0 if report.all_held else 1)


if __name__ == "__main__":
    main()
