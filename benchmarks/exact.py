"""Exact search, divide and conquer, and scoring: `python -m benchmarks.exact --help`.

Prints Markdown tables. Times are wall-clock on one thread, after a warm-up that compiles.
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import mean, median
from typing import Any

from msadb.core.errors import TooLargeError
from msadb.core.sequence import Sequence
from msadb.formats.read import read_alignment, read_sequences
from msadb.methods.base import Context
from msadb.methods.exact import job
from msadb.methods.exact.method import ExactOptions
from msadb.methods.exact.tables import table_size
from msadb.methods.pipeline import Outcome, carry_out, make_plan
from msadb.methods.registry import find_method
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


def aligned(sequences: list[Sequence], method: str, **options: Any) -> Outcome:
    return carry_out(make_plan(sequences, find_method(method), options), Context())


def on_strings(count: int, seed: int, length: int = 50, **options: Any) -> dict[str, Any]:
    """The record of `exact` on random DNA under unit cost."""
    strings = SimulateOptions(process="random-strings", count=count, length=length, seed=seed)
    return aligned(list(simulate(strings).sequences), "exact", scheme="unit", **options).details


def with_peak_memory(count: int, seed: int) -> dict[str, Any]:
    """The same with default options; meant for a fresh process."""
    on_strings(4, seed=0)
    record = on_strings(count, seed)
    unit = 1 if sys.platform == "darwin" else 1024
    return record | {"peak": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit}


def heading(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: Any) -> None:
    shown = (f"{c:,}" if type(c) is int else f"{c:,.6g}" if type(c) is float else c for c in cells)
    print(f"| {' | '.join(shown)} |", flush=True)


def verdict(claim: str, measured: str, holds: bool) -> bool:
    print(f"- {claim}: {measured}. {'Met' if holds else 'NOT MET'}.", flush=True)
    return holds


def random_strings(seeds: int) -> bool:
    """Four, five and six strings, and the full table on five."""
    on_strings(4, 1, 20)
    heading(
        "Random DNA of length 50, unit cost",
        *("strings", "seed", "cost", "optimal", "nodes expanded", "seconds", "peak MB"),
    )
    records: dict[int, list[dict[str, Any]]] = {4: [], 5: [], 6: []}
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for count, found in records.items():
            for seed in range(1, seeds + 1):
                found.append(record := fresh.submit(with_peak_memory, count, seed).result())
                row(
                    *(count, seed, -record["score"], "yes" if record["optimal"] else "no"),
                    *(record["nodes_expanded"], round(record["search_seconds"], 3)),
                    record["peak"] // 10**6,
                )
    # The table's time does not depend on the letters, so one seed stands for all.
    table = on_strings(5, 1, strategy="table")
    seconds = {count: [own["search_seconds"] for own in found] for count, found in records.items()}
    ratios = [table["search_seconds"] / own for own in seconds[5]]
    peak = max(record["peak"] for record in records[6])
    proved = all(record["optimal"] for record in records[6])
    print(f"\nThe full table on five took {table['search_seconds']:.1f} s.\n")
    checks = [
        verdict("Four in under 0.1 s", f"at most {max(seconds[4]):.3f} s", max(seconds[4]) < 0.1),
        verdict(
            "Six proved optimal within 60 s and 4 GB",
            f"at most {max(seconds[6]):.1f} s and {peak / 1e9:.2f} GB",
            proved and max(seconds[6]) < 60 and peak < 4e9,
        ),
        verdict(
            "A* 100 times faster than the full table on five, at the same cost",
            f"median {median(ratios):.0f}, from {min(ratios):.0f} to {max(ratios):.0f}",
            median(ratios) >= 100 and table["score"] == records[5][0]["score"],
        ),
    ]
    return all(checks)


def strategies() -> None:
    """The nodes of every strategy on one input."""
    on_strings(4, 1, 20, strategy="carrillo-lipman")
    heading("Strategies on four strings", "options", "cost", "expanded", "stored", "seconds")
    for options in STRATEGIES:
        record = on_strings(4, 1, **options)
        named = " ".join(f"{key}={value}" for key, value in options.items())
        nodes = record["nodes_expanded"], record["nodes_stored"]
        row(named, -record["score"], *nodes, round(record["search_seconds"], 3))


def scoring() -> bool:
    """Every score, the tree's and the reference's included, against the number of rows."""
    heading("Scoring simulated proteins", "rows", "columns", "seconds", "µs per row")
    per_row = []
    for count in (10, 1_000, 3_000, 10_000):
        family = simulate(SimulateOptions(count=count, length=300, model="lg", height=0.5))
        started = time.perf_counter()
        score_alignment(family, reference=family)
        seconds = time.perf_counter() - started
        if count > 10:  # The first only compiles.
            per_row.append(1e6 * seconds / count)
            row(count, family.width, round(seconds, 2), round(per_row[-1]))
    print()
    growth = per_row[-1] / per_row[0]
    return verdict("Linear in the rows", f"{growth:.2f} times the cost per row", growth < 2)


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
    block, _ = job.problem(make_plan(sequences, find_method("exact"), {}).family, options)
    fits = table_size(block, 3)[0] <= options.limits(Context()).table_memory
    return fits and record["bounds"] != "triples"


def families(folder: Path, only: str, limit: float, probes: bool) -> None:
    """`exact` and `dca`, with default options, on each family of a folder."""
    inputs = folder / "in" if (folder / "in").is_dir() else folder
    files = sorted(inputs.glob(f"{only}.fa"))
    if not files:
        sys.exit(f"{inputs} has no file {only}.fa.")
    on_strings(4, 1, 20)
    heading(
        f"Families {only} of {folder.name}, {limit:g} s each",
        *("family", "sequences", "longest", "exact", "seconds", "nodes", "optimum or bound"),
        *("dca", "dca seconds", "dca below it", "per pair", "dca SP"),
    )
    solved: list[float] = []
    unsolved: list[float] = []
    for file in files:
        sequences = read_sequences(file).sequences
        size = file.stem, len(sequences), max(map(len, sequences))
        try:
            divided = aligned(sequences, "dca")
        except TooLargeError:
            row(*size, "refused", *["-"] * 8)
            continue
        dca, bound = divided.details, divided.details["bound"]
        try:
            state, outcome = searched(sequences, limit, dca["search_seconds"], probes)
            bound = min(bound, outcome.details["bound"])
            spent = [round(outcome.details["search_seconds"], 1), outcome.details["nodes_expanded"]]
        except TooLargeError:
            state, spent = "refused", ["-", "-"]
        gap = bound - dca["score"]
        per_pair = gap / (len(sequences) * (len(sequences) - 1) / 2)
        (solved if state == "solved" else unsolved).append(per_pair)
        sp, reference = "-", folder / "ref" / file.name
        if reference.exists():
            truth = read_alignment(reference, reference=True).alignment
            sp = f"{accuracy(divided.alignment, truth).sp:.3f}"
        seconds = round(dca["search_seconds"], 1)
        row(*size, state, *spent, bound, dca["score"], seconds, gap, round(per_pair, 1), sp)
    print(f"\n- `exact` solved {len(solved)} of {len(files)} families.")
    if solved:
        print(
            f"- On those `dca` found the optimum {solved.count(0)} times, and was "
            f"{mean(solved):.2f} per pair below it on average."
        )
    if unsolved:
        print(f"- On the others it was {mean(unsolved):.1f} per pair below the bound on average.")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        metavar="PART",
        help="strings, strategies, scoring or families; default: all that can run",
    )
    parser.add_argument("--seeds", type=int, default=3, help="inputs of each size, for strings")
    parser.add_argument("--families", type=Path, help="a folder of NAME.fa, or with in/ and ref/")
    parser.add_argument("--only", default="*", help="a pattern of family names, such as 'BB1*'")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for each family")
    parser.add_argument("--thorough", action="store_true", help="give up no family early")
    arguments = parser.parse_args()
    known = ["strings", "strategies", "scoring", *["families"] * bool(arguments.families)]
    parts = arguments.parts or known
    if not set(parts) <= set(known):
        parser.error("the parts are strings, strategies, scoring and, with --families, families")

    met = True
    if "strings" in parts:
        met &= random_strings(arguments.seeds)
    if "strategies" in parts:
        strategies()
    if "scoring" in parts:
        met &= scoring()
    if "families" in parts:
        families(arguments.families, arguments.only, arguments.time_limit, not arguments.thorough)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
