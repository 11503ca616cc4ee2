"""What annotations gain and cost: `python -m benchmarks.annotations PART SET`.

SET has `in/NAME.fa`, `ref/NAME.fa` and `segments/NAME.gff3`. The parts:

    accuracy    each method without and with the annotations
    robustness  with a share of the types made wrong, and every boundary moved
    paper       the conserved columns that `segments` recovers, by scoring and by α
    speed       whole processes on one thread, from an empty store, beside ClustalW
"""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.aligners import align_all
from benchmarks.annotated_families import AS_PUBLISHED, accuracies
from benchmarks.experiments.segments import compare_scorings
from benchmarks.families import family_files
from benchmarks.harness import MSADB, TIMES, Cost, best_in_turns, measure, new_store
from benchmarks.report import Report, command_line
from fitting.annotated_families import WRONG_SHARE, AnnotatedFamily
from fitting.split import judging_files
from msadb.core.arrays import Array

SEEDS = (1, 2, 3)
REPEATS = 3
# The share of wrong types, the largest shift of a boundary, and options.
DEGRADATIONS: list[tuple[float, int, dict[str, Any]]] = [
    (0.05, 1, {}),
    (WRONG_SHARE, 1, {}),
    (WRONG_SHARE, 3, {}),
    (WRONG_SHARE, 3, {"check_annotations": False}),
]


def _cell(found: Array) -> str:
    return "{:.3f} / {:.3f}".format(*found.mean(axis=0)) if len(found) else ""


def compare_methods(report: Report, folder: Path, families: list[AnnotatedFamily]) -> None:
    """SP / TC for all families, by BAliBASE's groups, and for those kept out of all fitting."""
    held_out = {file.stem for file in judging_files(folder)}
    parts = {"all": [True] * len(families)}
    for group in sorted({family.name[:4] for family in families}):
        parts[group] = [family.name.startswith(group) for family in families]
    parts["held out"] = [family.name in held_out for family in families]
    columns = ["method", *(f"{name} ({sum(mask)})" for name, mask in parts.items())]
    add = report.table("accuracy", "SP / TC", columns)
    bare, renamed = (
        [family.bare() for family in families],
        [family.renamed() for family in families],
    )
    for label, found in {
        "`auto` without annotations": accuracies(bare, "auto"),
        "`auto`": accuracies(families, "auto"),
        "`auto`, types under other names": accuracies(renamed, "auto"),
        "`progressive`": accuracies(bare, "progressive"),
        "`segments`": accuracies(families, "segments"),
        "`segments` as published": accuracies(families, "segments", **AS_PUBLISHED),
    }.items():
        add(label, *(_cell(found[mask]) for mask in parts.values()))


def degrade(report: Report, folder: Path, families: list[AnnotatedFamily]) -> None:
    """SP / TC under degraded annotations, for each of a few seeds and their mean."""
    add = report.table("robustness", "SP / TC", ["method", "mean", *(f"seed {n}" for n in SEEDS)])
    for method in ("auto", "segments"):
        bare = _cell(accuracies([family.bare() for family in families], method))
        add(f"`{method}` without annotations", bare, *[None] * len(SEEDS))
        for share, shift, options in DEGRADATIONS:
            if options and method != "auto":
                continue
            found = [
                accuracies([f.degraded(seed, share, shift) for f in families], method, **options)
                for seed in SEEDS
            ]
            label = f"`{method}`, {share:.0%} wrong, ends ±{shift}" + ", unchecked" * bool(options)
            add(label, _cell(np.vstack(found)), *map(_cell, found))


def recover_columns(report: Report, folder: Path, families: list[AnnotatedFamily]) -> None:
    """The same as `python -m benchmarks.experiments segments`, without the plot."""
    compare_scorings(report, families)


def time_methods(report: Report, folder: Path, families: list[AnnotatedFamily]) -> None:
    """The best of a few runs over the families that have annotations."""
    files = [folder / "in" / f"{family.name}.fa" for family in families if any(family.segments)]
    annotated = ["--annotations", folder / "segments"]
    variants = {
        "auto": [],
        "auto, annotated": annotated,
        "segments": ["-m", "segments", *annotated],
    }
    peers = report.available(["clustalw"])
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)

        def run(arguments: list[Any], chosen: list[Path]) -> Cost:
            store = ["--threads", 1, "--db", new_store(work)]
            return measure([*MSADB, "align", "--each", *chosen, "-o", work, *arguments, *store])

        for arguments in variants.values():
            run(arguments, files[:1])  # Compiles, once per installation.
        runs = {label: partial(run, arguments, files) for label, arguments in variants.items()}
        runs |= {peer: partial(align_all, peer, files, work / peer) for peer in peers}
        costs = best_in_turns(runs, REPEATS)
    add = report.table("speed", f"{len(files)} families", ["method", *TIMES, "against"])
    rivals = {"auto, annotated": "auto", "segments": "clustalw"}
    for label, cost in costs.items():
        rival = costs.get(rivals.get(label, ""))
        add(label, *cost.times, rival and f"{cost.seconds / rival.seconds:.2f} × {rivals[label]}")


PARTS = {
    "accuracy": compare_methods,
    "robustness": degrade,
    "paper": recover_columns,
    "speed": time_methods,
}


def main() -> None:
    """Run one part."""
    parser = command_line(__doc__, has_plots=False)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("set", type=Path)
    parser.add_argument("--only", default="BB1*", help="a pattern of family names (default: BB1*)")
    given = parser.parse_args()
    families = [
        AnnotatedFamily.load(given.set, file.stem) for file in family_files(given.set, [given.only])
    ]
    report = Report(given.results / "annotations" / given.part, f"Annotations: {given.part}")
    PARTS[given.part](report, given.set, families)


if __name__ == "__main__":
    main()
