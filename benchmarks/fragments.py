"""Fragments among their relatives: `python -m benchmarks.fragments SET`.

In each family, half of up to 40 sequences are cut to random pieces of 25 to 80 residues. A piece is
stranded if, within ten residues of an end, it skips twenty columns that most rows fill.
"""

import random
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.aligners import add_aligners_option, peer_alignment, title_of
from benchmarks.families import family_files, reference_of
from benchmarks.report import Report, command_line
from msadb.core.alignment import Alignment
from msadb.core.layout import Layout
from msadb.core.sequence import Sequence
from msadb.scoring.accuracy import accuracy

_MOST_ROWS, _PIECE, _END, _SKIPPED, _FILLED = 40, (25, 80), 10, 20, 0.4


def cut_reference(file: Path) -> tuple[Alignment, list[int]]:
    """The reference with some rows cut, and those rows."""
    reference, draw = reference_of(file), random.Random(file.stem)
    sequences = list(reference.sequences[:_MOST_ROWS])
    columns = [reference.layout.row(row) for row in range(len(sequences))]
    cut = draw.sample(range(len(sequences)), len(sequences) // 2)
    for row in cut:
        length = draw.randint(*_PIECE)
        start = draw.randint(0, max(0, len(columns[row]) - length))
        columns[row] = columns[row][start : start + length]
        sequences[row] = Sequence(sequences[row].name, sequences[row].residues[start:][:length])
    layout = Layout.from_columns(columns, reference.width)
    return Alignment(tuple(sequences), layout, reference.alphabet, core=reference.core), cut


def is_stranded(alignment: Alignment, name: str) -> bool:
    """See the module's description."""
    layout = alignment.layout
    filled = np.cumsum(layout.occupancy() > _FILLED * len(layout))
    skipped = np.diff(filled[layout.row(alignment.names.index(name))]) - 1
    return bool(np.r_[skipped[:_END], skipped[-_END:], 0].max() >= _SKIPPED)


def main(arguments: list[str] | None = None) -> int:
    """Print the share of stranded pieces, and the accuracy, of each aligner."""
    parser = command_line(__doc__, has_plots=False)
    parser.add_argument("set", type=Path, metavar="SET")
    parser.add_argument("--only", nargs="+", default=["*"], help="patterns of family names")
    add_aligners_option(parser, ["msadb", "famsa"])
    given = parser.parse_args(arguments)
    cases = [cut_reference(file) for file in family_files(given.set, given.only)]
    report = Report(given.results / "fragments", "Fragments among their relatives")
    columns = ["aligner", "pieces", "stranded", "SP", "TC"]
    add = report.table("summary", "Means", columns, {"stranded": ".2%"})
    for aligner in report.available(given.aligners, cases[0][0].alphabet):
        stranded, scores = [], []
        for reference, cut in cases:
            alignment, _ = peer_alignment(aligner, reference.sequences)
            stranded += [is_stranded(alignment, reference.names[row]) for row in cut]
            scores.append(accuracy(alignment, reference))
        means = mean(score.sp for score in scores), mean(score.tc for score in scores)
        add(title_of(aligner), len(stranded), float(mean(stranded)), *means)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
