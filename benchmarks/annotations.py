"""What annotations gain and cost: `python -m benchmarks.annotations PART SET`.

SET has `in/NAME.fa`, `ref/NAME.fa` and `segments/NAME.gff3`. The parts:

    accuracy    each method without and with the annotations
    robustness  with a share of the types made wrong, and every boundary moved
    paper       the conserved columns that `segments` recovers, by scoring and by α
    speed       whole processes on one thread, from an empty store, beside ClustalW
"""

import argparse
import tempfile
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.annotated_families import WRONG_SHARE, AnnotatedFamily
from benchmarks.harness import (
    MSADB,
    align_all,
    is_installed,
    machine,
    measure,
    new_store,
    print_row,
)
from fitting.references import held_out_files
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.methods.base import Context
from msadb.methods.pipeline import carry_out, make_plan
from msadb.methods.registry import find_method
from msadb.scoring.accuracy import accuracy

AS_PUBLISHED = {"stitch_bits": 0, "type_bonus": 0, "tree_share": 1}
ALPHAS = (1, 4, 6, 8, 10)
SEEDS = (1, 2, 3)
REPEATS = 3
# The share of wrong types, the largest shift of a boundary, and options.
DEGRADATIONS: list[tuple[float, int, dict[str, Any]]] = [
    (0.05, 1, {}),
    (WRONG_SHARE, 1, {}),
    (WRONG_SHARE, 3, {}),
    (WRONG_SHARE, 3, {"check_annotations": False}),
]


def accuracies(families: list[AnnotatedFamily], method: str, **options: Any) -> Array:
    """SP and TC of each family. Where `segments` has no annotations, `progressive` stands in."""
    found = []
    for family in families:
        is_refused = method == "segments" and not any(family.segments)
        name, values = ("progressive", {}) if is_refused else (method, options)
        plan = make_plan(family.sequences, find_method(name), values, None, family.segments)
        scored = accuracy(carry_out(plan, Context()).alignment, family.reference)
        found.append((scored.sp, scored.tc))
    return np.array(found)


def _cell(found: Array) -> str:
    return "{:.3f} / {:.3f}".format(*found.mean(axis=0)) if len(found) else ""


def compare_methods(folder: Path, families: list[AnnotatedFamily]) -> None:
    """SP / TC for all families, by BAliBASE's groups, and for those kept out of all fitting."""
    held_out = {
        file.stem for file, is_held in held_out_files(folder, Alphabet.PROTEIN).items() if is_held
    }
    parts = {"all": [True] * len(families)}
    for group in sorted({family.name[:4] for family in families}):
        parts[group] = [family.name.startswith(group) for family in families]
    parts["held out"] = [family.name in held_out for family in families]
    print_row(["SP / TC", *(f"{name} ({sum(own)})" for name, own in parts.items())], True)
    bare, renamed = [own.bare() for own in families], [own.renamed() for own in families]
    for label, found in {
        "`auto` without annotations": accuracies(bare, "auto"),
        "`auto`": accuracies(families, "auto"),
        "`auto`, types under other names": accuracies(renamed, "auto"),
        "`progressive`": accuracies(bare, "progressive"),
        "`segments`": accuracies(families, "segments"),
        "`segments` as published": accuracies(families, "segments", **AS_PUBLISHED),
    }.items():
        print_row([label, *(_cell(found[own]) for own in parts.values())])


def degrade(folder: Path, families: list[AnnotatedFamily]) -> None:
    """SP / TC under degraded annotations, for each of a few seeds and their mean."""
    print_row(["SP / TC", "mean", *(f"seed {seed}" for seed in SEEDS)], True)
    for method in ("auto", "segments"):
        bare = _cell(accuracies([own.bare() for own in families], method))
        print_row([f"`{method}` without annotations", bare, *[""] * len(SEEDS)])
        for share, shift, options in DEGRADATIONS:
            if options and method != "auto":
                continue
            found = [
                accuracies([f.degraded(seed, share, shift) for f in families], method, **options)
                for seed in SEEDS
            ]
            label = f"`{method}`, {share:.0%} wrong, ends ±{shift}" + ", unchecked" * bool(options)
            print_row([label, _cell(np.vstack(found)), *map(_cell, found)])


def recover_columns(folder: Path, families: list[AnnotatedFamily]) -> None:
    """The share of the references' conserved columns that are recovered, under random weights."""
    weighted = [family.reweighted(SEEDS[0]) for family in families]
    for title, options in (("defaults", {}), ("as published", AS_PUBLISHED)):
        print_row([f"{title}: pair score, gap score", *(f"α = {alpha}" for alpha in ALPHAS)], True)
        for pair, gap in product(("progressive", "linear", "quadratic"), ("zero", "max")):
            chosen = {"pair_score": pair, "gap_score": gap, **options}
            found = (accuracies(weighted, "segments", alpha=alpha, **chosen) for alpha in ALPHAS)
            print_row([f"{pair}, {gap}", *(f"{own[:, 1].mean():.1%}" for own in found)])


def time_methods(folder: Path, families: list[AnnotatedFamily]) -> None:
    """The best of a few runs over the families that have annotations."""
    files = [folder / "in" / f"{own.name}.fa" for own in families if any(own.segments)]
    annotated = ["--annotations", folder / "segments"]
    variants = {
        "auto": [],
        "auto, annotated": annotated,
        "segments": ["-m", "segments", *annotated],
    }
    seconds = {}
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)

        def run(arguments: list[Any], chosen: list[Path]) -> float:
            store = ["--threads", 1, "--db", new_store(work)]
            return measure(
                [*MSADB, "align", "--each", *chosen, "-o", work, *arguments, *store]
            ).seconds

        for label, arguments in variants.items():
            run(arguments, files[:1])  # Compiles, once per installation.
            seconds[label] = min(run(arguments, files) for _ in range(REPEATS))
        if is_installed("clustalw"):
            runs = (align_all("clustalw", files, work / "clustalw") for _ in range(REPEATS))
            seconds["clustalw"] = min(cost.seconds for cost in runs)
    print_row([f"{len(files)} families", "seconds", "against"], True)
    peers = {"auto, annotated": "auto", "segments": "clustalw"}
    for label, own in seconds.items():
        peer = peers.get(label, "")
        print_row([label, own, f"{own / seconds[peer]:.2f} × {peer}" if peer in seconds else ""])


PARTS = {
    "accuracy": compare_methods,
    "robustness": degrade,
    "paper": recover_columns,
    "speed": time_methods,
}


def main() -> None:
    """Run one part."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("set", type=Path)
    parser.add_argument("--only", default="BB1*", help="a pattern of family names (default: BB1*)")
    given = parser.parse_args()
    names = sorted(file.stem for file in (given.set / "in").glob(f"{given.only}.fa"))
    if not names:
        parser.error(f"{given.set / 'in'} has no file {given.only}.fa")
    print(machine())
    PARTS[given.part](given.set, [AnnotatedFamily.load(given.set, name) for name in names])


if __name__ == "__main__":
    main()
