"""Kernels, the store, threads and start-up: `python -m benchmarks.speed SMALL.fa LARGE.fa`.

SMALL has a handful of proteins and LARGE about a hundred. Times are the best of a few repeats.
"""

import argparse
import os
import sys
import tempfile
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import msadb
from benchmarks.harness import MSADB, best_seconds, machine, measure, new_store, print_row
from msadb.core.alphabet import Alphabet
from msadb.core.family import Family
from msadb.formats.read import read_sequences
from msadb.pairwise.paths import PathScheme
from msadb.pairwise.posteriors import PosteriorScheme
from msadb.pairwise.scoring import ScoringOptions
from msadb.pairwise.source import PairSource, all_pairs
from msadb.store.database import Store
from msadb.store.pairs import StoredPairs


def parasail_seconds(strings: list[str]) -> tuple[float, str]:
    """All pairs with traceback, by the quickest of parasail's global functions that fit."""
    import parasail

    def with_function(name: str, some: list[str]) -> None:
        function = getattr(parasail, name)
        for position, query in enumerate(some):
            if "profile" in name:
                head, tail = (parasail.profile_create_16(query, parasail.blosum62),), ()
            else:
                head, tail = (query,), (parasail.blosum62,)
            for target in some[position + 1 :]:
                function(*head, target, 11, 1, *tail).cigar  # noqa: B018

    kinds = ("striped", "scan", "diag", "striped_profile", "scan_profile")
    names = [f"nw_trace_{kind}_16" for kind in kinds]
    fastest = min(names, key=lambda name: best_seconds(partial(with_function, name, strings[:25])))
    return best_seconds(partial(with_function, fastest, strings)), fastest


def biopython_cells_per_second(strings: list[str]) -> float:
    """Global alignment with traceback."""
    from Bio.Align import PairwiseAligner

    aligner, pairs = PairwiseAligner("blastp", mode="global"), list(combinations(strings[:20], 2))
    seconds = best_seconds(lambda: [aligner.align(*pair)[0] for pair in pairs])
    return sum(len(first) * len(second) for first, second in pairs) / seconds


def kernels_and_store(file: Path, folder: Path) -> None:
    """All pairs of one family."""
    sequences = list({s.residues: s for s in read_sequences(file).sequences}.values())
    family, strings = Family.of(sequences, Alphabet.PROTEIN)[0], [s.residues for s in sequences]
    pairs = all_pairs(len(family))
    cells = (family.lengths[pairs[0]] * family.lengths[pairs[1]]).sum()
    paths = PathScheme(ScoringOptions(gap_open=10, gap_extend=1).scoring(family.alphabet))

    def ask(scheme: Any, stores: list[Store | None]) -> None:
        store = stores.pop()
        PairSource(cache=store and StoredPairs(store)).records(scheme, family, *pairs)

    print_row(["all pairs", "billion cells/s", "storing adds", "reading is faster by"], True)
    seconds = {}
    for label, scheme in (("paths", paths), ("posteriors", PosteriorScheme(family.alphabet))):
        stores: list[Store | None] = [Store(new_store(folder)) for _ in range(3)]
        seconds[label] = computing = best_seconds(partial(ask, scheme, [None] * 4), 4)
        storing = best_seconds(partial(ask, scheme, stores.copy()))
        reading = best_seconds(partial(ask, scheme, stores.copy()))
        print_row(
            [label, cells / computing / 1e9, f"{storing / computing - 1:.0%}", computing / reading]
        )
    peer, name = parasail_seconds(strings)
    print(f"\nPaths are {peer / seconds['paths']:.1f} times as fast as parasail's {name}.")
    ratio = cells / seconds["posteriors"] / biopython_cells_per_second(strings)
    print(f"Posteriors fill {ratio:.1f} times as many cells per second as Biopython.")


def threads_and_reruns(file: Path, folder: Path) -> None:
    """The default method within one process, through a store."""
    sequences = read_sequences(file).sequences[:101]

    def seconds(threads: int, before: list[Any]) -> float:
        with msadb.connect(new_store(folder), threads=threads) as workspace:
            if before:
                workspace.align(before)
            return best_seconds(lambda: workspace.align(sequences), 1)

    cold, two = (min(seconds(threads, []) for _ in range(3)) for threads in (1, 2))
    again = min(seconds(1, sequences[:-1]) for _ in range(2))
    print(f"\n{len(sequences)} sequences take {cold:.2f} s; two threads give {cold / two:.2f}×.")
    print(f"With all but one aligned before, they take {again / cold:.2f} of that time.")


def start_up(file: Path, folder: Path) -> None:
    """Whole processes on a small family."""

    def align() -> float:
        return measure([*MSADB, "align", file, "--db", new_store(folder)]).seconds

    importing = partial(measure, [sys.executable, "-c", "import numba, sqlalchemy"])
    own, base = (
        min(times)
        for times in zip(*((align(), importing().seconds) for _ in range(7)), strict=True)
    )
    print(f"\nA small family takes {own:.2f} s, {own / base:.2f} times the two imports.")
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "compiled")
    print(f"The first run, which compiles, takes {align():.1f} s.")


def main() -> None:
    """Run all parts."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("small", type=Path)
    parser.add_argument("large", type=Path)
    given = parser.parse_args()
    print(machine())
    with tempfile.TemporaryDirectory() as folder:
        kernels_and_store(given.large, Path(folder))
        threads_and_reruns(given.large, Path(folder))
        start_up(given.small, Path(folder))


if __name__ == "__main__":
    main()
