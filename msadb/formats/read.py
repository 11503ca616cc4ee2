"""Reading sequences and alignments, in any format."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path

import numpy as np

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.annotation import AnnotationEntry
from msadb.core.arrays import Array
from msadb.core.detection import detect_alphabet
from msadb.core.errors import InputError
from msadb.core.markup import Markup
from msadb.core.monitor import Monitor
from msadb.core.sequence import Sequence
from msadb.formats.records import Record, Row, checked_rows, ungapped_sequences
from msadb.formats.sniff import sniff_format
from msadb.formats.text import STANDARD_STREAM, Source, Text, excerpt, open_text


@dataclass(frozen=True)
class InputFormat:
    """`reader` is a module of `msadb.formats.readers`, imported only when it is needed."""

    description: str
    reader: str


INPUT_FORMATS = {
    "fasta": InputFormat("FASTA, aligned or not", "fasta"),
    "fastq": InputFormat("FASTQ; qualities are left out", "fastq"),
    "genbank": InputFormat("GenBank and GenPept flat files", "flatfile"),
    "embl": InputFormat("EMBL flat files", "flatfile"),
    "uniprot": InputFormat("UniProt text", "flatfile"),
    "pir": InputFormat("PIR/NBRF", "pir"),
    "clustal": InputFormat("Clustal, also as other aligners write it", "clustal"),
    "stockholm": InputFormat("Stockholm", "stockholm"),
    "phylip": InputFormat("PHYLIP: strict or relaxed, interleaved or sequential", "phylip"),
    "nexus": InputFormat("Nexus data and characters blocks", "nexus"),
    "msf": InputFormat("GCG MSF", "msf"),
    "a2m": InputFormat("A2M: insertions in lower case", "fasta"),
    "a3m": InputFormat("A3M: A2M without the dots", "fasta"),
    "table": InputFormat("a table with a name and a sequence column", "table"),
    "csv": InputFormat("the same as table", "table"),
    "tsv": InputFormat("the same as table", "table"),
    "abi": InputFormat("a Sanger trace", "abi"),
    "snapgene": InputFormat("SnapGene, with its features", "snapgene"),
    "pdb": InputFormat("the chains of a PDB file, with helices and strands", "pdb"),
    "mmcif": InputFormat("the chains of an mmCIF file, with helices and strands", "mmcif"),
    "vienna": InputFormat("dot-bracket: RNAs with their structures", "vienna"),
    "json": InputFormat("the JSON that msadb writes", "json"),
}
_OTHER_NAMES = {
    "fa": "fasta", "fq": "fastq", "gb": "genbank", "swiss": "uniprot", "aln": "clustal",
    "sto": "stockholm", "phy": "phylip", "phylip-relaxed": "phylip", "phylip-strict": "phylip",
    "phylip-sequential": "phylip", "nex": "nexus", "tab": "table", "xlsx": "table",
    "ab1": "abi", "cif": "mmcif", "dbn": "vienna", "dot-bracket": "vienna",
}  # fmt: skip


@dataclass(frozen=True)
class SequenceFile:
    """Sequences without gaps, and what the user should know about how they were read.

    `annotations` has the segments and genes that the files bring along, by the file's name.
    `metadata` has the fields that flat files and tables give, by the sequence's index.
    """

    sequences: list[Sequence]
    notices: list[str]
    annotations: dict[str, list[AnnotationEntry]] = field(default_factory=dict)
    metadata: dict[int, dict[str, str]] = field(default_factory=dict)

    def extend(self, other: "SequenceFile") -> None:
        """Add what another file holds."""
        self.metadata.update({len(self.sequences) + at: row for at, row in other.metadata.items()})
        self.sequences.extend(other.sequences)
        self.notices.extend(other.notices)
        for name, entries in other.annotations.items():
            self.annotations.setdefault(name, []).extend(entries)


@dataclass(frozen=True)
class AlignmentFile:
    """An alignment, with notices and annotations as a `SequenceFile` has them."""

    alignment: Alignment
    notices: list[str]
    annotations: dict[str, list[AnnotationEntry]]


def read_sequences(
    source: Source,
    format: str | None = None,
    *,
    encoding: str | None = None,
    trim_quality: int | None = None,
    monitor: Monitor | None = None,
) -> SequenceFile:
    """The sequences of a file, pipe or folder. The content tells the format, unless it is given."""
    chosen = _known_format(format)
    if is_folder(source):
        from msadb.formats.folders import sequence_files

        files, notices = sequence_files(Path(str(source)), encoding)
        whole = SequenceFile([], notices)
        for file in files:
            whole.extend(read_sequences(file, chosen, encoding=encoding, trim_quality=trim_quality))
        return whole
    with open_text(source, encoding, monitor) as text:
        text.trim_quality, chosen = trim_quality, chosen or _guess(text)
        if trim_quality is not None and chosen not in ("abi", "fastq"):
            text.notice("has no qualities, so it was not trimmed.")
        sequences = ungapped_sequences(_rows(text, chosen), text.origin, text.notices)
    metadata = {at: fields for at, fields in enumerate(text.metadata) if fields}
    return SequenceFile(sequences, text.notices, _annotations(text), metadata)


def _annotations(text: Text) -> dict[str, list[AnnotationEntry]]:
    entries = [entry for entry in text.annotations if entry.segments or entry.genes]
    return {text.origin: entries} if entries else {}


def is_folder(source: Source) -> bool:
    """Whether this names a folder. A path that cannot be looked at does not."""
    return isinstance(source, Path) and source != STANDARD_STREAM and os.path.isdir(source)  # noqa: PTH112


def clean_sequences(records: Iterable[tuple[str, str]], origin: str) -> SequenceFile:
    """`(name, letters)` pairs from memory, checked and tidied just as a file's are."""
    notices: list[str] = []
    rows = checked_rows(_text_records(records, origin), origin, notices)
    return SequenceFile(ungapped_sequences(rows, origin, notices), notices)


def read_alignment(
    source: Source,
    format: str | None = None,
    alphabet: str | None = None,
    *,
    reference: bool = False,
    encoding: str | None = None,
) -> AlignmentFile:
    """The alignment in a file or pipe. In a `reference` of mixed case, upper case is the core."""
    chosen = _known_format(format)
    with open_text(source, encoding) as text:
        format = chosen or _guess(text)
        rows, markup = _rows_and_markup(text, format)
        if all(len(row) == len(rows[0][1]) for _, row in rows) and format != "a3m":
            alignment = Alignment.from_rows(rows, Alphabet.PROTEIN)
        else:
            alignment = _from_ragged_rows(rows, format, text)
    if not alignment.width:
        raise text.error(None, "every record is empty. Check that it is the right file.")
    try:
        detected = detect_alphabet(list(alignment.sequences), alphabet)
    except InputError as error:
        raise text.error(None, str(error)) from None
    core = _upper_case_columns(alignment) if reference else None
    return AlignmentFile(
        replace(alignment, alphabet=detected, core=core, markup=markup),
        text.notices,
        _annotations(text),
    )


def _known_format(format: str | None) -> str | None:
    if format is None or format.lower() == "auto":
        return None
    name = _OTHER_NAMES.get(format.lower(), format.lower())
    if name not in INPUT_FORMATS:
        raise InputError(f"Unknown input format {format!r}. Use one of {', '.join(INPUT_FORMATS)}.")
    return name


def _guess(text: Text) -> str:
    text.refuse_empty()
    return sniff_format(text)


def _rows(text: Text, format: str) -> Iterator[Row]:
    reader = import_module(f"msadb.formats.readers.{INPUT_FORMATS[format].reader}")
    return checked_rows(reader.read(text), text.origin, text.notices)


def _rows_and_markup(text: Text, format: str) -> tuple[list[Row], Markup | None]:
    if format != "stockholm":
        return list(_rows(text, format)), None
    from msadb.formats.readers import stockholm

    found: list[stockholm.StockholmAlignment] = []
    rows = list(checked_rows(stockholm.read(text, found), text.origin, text.notices))
    return rows, found[0].markup(len(rows[0][1]), text) if found else None


def _text_records(records: Iterable[tuple[str, str]], origin: str) -> Iterator[Record]:
    for position, (name, letters) in enumerate(records, 1):
        if not isinstance(name, str) or not isinstance(letters, str):
            raise InputError(
                f"{origin}, record {position}: a name and a sequence must both be strings, "
                f"not {type(name).__name__} and {type(letters).__name__}."
            )
        yield name, letters, 0


def _from_ragged_rows(rows: list[Row], format: str, text: Text) -> Alignment:
    from msadb.formats.readers.a3m import expand_insertions

    if INPUT_FORMATS[format].reader == "fasta" and (alignment := expand_insertions(rows, text)):
        if format == "fasta":
            text.notice("read as A3M, with lower-case letters as insertions.")
        return alignment
    if format in ("a2m", "a3m"):
        raise text.error(
            None,
            "the rows differ in their number of match columns (upper-case letters and '-'). "
            "Check that the file is complete, or leave out --input-format.",
        )
    first_name, first_row = rows[0]
    name, row = next((name, row) for name, row in rows if len(row) != len(first_row))
    raise text.error(
        None,
        f"{excerpt(name)} has {len(row):,} columns and {excerpt(first_name)} has "
        f"{len(first_row):,}. Rows of an alignment are equally long: align the sequences first.",
    )


def _upper_case_columns(alignment: Alignment) -> Array | None:
    joined = "".join(sequence.residues for sequence in alignment.sequences).encode()
    if joined.isupper() or joined.islower():
        return None
    letters = np.frombuffer(joined, np.uint8)
    core = np.zeros(alignment.width, dtype=bool)
    core[alignment.layout.columns[(letters >= ord("A")) & (letters <= ord("Z"))]] = True
    return core if core.any() else None
