"""Time and memory against size, beside the peers: `python -m benchmarks.scale SET...`.

It takes growing samples of each set's largest family, with its reference rows.
Aligners run as whole processes on one thread. A peer that fails, or passes the time limit, is left
out of the larger samples.
"""

import random
from argparse import Namespace
from collections.abc import Iterable, Iterator
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory

import msadb
from benchmarks import plots
from benchmarks.aligners import add_aligners_option, align_all, is_msadb, title_of, warm_up
from benchmarks.families import (
    alphabet_of,
    family_files,
    reference_of,
    sequences_of,
    size_of,
    write_fasta,
)
from benchmarks.harness import TIMES, CommandError
from benchmarks.report import Report, command_line, positive
from msadb.core.alignment import Alignment
from msadb.formats.read import read_alignment
from msadb.scoring.accuracy import accuracy

_SAMPLES, _SAMPLE_FACTOR = 5, 3
_WARM_UP_SEQUENCES = 4


def samples(file: Path, kept: set[str], counts: list[int] | None, folder: Path) -> Iterator[Path]:
    """Nested random samples in the file's order. The `kept` names are drawn first."""
    sequences = sequences_of(file)
    order = random.Random(1).sample(range(len(sequences)), len(sequences))
    order.sort(key=lambda row: sequences[row].name not in kept)
    usual = [len(sequences) // _SAMPLE_FACTOR**step for step in range(_SAMPLES)]
    # SP can be compared between sizes only if each has the whole reference.
    least = len(kept) if len(kept) < len(sequences) else 2
    for count in sorted({min(max(wanted, least), len(sequences)) for wanted in counts or usual}):
        sample = (sequences[row] for row in sorted(order[:count]))
        yield write_fasta(folder / f"{file.stem}-{count}.fa", sample)


def compare(name: str, inputs: Iterable[Path], reference: Alignment, given: Namespace) -> None:
    """Every aligner on every input; for msadb also its own memory estimate, and its store."""
    files, report = list(inputs), Report(given.results / "scale" / name, f"Scale: {name}")
    aligners = report.available(given.aligners, alphabet_of(files[0]))
    columns = ["input", "sequences", "length", "aligner", *TIMES, "peak MB", "estimated MB"]
    columns += ["store MB", "columns", "SP"]
    add = report.table("sizes", "Whole processes on one thread", columns)
    with TemporaryDirectory() as work:
        folder = Path(work, "aligned")
        few = write_fasta(Path(work, "few.fa"), sequences_of(files[0])[:_WARM_UP_SEQUENCES])
        for aligner in aligners:
            warm_up(aligner, few)
        for file in files:
            lengths = [len(sequence) for sequence in sequences_of(file)]
            for aligner in [*aligners]:
                limit = None if is_msadb(aligner) else given.time_limit
                try:
                    cost = align_all(aligner, [file], folder, limit)
                except CommandError as error:
                    if is_msadb(aligner):
                        raise
                    report.say(f"{title_of(aligner)} is left out on {file.stem}: {error}")
                    aligners.remove(aligner)
                    continue
                result = folder / file.name
                add(
                    *(file.stem, len(lengths), sum(lengths) // len(lengths), title_of(aligner)),
                    *(*cost.times, cost.megabytes, *_estimate_and_store_size(aligner, folder)),
                    _width(result),
                    accuracy(read_alignment(result, "fasta").alignment, reference).sp,
                )


def _estimate_and_store_size(aligner: str, folder: Path) -> tuple[int | None, float | None]:
    if not is_msadb(aligner):
        return None, None
    with msadb.connect(folder / "store.sqlite", threads=1) as workspace:
        run = workspace.runs()[0]
        estimate = workspace.estimate(run.project, run.method, **run.options).memory_bytes
    return estimate // 10**6, (folder / "store.sqlite").stat().st_size / 1e6


def _width(file: Path) -> int:
    """From the first row alone, since a whole alignment can take gigabytes."""
    with file.open() as lines:
        next(lines)
        return sum(len(row.strip()) for row in takewhile(lambda line: line[0] != ">", lines))


def plot(results: Path) -> None:
    """For each table that the output folder holds: time, memory, and SP."""
    for path, table in plots.saved_tables(results / "scale", "*/sizes.tsv").items():
        name, order = Path(path).parent.name, [*table.split("aligner")]
        across = "sequences"
        figures = ["CPU s", "peak MB", "SP"]
        with plots.panels(results / f"scale-{name}", len(figures), table.notes) as every:
            for axes, figure in zip(every, figures, strict=True):
                plots.curves(axes, table, "aligner", across, figure, order)
                plots.log_axis(axes, "x")
                if figure != "SP":
                    plots.log_axis(axes, "y")
            plots.shared_legend(every)


def main(arguments: list[str] | None = None) -> None:
    """Run each set."""
    parser = command_line(__doc__)
    parser.add_argument("sets", nargs="*", type=Path, metavar="SET")
    add_aligners_option(parser, ["msadb", "famsa", "kalign", "mafft"])
    parser.add_argument("--only", nargs="+", default=["*"], help="patterns of family names")
    parser.add_argument("--counts", type=positive, nargs="+", help="other numbers of sequences")
    parser.add_argument(
        "--time-limit", type=float, default=600, help="seconds for a peer's run (default: 600)"
    )
    given = parser.parse_args(arguments)
    if not (given.sets or given.redraw):
        parser.error("give a SET")
    for family_set in () if given.redraw else given.sets:
        with TemporaryDirectory() as name:
            _compare_on_samples(family_set, Path(name), given)
    plots.draw(plot, given.results)


def _compare_on_samples(family_set: Path, folder: Path, given: Namespace) -> None:
    file = max(family_files(family_set, given.only), key=size_of)
    reference = reference_of(file)
    inputs = samples(file, set(reference.names), given.counts, folder)
    compare(family_set.resolve().name, inputs, reference, given)


if __name__ == "__main__":
    main()
