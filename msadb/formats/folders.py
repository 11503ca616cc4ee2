"""Reading a folder as the sequence files in it.

Those directly in it are read, in the order of their names, and a notice lists what was skipped. A
damaged file with an extension such as `.fa` or `.ab1` is an error.
"""

from pathlib import Path

from msadb.core.errors import InputError
from msadb.core.units import counted, listed
from msadb.formats.output import COMPRESSED_SUFFIXES
from msadb.formats.sniff import sniff_format
from msadb.formats.text import open_text, origin_of

# A fault in such a file is an error. Skipping it would silently lose sequences.
_SEQUENCE_SUFFIXES = {
    ".fa", ".fasta", ".fas", ".faa", ".fna", ".ffn", ".afa", ".mfa", ".fq", ".fastq", ".gb", ".gbk",
    ".embl", ".a2m", ".a3m", ".aln", ".sto", ".phy", ".nex", ".msf", ".pir", ".ab1", ".dna", ".pdb",
    ".ent", ".cif", ".dbn",
}  # fmt: skip
_OTHER_SUFFIXES = {".gff", ".gff3", ".gtf", ".bed", ".md", ".log", ".py", ".sh", ".r", ".html"}


def sequence_files(folder: Path, encoding: str | None = None) -> tuple[list[Path], list[str]]:
    """The folder's files of sequences, by name, and a notice of the others."""
    origin = origin_of(folder)
    try:
        # Hidden files belong to the system, and `~$` marks Excel's locks.
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"Cannot list {origin}: {error.strerror}. Name another.") from None
    files: list[Path] = []
    skipped: list[Path] = []
    for path in paths:
        (files if _holds_sequences(path, encoding) else skipped).append(path)
    if not files:
        raise InputError(f"{origin} is a folder without sequence files. Name the files themselves.")
    if not skipped:
        return files, []
    names = listed([origin_of(Path(path.name)) for path in skipped])
    return files, [f"{origin}: skipped {counted(len(skipped), 'item')} without sequences: {names}."]


def _holds_sequences(path: Path, encoding: str | None) -> bool:
    plain = Path(path.stem) if path.suffix.lower() in COMPRESSED_SUFFIXES else path
    if not path.is_file() or plain.suffix.lower() in _OTHER_SUFFIXES:
        return False
    if plain.suffix.lower() in _SEQUENCE_SUFFIXES:
        return True
    from msadb.formats.readers.table import has_sequence_column

    try:
        with open_text(path, encoding) as text:
            format = sniff_format(text)
            if format == "json":
                return '"sequences"' in text.head and '"row"' in text.head
            return format != "table" or any(map(has_sequence_column, text.tables()))
    except InputError:
        return False
