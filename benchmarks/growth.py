"""What a growing project costs: `python -m benchmarks.growth extend|accuracy|add PATH`.

`extend FILE` adds a large family's last 100 sequences to the rest, then makes fifty small
extensions. `accuracy SET` adds each family's reference rows by `extend`. `add FILE` stores up to
100,000 variants of the file's sequences.
"""

import argparse
import tempfile
import warnings
from pathlib import Path

import msadb
from benchmarks.harness import (
    MSADB,
    best_seconds,
    is_installed,
    machine,
    measure,
    new_store,
    print_row,
)
from msadb.core.sequence import Sequence
from msadb.formats.read import read_alignment, read_sequences
from msadb.scoring.accuracy import accuracy


def write_fasta(path: Path, sequences: list[Sequence]) -> Path:
    """The sequences as a file."""
    path.write_text("".join(f">{own.name}\n{own.residues}\n" for own in sequences))
    return path


def extend(file: Path, folder: Path) -> None:
    """Whole processes that write their alignment, on one thread."""
    sequences, store = read_sequences(file).sequences, new_store(folder)
    old, new, later = sequences[:-200], sequences[-100:], sequences[-200:-100]
    files = [write_fasta(folder / f"{name}.fa", own) for name, own in (("old", old), ("new", new))]
    shared = ["--db", store, "--threads", 1]
    cold = measure([*MSADB, "align", files[0], "-p", "p", "-o", folder / "old.afa", *shared])
    measure([*MSADB, "add", "p", files[1], "--db", store])
    grown = measure([*MSADB, "extend", "p", "-o", folder / "new.afa", *shared])
    print_row([f"{len(new)} onto {len(old):,}", "seconds", "share of the cold run"], True)
    print_row(["cold run", cold.seconds, 1])
    print_row(["extend", grown.seconds, grown.seconds / cold.seconds])
    if is_installed("mafft"):
        peer = measure(["mafft", "--quiet", "--anysymbol", "--add", files[1], folder / "old.afa"])
        print_row(["mafft --add", peer.seconds, peer.seconds / cold.seconds])
    with msadb.connect(store, threads=1) as workspace:
        workspace.prune_cache(0)
        before = store.stat().st_size
        for start in range(0, len(later), 2):
            workspace.add("p", later[start : start + 2])
            workspace.extend("p")
        workspace.prune_cache(0)
    growth = store.stat().st_size / before
    print(f"\nFifty extensions make the store, pairs aside, {growth:.2f} times as large.")


def accuracy_of_extending(family_set: Path, folder: Path) -> None:
    """SP of the reference rows, aligned with the rest or added afterwards."""
    print_row(["family", "SP of a full run", "SP by extend"], True)
    for file in sorted((family_set / "in").glob("*.fa")):
        reference = read_alignment(family_set / "ref" / file.name, reference=True).alignment
        sequences, names = read_sequences(file).sequences, set(reference.names)
        with msadb.connect(new_store(folder)) as workspace:
            workspace.align([own for own in sequences if own.name not in names], project="p")
            workspace.add("p", sequences)
            extended, full = workspace.extend("p"), workspace.run("p")
            print_row(
                [
                    file.stem,
                    *(accuracy(workspace.alignment(run), reference).sp for run in (full, extended)),
                ]
            )


def add(file: Path, folder: Path) -> None:
    """`Workspace.add` from a file into an empty store, against only parsing it."""
    from Bio import SeqIO

    base = read_sequences(file).sequences
    print_row(["sequences", "add, seconds", "times Bio.SeqIO"], True)
    for size in (10_000, 100_000):
        spelled = (
            f"{number:06d}".translate(str.maketrans("0123456789", "ACDEFGHIKL"))
            for number in range(size)
        )
        variants = [
            Sequence(f"s{n}", base[n % len(base)].residues + tail) for n, tail in enumerate(spelled)
        ]
        path = write_fasta(folder / "many.fa", variants)

        def store(path: Path = path) -> None:
            with msadb.connect(new_store(folder)) as workspace:
                workspace.add("p", path)

        own, peer = (
            best_seconds(store),
            best_seconds(lambda path=path: list(SeqIO.parse(path, "fasta"))),
        )
        print_row([size, own, own / peer])


def main() -> None:
    """Run one part."""
    parts = {"extend": extend, "accuracy": accuracy_of_extending, "add": add}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("path", type=Path)
    given = parser.parse_args()
    print(machine())
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        parts[given.part](given.path, Path(folder))


if __name__ == "__main__":
    main()
