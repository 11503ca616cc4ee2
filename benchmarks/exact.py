"""Exact search, divide and conquer, and scoring: `python -m benchmarks.exact --help`.

Times are on one thread, after a warm-up that compiles. A search's seconds are those of its record,
on the wall clock. The exit code is 1 if a target is missed.

`FOLDER` holds `NAME.fa` files, or `in/` and `ref/` folders of them. Each family first gets a tenth
of the time, and is given up if that closes less than a quarter of its gap. `--thorough` gives every
family the whole time.
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import mean, median
from typing import Any

from benchmarks.families import family_files, reference_file, reference_of, sequences_of
from benchmarks.harness import TIMES, aligned, timed
from benchmarks.report import Report, command_line, positive
from msadb.core.errors import TooLargeError
from msadb.core.sequence import Sequence
from msadb.methods.base import Context
from msadb.methods.exact.method import ExactOptions
from msadb.methods.exact.problem import whole_block
from msadb.methods.exact.tables import table_size
from msadb.methods.registry import find_method
from msadb.pipeline.plan import make_plan
from msadb.scoring.accuracy import accuracy
from msadb.scoring.report import score_alignment
from msadb.simulate.family import simulate
from msadb.simulate.options import SimulateOptions

STRATEGIES: list[dict[str, Any]] = [
    {"strategy": "table"},
    {"strategy": "dijkstra"},
    {"strategy": "carrillo-lipman"},
    {"strategy": "bounding"},
    {"bounds": "pairs"},
    {"bounds": "triples"},
]
# A family first gets this share of the time limit. Nodes grow at least with the cube of the gap
# that is closed, so ten times as long cannot be expected to close four times as much.
PROBE_SHARE, PROMISING = 0.1, 0.25


def on_strings(count: int, seed: int, length: int = 50, **options: Any) -> dict[str, Any]:
    """The record of `exact` on random DNA under unit cost."""
    strings = SimulateOptions(process="random-strings", count=count, length=length, seed=seed)
    return aligned(simulate(strings).sequences, "exact", scheme="unit", **options).details


def with_peak_memory(count: int, seed: int) -> dict[str, Any]:
    """The same with default options; meant for a fresh process."""
    on_strings(4, seed=0)
    record, cost = timed(partial(on_strings, count, seed))
    unit = 1 if sys.platform == "darwin" else 1024
    return record | {
        "cpu": cost.cpu,
        "peak": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit,
    }


def random_strings(report: Report, seeds: int) -> None:
    """Four, five and six strings, and the full table on five."""
    on_strings(4, 1, 20)
    columns = ["strings", "seed", "cost", "optimal", "nodes expanded", *TIMES, "peak MB"]
    row = report.table("strings", "Random DNA of length 50, unit cost", columns, {"cost": "g"})
    records: dict[int, list[dict[str, Any]]] = {4: [], 5: [], 6: []}
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for count, found in records.items():
            for seed in range(1, seeds + 1):
                found.append(record := fresh.submit(with_peak_memory, count, seed).result())
                row(
                    *(count, seed, -record["score"], "yes" if record["optimal"] else "no"),
                    *(record["nodes_expanded"], record["search_seconds"], record["cpu"]),
                    record["peak"] // 10**6,
                )
    # The table's time does not depend on the letters, so one seed stands for all.
    table = on_strings(5, 1, strategy="table")
    seconds = {
        count: [record["search_seconds"] for record in found] for count, found in records.items()
    }
    ratios = [table["search_seconds"] / taken for taken in seconds[5]]
    peak = max(record["peak"] for record in records[6])
    proved = all(record["optimal"] for record in records[6])
    report.say(f"The full table on five took {table['search_seconds']:.1f} s.")
    report.claim("four in under 0.1 s", f"at most {max(seconds[4]):.3f} s", max(seconds[4]) < 0.1)
    report.claim(
        "six proved optimal within 60 s and 4 GB",
        f"at most {max(seconds[6]):.1f} s and {peak / 1e9:.2f} GB",
        proved and max(seconds[6]) < 60 and peak < 4e9,
    )
    report.claim(
        "A* is 100 times faster than the full table on five, at the same cost",
        f"median {median(ratios):.0f}, from {min(ratios):.0f} to {max(ratios):.0f}",
        median(ratios) >= 100 and table["score"] == records[5][0]["score"],
    )


def strategies(report: Report) -> None:
    """The nodes of every strategy on one input."""
    on_strings(4, 1, 20, strategy="carrillo-lipman")
    columns = ["options", "cost", "expanded", "stored", *TIMES]
    row = report.table("strategies", "Strategies on four strings", columns, {"cost": "g"})
    for options in STRATEGIES:
        record, cost = timed(partial(on_strings, 4, 1, **options))
        named = " ".join(f"{key}={value}" for key, value in options.items())
        nodes = record["nodes_expanded"], record["nodes_stored"]
        row(named, -record["score"], *nodes, record["search_seconds"], cost.cpu)


def scoring(report: Report) -> None:
    """Every score, the tree's and the reference's included, against the number of rows."""
    columns = ["rows", "columns", *TIMES, "µs per row"]
    row = report.table("scoring", "Scoring simulated proteins", columns)
    per_row = []
    for count in (10, 1_000, 3_000, 10_000):
        family = simulate(SimulateOptions(count=count, length=300, model="lg", height=0.5))
        _, cost = timed(partial(score_alignment, family, reference=family))
        if count > 10:  # The first only compiles.
            per_row.append(1e6 * cost.seconds / count)
            row(count, family.width, *cost.times, round(per_row[-1]))
    growth = per_row[-1] / per_row[0]
    report.claim("linear in the rows", f"{growth:.2f} times the cost per row", growth < 2)


def searched(
    sequences: list[Sequence], limit: float, start: float, probes: bool
) -> tuple[str, Any]:
    """What became of `exact`, and its outcome. Its first alignment takes about `start` seconds."""
    if probes and (trial := 2 * start + PROBE_SHARE * limit) < limit:
        outcome = aligned(sequences, "exact", time_limit=trial)
        record = outcome.details
        if record["optimal"]:
            return "solved", outcome
        if record["stopped_by"] == "memory":
            return "out of memory", outcome
        closed = 1 - record["gap"] / (record["first_bound"] - record["score"])
        if closed < PROMISING and not _awaits_triples(sequences, record):
            return "given up", outcome
    outcome = aligned(sequences, "exact", time_limit=limit)
    stopped_by = outcome.details["stopped_by"]
    return "solved" if stopped_by is None else f"out of {stopped_by}", outcome


def _awaits_triples(sequences: list[Sequence], record: dict[str, Any]) -> bool:
    """Whether the probe ended before the search had its best bounds."""
    options = ExactOptions()
    block, _ = whole_block(make_plan(sequences, find_method("exact"), {}).family, options)
    fits = table_size(block, 3)[0] <= options.limits(Context()).table_memory
    return fits and record["bounds"] != "triples"


def families(report: Report, folder: Path, only: str, limit: float, probes: bool) -> None:
    """`exact` and `dca`, with default options, on each family of a folder."""
    files = family_files(folder, [only])
    on_strings(4, 1, 20)
    columns = ["family", "sequences", "longest", "exact", "seconds", "nodes", "optimum or bound"]
    columns += ["dca", "dca seconds", "dca below it", "per pair", "dca SP"]
    formats = dict.fromkeys(["optimum or bound", "dca", "dca below it"], ",.10g")
    title = f"Families {only} of {folder.name}, {limit:g} s each"
    row = report.table("families", title, columns, formats)
    solved: list[float] = []
    unsolved: list[float] = []
    for file in files:
        sequences = sequences_of(file)
        size = file.stem, len(sequences), max(map(len, sequences))
        try:
            divided = aligned(sequences, "dca")
        except TooLargeError:
            row(*size, "refused", *[None] * 8)
            continue
        dca, bound = divided.details, divided.details["bound"]
        try:
            state, outcome = searched(sequences, limit, dca["search_seconds"], probes)
            bound = min(bound, outcome.details["bound"])
            spent = [outcome.details["search_seconds"], outcome.details["nodes_expanded"]]
        except TooLargeError:
            state, spent = "refused", [None, None]
        gap = bound - dca["score"]
        per_pair = gap / (len(sequences) * (len(sequences) - 1) / 2)
        (solved if state == "solved" else unsolved).append(per_pair)
        has_reference = reference_file(file).exists()
        sp = accuracy(divided.alignment, reference_of(file)).sp if has_reference else None
        row(*size, state, *spent, bound, dca["score"], dca["search_seconds"], gap, per_pair, sp)
    report.say(f"`exact` solved {len(solved)} of {len(files)} families.")
    if solved:
        report.say(
            f"On those `dca` found the optimum {solved.count(0)} times, and was "
            f"{mean(solved):.2f} per pair below it on average."
        )
    if unsolved:
        report.say(
            f"On the others it was {mean(unsolved):.1f} per pair below the bound on average."
        )


def main(argv: list[str] | None = None) -> int:
    """Run the parts."""
    parser = command_line(__doc__, has_plots=False)
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        help="strings, strategies, scoring or families; default: all that can run",
    )
    parser.add_argument(
        "--seeds", type=positive, default=3, help="inputs of each size, for strings"
    )
    parser.add_argument("--families", type=Path, help="a folder of NAME.fa, or with in/ and ref/")
    parser.add_argument("--only", default="*", help="a pattern of family names, such as 'BB1*'")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each family")
    parser.add_argument("--thorough", action="store_true", help="give up no family early")
    arguments = parser.parse_args(argv)
    known = ["strings", "strategies", "scoring", *["families"] * bool(arguments.families)]
    parts = arguments.parts or known
    if not set(parts) <= set(known):
        parser.error("the parts are strings, strategies, scoring and, with --families, families")

    report = Report(arguments.results / "exact", "Exact search")
    if "strings" in parts:
        random_strings(report, arguments.seeds)
    if "strategies" in parts:
        strategies(report)
    if "scoring" in parts:
        scoring(report)
    if "families" in parts:
        families(
            report, arguments.families, arguments.only, arguments.time_limit, not arguments.thorough
        )
    return 0 if report.all_held else 1


if __name__ == "__main__":
    sys.exit(main())
