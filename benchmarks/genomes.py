"""Long sequences, beside the peers: `python -m benchmarks.genomes WHAT`.

    files FILE...   real sequences without a reference, judged by their sum-of-pairs unit cost
    outbreak FILE   10,000 near-identical genomes, grown from the file's most complete one
    sweep           simulated DNA and proteins, by length and divergence

Aligners run as whole processes. Their start-up is what they take for two short sequences.
"""

from argparse import Namespace
from collections.abc import Iterable, Iterator
from itertools import chain, product
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import msadb
from benchmarks.aligners import add_aligners_option, align_all, is_msadb, title_of, warm_up
from benchmarks.families import sequences_of, write_fasta
from benchmarks.harness import MSADB, TIMES, CommandError, Cost, measure
from benchmarks.lineages import Descendant, Evolution, share_of_true_pairs
from benchmarks.report import Report, command_line, positive
from msadb.core.alignment import GAP_CODE, Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.sequence import Sequence
from msadb.formats.read import read_alignment

DNA, PROTEIN = Alphabet.NUCLEOTIDE, Alphabet.PROTEIN
# Substitutions per site from the root: about 50 in 30 kb, and 20% for a relative from another host.
_OUTBREAK_HEIGHT, _OUTLIER_DISTANCE = 0.0017, 0.25
_JUDGED_ROWS = 200
_REPEATS, _ENOUGH_SECONDS = 3, 5
_LENGTHS = {DNA: [1000, 3000, 10_000, 30_000], PROTEIN: [1000, 3000, 10_000]}
_HEIGHTS = {DNA: [0.02, 0.08, 0.15, 0.25, 0.4], PROTEIN: [0.05, 0.2, 0.5, 0.9]}


def unit_cost(alignment: Alignment) -> int:
    """Differing pairs in each column, gaps included, among the rows that reach that column."""
    codes = alignment.codes()
    filled = codes != GAP_CODE
    inside = (filled.cumsum(axis=1) > 0) & (filled[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    same = sum(((codes == code) & inside).sum(axis=0) ** 2 for code in np.unique(codes))
    return int((inside.sum(axis=0) ** 2 - same).sum()) // 2


def outbreak(genome: str, count: int, outliers: int, seed: int = 1) -> Iterator[Descendant]:
    """Genomes as a surveillance project has them. The outliers come first."""
    evolution = Evolution(DNA, seed)
    ancestor = evolution.ancestor(len(genome), genome)
    remote = (evolution.evolved(ancestor, _OUTLIER_DISTANCE) for _ in range(outliers))
    close = evolution.leaves(ancestor, count - outliers, _OUTBREAK_HEIGHT)
    return map(evolution.sequenced, chain(remote, close))


def simulated(alphabet: Alphabet, count: int, length: int, height: float) -> list[Descendant]:
    """One family of the sweep."""
    evolution = Evolution(alphabet, length)
    return list(evolution.leaves(evolution.ancestor(length), count, height))


def write_family(
    path: Path, rows: Iterable[Descendant], alphabet: Alphabet, step: int = 1
) -> list[Array]:
    """Write the rows as they come, and return the origins of each `step`th."""
    origins = []
    with path.open("w") as stream:
        for number, row in enumerate(rows):
            stream.write(f">s{number}\n{row.text(alphabet)}\n")
            if number % step == 0:
                origins.append(row.origins)
    return origins


class _Runs:
    """The aligners that are installed, each run on one file after another."""

    def __init__(self, report: Report, given: Namespace, work: Path, samples: list[Path]) -> None:
        self.report, self.limit, self.folder = report, given.time_limit, work / "aligned"
        self.start_ups: dict[str, float] = {}
        pair = Sequence("a", "ACGTTGCAAGGCTA"), Sequence("b", "ACGTTGAAGGCTA")
        tiny = write_fasta(work / "tiny.fa", pair)
        for aligner in report.available(given.aligners, DNA):
            for file in (tiny, *samples):
                warm_up(aligner, file)
            self.start_ups[aligner] = self._least(aligner, tiny).cpu

    def _least(self, aligner: str, file: Path) -> Cost:
        """The least of a few runs if they are short, since start-up is taken off them."""
        limit, costs = None if is_msadb(aligner) else self.limit, list[Cost]()
        while len(costs) < _REPEATS and sum(cost.cpu for cost in costs) < _ENOUGH_SECONDS:
            costs.append(align_all(aligner, [file], self.folder, limit))
        return min(costs, key=lambda cost: cost.cpu)

    def of(self, file: Path) -> Iterator[tuple[str, Cost, float, Alignment]]:
        """Each aligner's title, cost, CPU seconds past its start-up, and alignment."""
        for aligner, start_up in self.start_ups.items():
            try:
                cost = self._least(aligner, file)
            except CommandError as error:
                if is_msadb(aligner):
                    raise
                self.report.say(f"{title_of(aligner)} is left out on {file.stem}: {error}")
                continue
            result = read_alignment(self.folder / file.name, "fasta").alignment
            yield title_of(aligner), cost, max(cost.cpu - start_up, 0.0), result


def _files(report: Report, given: Namespace, work: Path) -> None:
    runs = _Runs(report, given, work, given.files)
    columns = ["input", "sequences", "aligner", *TIMES, "past start-up", "peak MB", "unit cost"]
    add = report.table("files", "Whole processes on one thread", columns)
    for file in given.files:
        for title, cost, net, result in runs.of(file):
            add(file.stem, len(result), title, *cost.times, net, cost.megabytes, unit_cost(result))


def _sweep(report: Report, given: Namespace, work: Path) -> None:
    alphabets = [Alphabet.named(name) for name in given.alphabets]
    samples = []
    for alphabet, height in product(alphabets, (0.02, 0.2, 0.5)):
        samples.append(work / f"sample{len(samples)}.fa")
        write_family(samples[-1], simulated(alphabet, 6, 2000, height), alphabet)
    runs = _Runs(report, given, work, samples)
    columns = ["alphabet", "length", "height", "aligner", "CPU s past start-up", "peak MB", "SP"]
    count = given.count or 12
    add = report.table("sweep", f"{count} sequences, on one thread", columns, {"height": "g"})
    for alphabet in alphabets:
        sizes = given.lengths or _LENGTHS[alphabet], given.heights or _HEIGHTS[alphabet]
        for length, height in product(*sizes):
            file = work / f"{alphabet}-{length}-{height}.fa"
            origins = write_family(file, simulated(alphabet, count, length, height), alphabet)
            for title, cost, net, result in runs.of(file):
                sp = share_of_true_pairs(result.layout, origins)
                add(str(alphabet), length, height, title, net, cost.megabytes, sp)


def _outbreak(report: Report, given: Namespace, work: Path) -> None:
    genomes = [sequence.residues.upper() for sequence in sequences_of(given.files[0])]
    genome = max(genomes, key=lambda residues: len(residues) - residues.count("N"))
    count, file, result = given.count or 10_000, work / "outbreak.fa", work / "aligned.fa"
    step = -(-count // _JUDGED_ROWS)
    write_family(file, outbreak(genome, 6, 1), DNA)
    warm_up("msadb", file)
    write_family(file, outbreak(genome, 80, 0), DNA)
    warm_up("msadb", file)
    columns = ["genomes", "outliers", *TIMES, "peak MB", "estimated MB", "store MB", "pairs"]
    add = report.table(
        "outbreak", f"On {given.threads} threads", [*columns, "columns", "SP"], {"SP": ".6f"}
    )
    for outliers in given.outliers:
        origins = write_family(file, outbreak(genome, count, outliers), DNA, step)
        store = work / f"{outliers}.sqlite"
        cost = measure(
            [*MSADB, "align", file, "-o", result, "--db", store, "--threads", given.threads]
        )
        with msadb.connect(store, threads=given.threads) as workspace:
            run = workspace.runs()[0]
            estimate = workspace.estimate(run.project).memory_bytes // 10**6
        layout = _each_nth_row(result, step, work / "judged.fa").layout
        figures = *cost.times, cost.megabytes, estimate, store.stat().st_size / 1e6
        sp = share_of_true_pairs(layout, origins)
        add(count, outliers, *figures, run.pairs_computed, layout.width, sp)


def _each_nth_row(file: Path, step: int, sample: Path) -> Alignment:
    """Through a smaller file, since the whole alignment has hundreds of megabytes."""
    with file.open() as lines, sample.open("w") as stream:
        row = -1
        for line in lines:
            row += line.startswith(">")
            if row % step == 0:
                stream.write(line)
    return read_alignment(sample, "fasta").alignment


def main(arguments: list[str] | None = None) -> None:
    """Run one part."""
    parts = {"files": _files, "outbreak": _outbreak, "sweep": _sweep}
    parser = command_line(__doc__, has_plots=False)
    parser.add_argument("part", choices=list(parts))
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    add_aligners_option(parser, ["msadb", "mafft"])
    option = parser.add_argument
    option("--time-limit", type=float, default=60, help="seconds for a peer's run (default: 60)")
    option("--count", type=positive, help="another number of simulated sequences")
    option("--threads", type=positive, default=2, help="for an outbreak (default: 2)")
    option("--outliers", type=int, nargs="+", default=[0, 5], help="of an outbreak (default: 0 5)")
    option("--alphabets", nargs="+", choices=["dna", "protein"], default=["dna", "protein"])
    option("--lengths", type=positive, nargs="+", help="other lengths for the sweep")
    option("--heights", type=float, nargs="+", help="other substitutions per site from the root")
    given = parser.parse_args(arguments)
    if bool(given.files) == (given.part == "sweep"):
        parser.error("files and outbreak need a file, and sweep takes none")
    with TemporaryDirectory() as work:
        report = Report(given.results / "genomes" / given.part, f"Long sequences: {given.part}")
        parts[given.part](report, given, Path(work))


if __name__ == "__main__":
    main()
