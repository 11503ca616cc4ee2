"""Merging two halves of each reference: `python -m benchmarks.merging SET`.

Each reference of six rows or more is cut into its first and its last rows. The merge is compared
with a fresh run and with `mafft --merge`, on all pairs of residues and on those between the halves.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.families import family_files, gapped_fasta, reference_of
from benchmarks.harness import aligned
from benchmarks.report import Report, command_line
from msadb.core.alignment import Alignment
from msadb.core.edits import Edits
from msadb.formats.read import read_alignment
from msadb.formats.text import Content
from msadb.methods.base import Context
from msadb.methods.registry import find_derived_method
from msadb.pipeline.parent import Parent
from msadb.pipeline.plan import make_plan, run_plan
from msadb.scoring.accuracy import accuracy

_LEAST_ROWS = 6
_MAFFT = {"mafft --merge": [], "mafft L-INS-i --merge": ["--localpair", "--maxiterate", "100"]}


def merged(halves: list[Alignment]) -> Alignment:
    """The halves, joined by msadb."""
    parent = Parent.stacked([(half, Edits()) for half in halves])
    sequences = list(parent.alignment.sequences)
    plan = make_plan(sequences, find_derived_method("merge"), {}, parent=parent)
    return run_plan(plan, Context()).alignment


def merged_by_mafft(halves: list[Alignment], options: list[str]) -> Alignment:
    """The halves, joined by MAFFT."""
    numbers = np.split(np.arange(sum(map(len, halves))) + 1, [len(halves[0])])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.fa").write_text("".join(map(gapped_fasta, halves)))
        Path(folder, "table").write_text("".join(" ".join(map(str, n)) + "\n" for n in numbers))
        command = ["mafft", "--quiet", "--anysymbol", *options, "--merge", "table", "in.fa"]
        text = subprocess.check_output(command, cwd=folder, text=True)
    return read_alignment(Content("mafft", text), alphabet=halves[0].alphabet.value).alignment


def share_between(alignment: Alignment, reference: Alignment, middle: int) -> float:
    """The share of the reference's pairs with a residue in each half that the alignment has."""
    true, side = reference.layout.columns, reference.layout.residue_rows() >= middle
    counted = np.ones(len(true), bool) if reference.core is None else reference.core[true]

    def pairs(keys: np.ndarray) -> int:
        groups = np.unique(keys, return_inverse=True)[1]
        return int(np.bincount(groups, side & counted) @ np.bincount(groups, ~side & counted))

    return pairs(true.astype(np.int64) * alignment.width + alignment.layout.columns) / pairs(true)


def main(arguments: list[str] | None = None) -> int:
    """Print each way's mean accuracy."""
    parser = command_line(__doc__, has_plots=False)
    parser.add_argument("set", type=Path, metavar="SET")
    parser.add_argument("--only", nargs="+", default=["*"], help="patterns of family names")
    given = parser.parse_args(arguments)
    scores: dict[str, list[tuple[float, float, float]]] = {}
    for reference in map(reference_of, family_files(given.set, given.only)):
        if len(reference) < _LEAST_ROWS:
            continue
        middle = len(reference) // 2
        parts = (reference.take(rows) for rows in np.split(np.arange(len(reference)), [middle]))
        halves = [part.keep_columns(part.layout.occupancy() > 0) for part in parts]
        results = {
            "msadb merge": merged(halves),
            "msadb align": aligned(reference.sequences, "auto").alignment,
        }
        if shutil.which("mafft"):
            results |= {way: merged_by_mafft(halves, options) for way, options in _MAFFT.items()}
        for way, alignment in results.items():
            score, between = (
                accuracy(alignment, reference),
                share_between(alignment, reference, middle),
            )
            scores.setdefault(way, []).append((score.sp, between, score.tc))
    report = Report(given.results / "merging", "Merging the halves of references")
    add = report.table("summary", "Means", ["way", "families", "SP", "SP between", "TC"])
    for way, rows in scores.items():
        add(way, len(rows), *map(mean, zip(*rows, strict=True)))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
