"""What a growing project costs: `python -m benchmarks.growth [extend|rerun|accuracy|add] PATH`.

PATH is a set of reference families; all parts but `accuracy` take its largest, or a file. Without
a part, all run.

    extend    adds up to 100 sequences to a quarter, half and all of a family, beside aligning anew
    rerun     adds 1% to the same, and aligns all of it again
    accuracy  adds each family's reference rows by `extend`, or its last quarter if all are such
    add       stores many variants of a family's sequences
"""

import filecmp
import os
import shutil
import warnings
from argparse import Namespace
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

import msadb
from benchmarks import plots
from benchmarks.aligners import add_aligners_option, align_all, is_msadb, title_of
from benchmarks.families import (
    alphabet_of,
    family_files,
    gapped_fasta,
    reference_of,
    sequences_of,
    size_of,
    write_fasta,
)
from benchmarks.harness import MSADB, TIMES, CommandError, Cost, best_cost, measure, new_store
from benchmarks.report import Report, command_line, positive
from msadb.core.alphabet import Alphabet
from msadb.core.sequence import Sequence
from msadb.formats.read import read_alignment
from msadb.scoring.accuracy import accuracy

_MOST_ADDED = 100
_SMALL_STEP = 2
_COLD = "msadb, cold run"


def mafft_add(new: Path, aligned: Path, output: Path | None = None) -> Cost:
    """MAFFT's way of extending an alignment."""
    return measure(["mafft", "--quiet", "--anysymbol", "--add", new, aligned], output)


def extend(report: Report, files: list[Path], folder: Path, given: Namespace) -> None:
    """Whole processes on one thread. They write their alignment, unless the row says otherwise."""
    file, sequences = _largest(files)
    step = max(1, min(_MOST_ADDED, len(sequences) // 10))
    first, later = sequences[: -2 * step], sequences[-2 * step : -step]
    new = write_fasta(folder / "new.fa", sequences[-step:])
    peers = [
        name for name in report.available(given.aligners, alphabet_of(file)) if not is_msadb(name)
    ]

    def align_and_extend(old: list[Sequence], store: Path) -> dict[str, Cost]:
        shared = ["--db", store, "--threads", 1]
        source = write_fasta(folder / "old.fa", old)
        cold = measure([*MSADB, "align", source, "-p", "p", "-o", folder / "old.afa", *shared])
        with msadb.connect(store) as workspace:
            workspace.add("p", new)
        copy = shutil.copy(store, folder / "copy.sqlite")
        silent = measure([*MSADB, "extend", "p", "-o", os.devnull, "--db", copy, "--threads", 1])
        grown = measure([*MSADB, "extend", "p", "-o", folder / "new.afa", *shared])
        return {_COLD: cold, "msadb extend": grown, "msadb extend, no output": silent}

    sizes = sorted({max(2, len(first) >> halvings) for halvings in range(given.sizes)})
    align_and_extend(first[: min(sizes[0], 1000)], new_store(folder))  # Compiles.
    columns = ["sequences", "added", "step", *TIMES, "share of the cold run"]
    add_row = report.table("extend", f"Adding to {file.stem}", columns)
    for size in sizes:
        store = new_store(folder)
        costs = align_and_extend(first[:size], store)
        whole = write_fasta(folder / "whole.fa", first[:size] + sequences[-step:])
        for peer in peers:
            try:
                if peer == "mafft":
                    costs["MAFFT --add"] = mafft_add(new, folder / "old.afa")
                else:
                    costs[f"{title_of(peer)}, anew"] = align_all(peer, [whole], folder / "peer")
            except CommandError as error:
                report.say(f"{title_of(peer)} is left out: {error}")
        for label, cost in costs.items():
            add_row(size, step, label, *cost.times, cost.seconds / costs[_COLD].seconds)
    _extend_often(report, store, later)


def rerun(report: Report, files: list[Path], folder: Path, given: Namespace) -> None:
    """`add` and then `run`, beside `align` of the same sequences in an empty store; one thread."""
    file, sequences = _largest(files)

    def costs_at(size: int, added: int) -> dict[str, Cost]:
        old = write_fasta(folder / "old.fa", sequences[: size - added])
        new = write_fasta(folder / "new.fa", sequences[size - added : size])
        warm, cold = (["--db", new_store(folder)] for _ in range(2))
        measure([*MSADB, "align", old, "-p", "p", "-o", os.devnull, *warm])
        adding = measure([*MSADB, "add", "p", new, *warm])
        again = measure([*MSADB, "run", "p", "-o", folder / "warm.afa", "--threads", 1, *warm])
        whole = [old, new, "-p", "p", "-o", folder / "cold.afa", "--threads", 1]
        first = measure([*MSADB, "align", *whole, *cold])
        if not filecmp.cmp(folder / "warm.afa", folder / "cold.afa", shallow=False):
            raise SystemExit(f"The warm and the cold run of {size:,} sequences differ.")
        return {_COLD: first, "msadb add": adding, "msadb run, again": again}

    sizes = sorted({max(3, len(sequences) >> halvings) for halvings in range(given.sizes)})
    costs_at(min(sizes[0], 1000), 1)  # Compiles.
    columns = ["sequences", "added", "step", *TIMES, "share of the cold run"]
    add_row = report.table("rerun", f"Aligning {file.stem} again", columns)
    for size in sizes:
        costs = costs_at(size, added := max(1, size // 100))
        for label, cost in costs.items():
            add_row(size, added, label, *cost.times, cost.seconds / costs[_COLD].seconds)


def _largest(files: list[Path]) -> tuple[Path, list[Sequence]]:
    file = max(files, key=size_of)
    if len(sequences := sequences_of(file)) < 4:
        raise SystemExit(f"{file} has fewer than four sequences.")
    return file, sequences


def _extend_often(report: Report, store: Path, sequences: list[Sequence]) -> None:
    starts = range(0, len(sequences), _SMALL_STEP)
    with msadb.connect(store, threads=1) as workspace:
        workspace.prune_cache(0)
        before = store.stat().st_size
        for start in starts:
            workspace.add("p", sequences[start : start + _SMALL_STEP])
            workspace.extend("p")
        workspace.prune_cache(0)
    columns = ["small extensions", "MB before", "MB after", "growth"]
    after = store.stat().st_size
    add_row = report.table("store", "The store, pairs aside", columns)
    add_row(len(starts), before / 1e6, after / 1e6, after / before)


def accuracy_of_extending(
    report: Report, files: list[Path], folder: Path, given: Namespace
) -> None:
    """SP of the reference rows, aligned with the rest or added afterwards."""
    has_mafft = report.available([name for name in given.aligners if name == "mafft"])
    ways = ["full run", "extend", *["MAFFT --add"] * len(has_mafft)]
    add_row = report.table("accuracy", "SP", ["family", *ways], dict.fromkeys(ways, ".4f"))
    for file in files:
        reference, sequences = reference_of(file), sequences_of(file)
        names = set(reference.names)
        old = [sequence for sequence in sequences if sequence.name not in names]
        if len(old) < 2:
            old = sequences[: 3 * len(sequences) // 4]
        old_names = {sequence.name for sequence in old}
        new = [sequence for sequence in sequences if sequence.name not in old_names]
        with msadb.connect(new_store(folder)) as workspace:
            start = workspace.alignment(workspace.align(old, project="p"))
            workspace.add("p", new)
            extended, full = workspace.extend("p"), workspace.run("p")
            results = [workspace.alignment(run) for run in (full, extended)]
        if has_mafft:
            (folder / "old.afa").write_text(gapped_fasta(start))
            mafft_add(write_fasta(folder / "new.fa", new), folder / "old.afa", folder / "new.afa")
            results.append(read_alignment(folder / "new.afa", "fasta").alignment)
        add_row(file.stem, *(accuracy(result, reference).sp for result in results))
    means = (f"{way} {mean(report.tables['accuracy'][way]):.4f}" for way in ways)
    report.say(f"Mean SP: {', '.join(means)}.")


def add(report: Report, files: list[Path], folder: Path, given: Namespace) -> None:
    """`Workspace.add` from a file into an empty store, against only parsing it."""
    from Bio import SeqIO

    file, path = max(files, key=size_of), folder / "many.fa"
    base, is_protein = sequences_of(file), alphabet_of(file) is Alphabet.PROTEIN
    # Each variant ends in its number, spelled in residues.
    spelling = str.maketrans("01234567", "ACDEFGHI") if is_protein else str.maketrans("01", "AC")

    def store() -> None:
        with msadb.connect(new_store(folder)) as workspace:
            workspace.add("p", path)

    add_row = report.table("add", "Storing", ["sequences", "step", *TIMES, "over parsing"])
    for size in given.counts:
        tails = (
            format(n, "06o" if is_protein else "017b").translate(spelling) for n in range(size)
        )
        variants = (
            Sequence(f"s{n}", base[n % len(base)].residues + tail) for n, tail in enumerate(tails)
        )
        write_fasta(path, variants)
        parsing = best_cost(lambda: list(SeqIO.parse(path, "fasta")))
        for label, cost in (("msadb add", best_cost(store)), ("Bio.SeqIO", parsing)):
            add_row(size, label, *cost.times, cost.seconds / parsing.seconds)


PARTS = {"extend": extend, "rerun": rerun, "accuracy": accuracy_of_extending, "add": add}


def plot(results: Path) -> None:
    """A panel for each part that the output folder holds."""
    saved = plots.saved_tables(results / "growth", "*/*.tsv")
    tables = {part: saved[f"{part}/{part}"] for part in PARTS if f"{part}/{part}" in saved}
    with plots.panels(results / "growth", len(tables), plots.notes_of(tables.values())) as every:
        for axes, (part, table) in zip(every, tables.items(), strict=True):
            if part == "accuracy":
                for way, colour in zip(table.columns[2:], plots.COLOURS, strict=False):
                    axes.scatter(table["full run"], table[way], s=14, color=colour, label=way)
                least = min(table["full run"])
                axes.axline((least, least), slope=1, color=plots.PEER_COLOUR, linewidth=0.8)
                axes.set(title="Each family's SP", xlabel="of a full run", ylabel="by adding")
            else:
                plots.curves(axes, table, "step", "sequences", "CPU s", [*table.split("step")])
                title = {"rerun": "Aligning again after adding 1% of the", "add": "Storing"}.get(
                    part
                )
                title = title or f"Adding {table['added'][0]}"
                axes.set(title=f"{title} sequences", ylabel="CPU seconds")
                plots.log_axis(axes, "x")
                plots.log_axis(axes, "y")
            axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.22), ncols=2, fontsize=8)


def main(arguments: list[str] | None = None) -> None:
    """Run one part, or all."""
    parser = command_line(__doc__)
    parser.add_argument("targets", nargs="*", metavar="[PART] PATH")
    parser.add_argument("--only", nargs="+", default=["*"], help="patterns of family names")
    add_aligners_option(parser, ["mafft", "famsa"])
    parser.add_argument(
        "--sizes",
        type=positive,
        default=3,
        help="for extend and rerun: how many, each half the next",
    )
    parser.add_argument(
        "--counts", type=positive, nargs="+", default=[10_000, 100_000], help="for add"
    )
    given = parser.parse_args(arguments)
    if not given.redraw:
        *parts, path = given.targets or [""]
        if not path or not set(parts) <= set(PARTS):
            parser.error(f"give a PATH, after any of {', '.join(PARTS)}")
        files = [Path(path)] if Path(path).is_file() else family_files(Path(path), given.only)
        for part in parts or PARTS:
            report = Report(given.results / "growth" / part, f"Growth: {part}")
            with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
                PARTS[part](report, files, Path(folder), given)
    plots.draw(plot, given.results)


if __name__ == "__main__":
    main()
