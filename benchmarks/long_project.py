"""A project that has lasted long: `python -m benchmarks.long_project`. It exits 1 on a miss.

The project grows to 100,000 sequences with metadata, and has 500 runs: some of all its sequences at
the time, and the others of subsets. Each command's CPU time is taken less that of `msadb projects`
on an empty store, which is the start-up. `quality` is set against the run that it judges,
in one process.
"""

import random
import sys
import tempfile
from datetime import date, timedelta
from pathlib import Path
from statistics import median
from time import process_time

import msadb
from benchmarks.harness import MSADB, measure
from benchmarks.report import Report, command_line, positive
from msadb.core.alphabet import AMINO_ACIDS

MOST_SECONDS, MOST_QUALITY_SHARE = 1.0, 0.2
_STAGES, _BATCH, _REPEATS = 20, 5, 3
_COMMANDS = (
    "projects",
    "runs",
    "runs p --json",
    "show p",
    "history p",
    "sequences p",
    "sequences p --json",
    "sequences p --where host=bat",
    "sequences p --where length>=60 --where date<2022-06",
    "sequences p --where name~999",
    "sequences p --where ct>30.5",
    "metadata p",
    "metadata p --where host=bat",
    "metadata p --json",
)


def _grow(workspace: msadb.Workspace, sequences: int, runs: int) -> None:
    draw, step = random.Random(1), sequences // _STAGES
    ancestor, held = draw.choices(AMINO_ACIDS, k=70), {}
    for stage in range(_STAGES):
        new, facts = {}, {}
        for number in range(stage * step, (stage + 1) * step):
            letters = ancestor[: draw.randint(50, 70)]
            for place in draw.sample(range(50), 6):
                letters[place] = draw.choice(AMINO_ACIDS)
            new[name := f"seq{number} isolate {draw.getrandbits(32):x}"] = "".join(letters)
            facts[name] = {
                "host": draw.choice(["human", "bat", "camel", "mink"]),
                "date": str(date(2020, 1, 1) + timedelta(draw.randrange(1800))),
                "ct": f"{draw.uniform(12, 38):.2f}",
                "batch": str(number // _BATCH),
            }
        held |= new
        workspace.add("p", new)
        workspace.set_metadata("p", facts)
        workspace.import_alignment("p", {name: row.ljust(70, "-") for name, row in held.items()})
        for batch in range(runs // _STAGES - 1):
            where = f"batch={stage * step // _BATCH + batch}"
            workspace.run("p", "center-star", where=where, label=where)


def _cpu_seconds(arguments: list[str], store: Path, folder: str) -> float:
    """Beyond start-up, which is measured beside each try, since the machine's speed drifts."""

    def taken(words: list[str], place: Path) -> float:
        return measure([*MSADB, *words, "--db", place], Path(folder, "output")).cpu

    empty = Path(folder, "empty.sqlite")
    return median(taken(arguments, store) - taken(["projects"], empty) for _ in range(_REPEATS))


def _aligning_and_judging(file: Path, store: Path) -> tuple[float, float]:
    """The CPU seconds of each, from an empty store. A first round loads the compiled code."""
    for _ in range(2):
        store.unlink(missing_ok=True)
        with msadb.connect(store, threads=1) as workspace:
            began = process_time()
            run = workspace.align(file, monitor=msadb.Monitor())
            aligned = process_time()
            workspace.quality(run)
            seconds = aligned - began, process_time() - aligned
    return seconds


def main() -> None:
    parser = command_line(__doc__, has_plots=False)
    parser.add_argument("families", type=Path, nargs="*", help="FASTA files, to time `quality` on")
    parser.add_argument("--sequences", type=positive, default=100_000)
    parser.add_argument("--runs", type=positive, default=500)
    parser.add_argument("--store", type=Path, help="keep the project here, to use it again")
    given = parser.parse_args()
    report = Report(given.results / "long-project", "A long project")
    with tempfile.TemporaryDirectory() as folder:
        store, small = given.store or Path(folder, "long.sqlite"), Path(folder, "small.sqlite")
        if not store.exists():
            with msadb.connect(store, threads=1) as workspace:
                _grow(workspace, given.sequences, given.runs)
        msadb.connect(Path(folder, "empty.sqlite")).close()
        add = report.table("listings", "Listings", ["command", "CPU s"], {"CPU s": ".2f"})
        seconds = {line: _cpu_seconds(line.split(), store, folder) for line in _COMMANDS}
        for line, taken in seconds.items():
            add(line, taken)
        slowest = max(seconds.values())
        report.claim(
            f"each answers within {MOST_SECONDS:g} s of start-up",
            f"at most {slowest:.2f} s",
            slowest <= MOST_SECONDS,
        )
        for file in given.families:
            aligning, judging = _aligning_and_judging(file, small)
            report.claim(
                f"on {file.name}, `quality` takes at most {MOST_QUALITY_SHARE:.0%} of the run",
                f"{judging:.2f} s against {aligning:.1f} s, or {judging / aligning:.0%}",
                judging <= MOST_QUALITY_SHARE * aligning,
            )
    sys.exit(0 if report.all_held else 1)


if __name__ == "__main__":
    main()
