"""Many sequences and long ones: `python -m benchmarks.scale many|long|genomes [FILE...]`.

`many` and `long` simulate their input. `genomes` takes real files and compares with MAFFT.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

import msadb
from benchmarks.harness import (
    MSADB,
    align_all,
    best_seconds,
    machine,
    measure,
    new_store,
    print_row,
)
from msadb.core.alignment import GAP_CODE, Alignment
from msadb.formats.read import read_alignment

# Count, length, alphabet, tree height, and deletions per substitution.
SIMULATED = {
    "many": [(count, 200, "protein", 0.6, 0.01) for count in (10_000, 100_000)],
    "long": [(1000, 30_000, "dna", 0.01, 0.02), (8, 200_000, "dna", 0.05, 0.02)],
}


def simulated(part: str, folder: Path) -> None:
    """Time, peak and estimated memory, and the store's size, on one thread."""
    header = ["sequences", "length", "seconds", "peak MB", "estimated MB", "store MB", "columns"]
    print_row(header, True)
    for count, length, alphabet, height, deletions in SIMULATED[part]:
        file, store = folder / f"{count}.fa", folder / f"{count}.sqlite"
        settings = {"count": count, "length": length, "alphabet": alphabet, "height": height}
        settings["deletion_rate"] = deletions
        measure([*MSADB, "simulate", "-o", file, *(f"--set={k}={v}" for k, v in settings.items())])
        cost = measure([*MSADB, "align", file, "-p", "p", "--threads", 1, "--db", store])
        with msadb.connect(store, threads=1) as workspace:
            estimate, run = workspace.estimate("p").memory_bytes, workspace.runs()[0]
        sizes = (size // 10**6 for size in (cost.peak, estimate, store.stat().st_size))
        print_row([count, length, cost.seconds, *sizes, run.columns])


def unit_cost(alignment: Alignment) -> int:
    """Differing pairs in each column, gaps included, among the rows that reach that column."""
    codes = alignment.codes()
    filled = codes != GAP_CODE
    inside = (filled.cumsum(axis=1) > 0) & (filled[:, ::-1].cumsum(axis=1)[:, ::-1] > 0)
    same = sum(((codes == code) & inside).sum(axis=0) ** 2 for code in np.unique(codes))
    return int((inside.sum(axis=0) ** 2 - same).sum()) // 2


def genomes(files: list[Path], folder: Path) -> None:
    """Sum-of-pairs unit cost with free end gaps. msadb is timed once it has started."""
    print_row(["file", "cost", "of MAFFT's", "seconds", "MAFFT's seconds"], True)
    for file in files:

        def align(file: Path = file) -> Alignment:
            with msadb.connect(new_store(folder), threads=1) as workspace:
                return workspace.alignment(workspace.align(file))

        cost, seconds = unit_cost(align()), best_seconds(align)
        peer = align_all("mafft", [file], folder / "mafft")
        peer_cost = unit_cost(read_alignment(folder / "mafft" / file.name).alignment)
        print_row([file.name, cost, f"{cost / peer_cost:.4f}", seconds, peer.seconds])


def main() -> None:
    """Run one part."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=[*SIMULATED, "genomes"])
    parser.add_argument("files", type=Path, nargs="*")
    given = parser.parse_args()
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        if given.part == "genomes":
            genomes(given.files, Path(folder))
        else:
            simulated(given.part, Path(folder))


if __name__ == "__main__":
    main()
