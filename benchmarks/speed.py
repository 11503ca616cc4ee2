"""Kernels, the store, threads and start-up: `python -m benchmarks.speed SET` or `SMALL LARGE`.

SMALL is a file with a handful of sequences, and LARGE one with about a hundred. Of a SET they are
the smallest family, and the one nearest to a hundred sequences. Times are the best of the repeats.
"""

import sys
from collections.abc import Callable
from contextlib import closing
from functools import partial
from itertools import combinations, product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from llvmlite.binding import get_host_cpu_features

import msadb
from benchmarks import plots
from benchmarks.aligners import add_aligners_option, align_all, package_version, title_of, warm_up
from benchmarks.families import alphabet_of, family_files, sequences_of, size_of
from benchmarks.harness import MSADB, TIMES, Cost, best_cost, best_in_turns, measure, new_store
from benchmarks.report import Report, command_line, positive
from msadb.core.alphabet import Alphabet
from msadb.core.family import Family
from msadb.core.sequence import Sequence
from msadb.pairwise.paths import PathScheme
from msadb.pairwise.posteriors import PosteriorScheme
from msadb.pairwise.scoring import ScoringOptions
from msadb.pairwise.source import PairSource, all_pairs
from msadb.store.database import Store
from msadb.store.pairs import StoredPairs

PARTS = ["kernels", "reuse", "start-up", "compiling", "instructions"]
_LARGE = 100
_STEPS = ("computing", "computing and storing", "reading")
# A feature that shows the instructions to be there, and how the names of their features begin.
_LEFT_OUT = {
    "without AVX-512": ("+avx512f", ("avx512", "avx10", "evex")),
    "without AVX": ("+avx", ("avx", "evex", "fma", "f16c", "vaes", "vpclmul")),
}
_IMPORTS = "import numba, sqlalchemy"


def with_parasail(strings: list[str], is_protein: bool) -> tuple[Callable[[], Cost], str]:
    """All pairs with traceback, by the quickest of parasail's global functions that fit."""
    import parasail

    matrix = parasail.blosum62 if is_protein else parasail.dnafull

    def with_function(name: str, some: list[str]) -> None:
        function = getattr(parasail, name)
        for position, query in enumerate(some):
            if "profile" in name:
                head, tail = (parasail.profile_create_16(query, matrix),), ()
            else:
                head, tail = (query,), (matrix,)
            for target in some[position + 1 :]:
                function(*head, target, 11, 1, *tail).cigar  # noqa: B018

    kinds = ("striped", "scan", "diag", "striped_profile", "scan_profile")
    names = [f"nw_trace_{kind}_16" for kind in kinds]
    fastest = min(names, key=lambda name: best_cost(partial(with_function, name, strings[:25])))
    return partial(best_cost, partial(with_function, fastest, strings), 1), fastest


def with_biopython(strings: list[str], is_protein: bool) -> tuple[Callable[[], Cost], int]:
    """Global alignments with traceback on twenty of the strings, and their cells."""
    from Bio.Align import PairwiseAligner

    aligner = PairwiseAligner("blastp" if is_protein else "blastn", mode="global")
    known = aligner.substitution_matrix.alphabet
    plain = ["".join(c if c in known else "T" for c in text.upper()) for text in strings[:20]]
    pairs = list(combinations(plain, 2))
    run = partial(best_cost, lambda: [aligner.align(*pair)[0] for pair in pairs], 1)
    return run, sum(len(first) * len(second) for first, second in pairs)


def kernels_and_store(report: Report, file: Path, folder: Path, repeats: int) -> None:
    """All pairs of one family."""
    sequences = list({sequence.residues: sequence for sequence in sequences_of(file)}.values())
    family = Family.of(sequences, alphabet_of(file))[0]
    pairs = all_pairs(len(family))
    schemes = {
        "paths": PathScheme(ScoringOptions(gap_open=10, gap_extend=1).scoring(family.alphabet)),
        "posteriors": PosteriorScheme(family.alphabet),
    }
    versions = {name: package_version(name) for name in ("parasail", "biopython")}
    report.note_peers(f"{name} {version}" for name, version in versions.items() if version)

    def cost(scheme: Any, step: str) -> Cost:
        with closing(Store(new_store(folder))) as store:
            source = PairSource(cache=None if step == "computing" else StoredPairs(store))
            ask = partial(source.records, scheme, family, *pairs)
            if step == "reading":
                ask()
            return best_cost(ask, 1)

    runs = {(name, step): partial(cost, schemes[name], step) for name in schemes for step in _STEPS}
    strings, is_protein = (
        [sequence.residues for sequence in sequences],
        family.alphabet is Alphabet.PROTEIN,
    )
    if versions["parasail"]:
        runs["parasail", "computing"], function = with_parasail(strings, is_protein)
    runs["Biopython", "computing"], fewer_cells = with_biopython(strings, is_protein)
    costs = best_in_turns(runs, repeats + 1)  # One more, since the first may compile.

    add = report.table("store", "The store", ["pairs", "step", *TIMES, "over computing"])
    for label, step in product(schemes, _STEPS):
        measured = costs[label, step]
        add(label, step, *measured.times, measured.seconds / costs[label, "computing"].seconds)

    title = f"All pairs of {file.stem}, {len(family)} sequences"
    add = report.table("kernels", title, ["kernel", *TIMES, "billion cells/s"])
    all_cells = int((family.lengths[pairs[0]] * family.lengths[pairs[1]]).sum())
    for (label, step), measured in costs.items():
        if step == "computing":
            cells = fewer_cells if label == "Biopython" else all_cells
            add(
                "msadb " * (label in schemes) + label,
                *measured.times,
                cells / measured.seconds / 1e9,
            )
    report.say("Biopython aligns only the first twenty sequences.")
    if versions["parasail"]:
        report.say(f"The quickest of parasail's functions was {function}.")
    else:
        report.say("parasail is not installed, and is left out.")


def threads_and_reuse(report: Report, file: Path, folder: Path, repeats: int) -> None:
    """The default method within one process, through a store."""
    sequences = sequences_of(file)[: _LARGE + 1]

    def cost(threads: int, before: list[Sequence]) -> Cost:
        with msadb.connect(new_store(folder), threads=threads) as workspace:
            if before:
                workspace.align(before)
            return best_cost(lambda: workspace.align(sequences), 1)

    title = f"The default method on {len(sequences)} sequences of {file.stem}"
    add = report.table("reuse", title, ["run", *TIMES, "over the first"])
    cost(1, [])  # Compiles.
    runs = {"msadb, cold": (1, []), "msadb, two threads": (2, [])}
    runs["msadb, one new sequence"] = 1, sequences[:-1]
    costs = best_in_turns(
        {label: partial(cost, *setting) for label, setting in runs.items()}, repeats
    )
    for label, measured in costs.items():
        add(label, *measured.times, measured.seconds / costs["msadb, cold"].seconds)


def start_up(report: Report, file: Path, folder: Path, repeats: int, aligners: list[str]) -> None:
    """Whole processes on a small family."""
    runs = {_IMPORTS: partial(measure, [sys.executable, "-c", _IMPORTS])}
    for aligner in report.available(aligners, alphabet_of(file)):
        warm_up(aligner, file)
        runs[title_of(aligner)] = partial(align_all, aligner, [file], folder / "small")
    best = best_in_turns(runs, 2 * repeats + 1)
    title = f"A whole process on {file.stem}, {size_of(file)} sequences"
    add = report.table("start-up", title, ["process", *TIMES, "peak MB", "over the imports"])
    for label, cost in best.items():
        add(label, *cost.times, cost.megabytes, cost.seconds / best[_IMPORTS].seconds)


def compiling(report: Report, file: Path, folder: Path) -> None:
    """The first process after installing."""
    nothing_compiled = {"NUMBA_CACHE_DIR": str(folder / "compiled")}
    cost = measure([*MSADB, "align", file, "--db", new_store(folder)], variables=nothing_compiled)
    add = report.table("compiling", "The first run, which compiles", [*TIMES, "peak MB"])
    add(*cost.times, cost.megabytes)


def instruction_sets(report: Report, file: Path, folder: Path, repeats: int) -> None:
    """Whole processes whose kernels are compiled for older x86 processors, and their results."""
    features = get_host_cpu_features().flatten().split(",")
    choices: dict[str, dict[str, str]] = {"this processor": {}}
    for label, (mark, prefixes) in _LEFT_OUT.items():
        if mark in features:
            kept = (
                f"-{feature[1:]}" if feature[1:].startswith(prefixes) else feature
                for feature in features
            )
            choices[label] = {"NUMBA_CPU_FEATURES": ",".join(kept)}
        else:
            report.say(f"This processor has no {mark[1:]} to turn off.")
    columns = ["method", "instructions", *TIMES, "same result"]
    add = report.table("instructions", f"A whole process on {file.stem}", columns)
    for method in ("auto", "progressive"):
        output, results = folder / "instructions.sto", []
        command = [*MSADB, "align", file, "-m", method, "-o", output, "--threads", 1, "--db"]
        for number, (label, chosen) in enumerate(choices.items()):
            variables = chosen | {"NUMBA_CACHE_DIR": str(folder / f"instructions{number}")}
            # One more, since the first compiles.
            stores = (new_store(folder) for _ in range(repeats + 1))
            cost = min(measure([*command, store], variables=variables) for store in stores)
            results.append(output.read_bytes())
            add(method, label, *cost.times, "yes" if results[-1] == results[0] else "no")


def plot(results: Path) -> None:
    """A panel of bars for each part that has something to compare."""
    tables = plots.saved_tables(results / "speed")
    layouts = {
        "kernels": ("All pairs of a family", "kernel", "billion cells/s", "billion cells/s"),
        "reuse": ("The default method", "run", "wall s", "wall seconds"),
        "start-up": ("A process on a small family", "process", "wall s", "wall seconds"),
    }
    if not (names := [name for name in layouts if name in tables]):
        return
    with plots.panels(results / "speed", len(names), plots.notes_of(tables.values())) as every:
        for axes, name in zip(every, names, strict=True):
            title, labels, values, unit = layouts[name]
            plots.bars(axes, {row[labels]: row[values] for row in tables[name].rows}, unit)
            axes.set(title=title)


def main(arguments: list[str] | None = None) -> None:
    """Run the parts."""
    parser = command_line(__doc__)
    parser.add_argument("paths", type=Path, nargs="*", metavar="PATH", help="SET, or SMALL LARGE")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--repeats", type=positive, default=3)
    add_aligners_option(parser, ["msadb", "famsa", "kalign", "mafft"])
    given = parser.parse_args(arguments)
    if not given.redraw:
        if len(given.paths) == 1:
            files = family_files(given.paths[0])
            small = min(files, key=lambda file: file.stat().st_size)
            large = min(files, key=lambda file: abs(size_of(file) - _LARGE - 1))
        elif len(given.paths) == 2 and all(path.is_file() for path in given.paths):
            small, large = given.paths
        else:
            parser.error("give one folder, or two files")
        report = Report(given.results / "speed", "Speed")
        with TemporaryDirectory() as name:
            if "kernels" in given.parts:
                kernels_and_store(report, large, Path(name), given.repeats)
            if "reuse" in given.parts:
                threads_and_reuse(report, large, Path(name), given.repeats)
            if "start-up" in given.parts:
                start_up(report, small, Path(name), given.repeats, given.aligners)
            if "compiling" in given.parts:
                compiling(report, small, Path(name))
            if "instructions" in given.parts:
                instruction_sets(report, large, Path(name), given.repeats)
    plots.draw(plot, given.results)


if __name__ == "__main__":
    main()
