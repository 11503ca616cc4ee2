"""Finding a contaminant: `python -m benchmarks.contaminants SET...`.

Each family gets one sequence of another family of its set, and is aligned by the default method.
The stranger should be flagged `unrelated`, and no true member should, with or without it.
"""

import random
from collections.abc import Iterator
from pathlib import Path

import msadb
from benchmarks.families import family_files, sequences_of
from benchmarks.report import Report, command_line
from msadb.core.alignment import Alignment, as_internal
from msadb.core.monitor import Monitor
from msadb.core.sequence import Sequence
from msadb.pipeline.outliers import unrelated_rows


def cases(family_set: Path, only: list[str], seed: int) -> Iterator[tuple[Alignment, Alignment]]:
    """Each family's alignment, and that with a stranger as its last row."""
    everything = family_files(family_set)
    for file in family_files(family_set, only):
        draw = random.Random(f"{seed} {file.stem}")
        donor = draw.choice([other for other in everything if other != file])
        stranger = Sequence("stranger", draw.choice(sequences_of(donor)).residues)
        family = sequences_of(file)
        yield _aligned(family), _aligned([*family, stranger])


def _aligned(sequences: list[Sequence]) -> Alignment:
    return as_internal(msadb.align(sequences, threads=1, monitor=Monitor()))


def main(arguments: list[str] | None = None) -> int:
    """Print the shares of strangers and of true members that are flagged."""
    parser = command_line(__doc__, has_plots=False)
    parser.add_argument("sets", type=Path, nargs="+", metavar="SET")
    parser.add_argument("--only", nargs="+", default=["*"], help="patterns of family names")
    parser.add_argument("--seed", type=int, default=1, help="chooses the strangers")
    given = parser.parse_args(arguments)
    report = Report(given.results / "contaminants", "Finding a contaminant")
    shares = ["strangers", "members beside one", "members alone"]
    add = report.table(
        "summary",
        "Flagged as unrelated",
        ["set", "families", *shares],
        dict.fromkeys(shares, ".2%"),
    )
    for family_set in given.sets:
        families = members = found = beside = alone = 0
        for clean, spoiled in cases(family_set, given.only, given.seed):
            flagged = unrelated_rows(spoiled)
            families, members = families + 1, members + len(clean)
            found += len(clean) in flagged
            beside += sum(row < len(clean) for row in flagged)
            alone += len(unrelated_rows(clean))
        add(family_set.name, families, found / families, beside / members, alone / members)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
