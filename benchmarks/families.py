"""Sets of reference families: folders with `in/NAME.fa` and `ref/NAME.fa`."""

from collections.abc import Iterable
from pathlib import Path

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.detection import detect_alphabet
from msadb.core.sequence import Sequence
from msadb.formats.read import read_alignment, read_sequences


def family_files(family_set: Path, only: Iterable[str] = ("*",)) -> list[Path]:
    """The inputs whose names match a pattern. A folder without `in` holds them itself."""
    inputs = family_set / "in" if (family_set / "in").is_dir() else family_set
    files = sorted({file for pattern in only for file in inputs.glob(f"{pattern}.fa")})
    if not files:
        raise SystemExit(f"{inputs} has no file {' or '.join(f'{name}.fa' for name in only)}.")
    return files


def reference_file(file: Path) -> Path:
    """Where an input's reference belongs."""
    return file.absolute().parent.parent / "ref" / file.name


def reference_of(file: Path) -> Alignment:
    """An input's reference, whose upper-case columns count."""
    if not reference_file(file).exists():
        raise SystemExit(f"{file} has no reference {reference_file(file)}.")
    return read_alignment(reference_file(file), reference=True).alignment


def sequences_of(file: Path) -> list[Sequence]:
    """An input's sequences."""
    return read_sequences(file).sequences


def size_of(file: Path) -> int:
    """How many sequences a FASTA file has."""
    return (b"\n" + file.read_bytes()).count(b"\n>")


def alphabet_of(file: Path) -> Alphabet:
    """Whether an input is protein or nucleotide."""
    return detect_alphabet(sequences_of(file), None)


def write_fasta(path: Path, sequences: Iterable[Sequence]) -> Path:
    """The sequences as a file."""
    path.write_text("".join(f">{sequence.name}\n{sequence.residues}\n" for sequence in sequences))
    return path


def gapped_fasta(alignment: Alignment) -> str:
    """The rows as text."""
    rows = zip(alignment.names, alignment.rows, strict=True)
    return "".join(f">{name}\n{row}\n" for name, row in rows)
