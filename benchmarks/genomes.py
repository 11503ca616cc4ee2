"""Long sequences, beside the peers: `python -m benchmarks.genomes WHAT`.

files FILE...  real sequences without a reference, judged by their sum-of-pairs unit cost
long           simulated genomes: 1,000 of 30 kb, and 8 of 200 kb
"""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.aligners import add_aligners_option, align_all, is_msadb, title_of, warm_up
from benchmarks.families import sequences_of
from benchmarks.harness import MSADB, TIMES, CommandError, measure
from benchmarks.report import Report, command_line
from msadb.core.alignment import GAP_CODE, Alignment
from msadb.formats.read import read_alignment


def unit_cost(alignment: Alignment) -> int:
    """Differing pairs in each column, gaps included, among the rows that reach that column."""
    codes = alignment.codes()
    filled = codes != GAP_CODE
    inside = (filled.cumsum(axis=1) > 0) & (filled[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    same = sum(((codes == code) & inside).sum(axis=0) ** 2 for code in np.unique(codes))
    return int((inside.sum(axis=0) ** 2 - same).sum()) // 2


def simulated_files(folder: Path) -> Iterator[Path]:
    """Many short genomes, and a few long ones."""
    for count, length, height in (1000, 30_000, 0.01), (8, 200_000, 0.05):
        file = folder / f"{count}x{length}.fa"
        settings = ["alphabet=dna", "deletion_rate=0.02", f"count={count}", f"length={length}"]
        settings.append(f"height={height}")
        measure([*MSADB, "simulate", "-o", file, *(f"--set={setting}" for setting in settings)])
        yield file


def main(arguments: list[str] | None = None) -> None:
    """Run one part."""
    parser = command_line(__doc__, has_plots=False)
    parser.add_argument("part", choices=["files", "long"])
    parser.add_argument("files", nargs="*", type=Path)
    add_aligners_option(parser, ["msadb", "mafft"])
    parser.add_argument("--time-limit", type=float, default=600, help="seconds for a peer's run")
    given = parser.parse_args(arguments)
    report = Report(given.results / "genomes" / given.part, "Long sequences")
    aligners = report.available(given.aligners)
    columns = ["input", "sequences", "aligner", *TIMES, "peak MB", "unit cost"]
    add = report.table("files", "Whole processes on one thread", columns)
    with TemporaryDirectory() as work:
        folder = Path(work, "aligned")
        for file in given.files or simulated_files(Path(work)):
            for aligner in aligners:
                warm_up(aligner, file)
                try:
                    limit = None if is_msadb(aligner) else given.time_limit
                    cost = align_all(aligner, [file], folder, limit)
                except CommandError as error:
                    report.say(f"{title_of(aligner)} is left out on {file.stem}: {error}")
                    continue
                result = read_alignment(folder / file.name, "fasta").alignment
                figures = *cost.times, cost.megabytes, unit_cost(result)
                add(file.stem, len(sequences_of(file)), title_of(aligner), *figures)


if __name__ == "__main__":
    main()
