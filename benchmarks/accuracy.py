"""Accuracy and time beside the installed peers: `python -m benchmarks.accuracy SET...`.

A SET is a folder with `in/NAME.fa` and `ref/NAME.fa`. Every aligner runs on one thread, as whole
processes; msadb starts from an empty store. The plot is accuracy against time.
"""

import argparse
import re
from pathlib import Path

from benchmarks.harness import (
    align_all,
    is_installed,
    machine,
    mean_accuracy,
    print_row,
    warm_up,
)

ALIGNERS = ["msadb", "msadb --set preset=fast", "famsa", "kalign", "mafft"]
Points = dict[str, tuple[float, float]]


def run_set(family_set: Path, only: list[str], aligners: list[str], results: Path) -> Points:
    """Print a set's table, and return each aligner's time and SP."""
    files = sorted({file for pattern in only for file in (family_set / "in").glob(f"{pattern}.fa")})
    print_row([f"{family_set.name}, {len(files)} families", "SP", "TC", "seconds", "MB"], True)
    points = {}
    for aligner in filter(is_installed, aligners):
        folder = results / family_set.name / re.sub(r"\W+", "-", aligner)
        warm_up(aligner, min(files, key=lambda file: file.stat().st_size), results)
        cost = align_all(aligner, files, folder)
        sp, tc = mean_accuracy(family_set, files, folder)
        print_row([aligner, f"{sp:.4f}", f"{tc:.4f}", cost.seconds, cost.peak // 10**6])
        points[aligner] = cost.seconds, sp
    return points


def plot(sets: dict[str, Points], target: Path) -> None:
    """A panel per set."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.5 * len(sets), 3.8), layout="constrained")
    for axes, (name, points) in zip(
        figure.subplots(1, len(sets), squeeze=False)[0], sets.items(), strict=True
    ):
        for aligner, point in points.items():
            axes.plot(*point, "o", color="tab:blue" if aligner.startswith("msadb") else "grey")
            axes.annotate(aligner, point, (0, 6), textcoords="offset points", ha="center")
        axes.set(title=name, xscale="log", xlabel="seconds on one thread", ylabel="SP")
        axes.margins(0.3, 0.15)
    figure.supxlabel(machine(), fontsize="small")
    figure.savefig(target)


def main() -> None:
    """Run every set."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", type=Path, nargs="+")
    parser.add_argument("--only", nargs="+", default=["*"], help="patterns of family names")
    parser.add_argument(
        "--aligners",
        nargs="+",
        default=ALIGNERS,
        help="also muscle, clustalo, clustalw, or msadb with arguments, as 'msadb -m median'",
    )
    parser.add_argument("--results", type=Path, default=Path("results"))
    given = parser.parse_args()
    print(machine())
    sets = {own.name: run_set(own, given.only, given.aligners, given.results) for own in given.sets}
    plot(sets, given.results / "accuracy.svg")


if __name__ == "__main__":
    main()
