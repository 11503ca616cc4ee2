"""Reading sequences and alignments from a path, a mapping, or Biopython records."""

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from msadb.core import public
from msadb.core.alignment import Alignment
from msadb.core.annotation import AnnotationEntry
from msadb.core.errors import InputError
from msadb.core.monitor import Monitor, WarningMonitor
from msadb.core.sequence import Sequence
from msadb.formats.read import SequenceFile, clean_sequences, read_alignment, read_sequences
from msadb.formats.text import Content

_BEST_QUALITY = 93

SequencesLike = str | os.PathLike[str] | Mapping[str, Any] | Iterable[Any]
AlignmentLike = public.Alignment | str | os.PathLike[str] | Mapping[str, str] | Iterable[Any]


class CleanSequences(list[Sequence]):
    """Sequences that a reader has checked already, which `as_sequences` passes on unchanged."""

    # The segments that their files brought along, as `SequenceFile.annotations` has them.
    annotations: Mapping[str, list[AnnotationEntry]] = MappingProxyType({})
    # And their metadata, as a text for each sequence by field.
    metadata: dict[str, list[str]] | None = None

    @classmethod
    def of(cls, read: SequenceFile) -> "CleanSequences":
        """The sequences of a file, with its annotations and metadata."""
        sequences = cls(read.sequences)
        sequences.annotations = read.annotations
        rows = [read.metadata.get(at, {}) for at in range(len(sequences))] if read.metadata else []
        titles = dict.fromkeys(title for row in rows for title in row)
        sequences.metadata = {t: [row.get(t, "") for row in rows] for t in titles} or None
        return sequences


class FileSequences(tuple[Sequence, ...]):
    """What `msadb.read` returns. It cannot change, so the file's annotations keep fitting it."""

    file: SequenceFile


def read(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    encoding: str | None = None,
    trim_quality: int | None = None,
    monitor: Monitor | None = None,
) -> tuple[Sequence, ...]:
    """Read the sequences of a file or folder, to look at them or to say how they are read.

    Whatever takes sequences takes the result. Passed on whole, it brings the file's annotations
    and metadata along, as the path itself would.

    Parameters
    ----------
    path
        A file of any format that msadb reads, or a folder of such files.
    format
        The format's name. By default the content tells it.
    encoding
        The text's encoding, such as "gbk". By default it is detected.
    trim_quality
        Cut the ends of traces and FASTQ reads that are poorer than this Phred quality.
    monitor
        Receives notices. By default they are issued as warnings.

    Returns
    -------
    tuple of Sequence
        The sequences without gaps, in the file's order.

    Raises
    ------
    InputError
        If the file cannot be read, or an argument is invalid.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("reads.fq").write_text("@read\\nTTACGTACGT\\n+\\n##IIIIIIII\\n")
    >>> msadb.read("reads.fq", trim_quality=20, monitor=msadb.Monitor())[0].residues
    'ACGTACGT'
    """
    if trim_quality is not None and trim_quality not in range(_BEST_QUALITY + 1):
        raise InputError(f"trim_quality is {trim_quality!r}. Give one from 0 to {_BEST_QUALITY}.")
    monitor = monitor or WarningMonitor()
    file = read_sequences(
        Path(path), format, encoding=encoding, trim_quality=trim_quality, monitor=monitor
    )
    for notice in file.notices:
        monitor.notice(notice)
    sequences = FileSequences(file.sequences)
    sequences.file = file
    return sequences


def as_sequences(given: SequencesLike, monitor: Monitor) -> CleanSequences:
    """Sequences from the path of a file or folder, a mapping of names, or an iterable.

    An iterable may hold strings, `(name, residues)` pairs, or Biopython's `SeqRecord` and `Seq`.
    """
    if isinstance(given, CleanSequences):
        return given
    if isinstance(given, FileSequences):
        return CleanSequences.of(given.file)
    if isinstance(given, str | os.PathLike):
        file = read_sequences(Path(given), monitor=monitor)
    else:
        file = clean_sequences(_records(given), "the sequences")
    for notice in file.notices:
        monitor.notice(notice)
    return CleanSequences.of(file)


def as_alignment(
    given: AlignmentLike,
    monitor: Monitor,
    *,
    format: str | None = None,
    alphabet: str | None = None,
    reference: bool = False,
    encoding: str | None = None,
) -> Alignment:
    """An alignment, the one in a file, or gapped rows in any form that `as_sequences` takes."""
    if isinstance(given, Alignment):
        return given
    if isinstance(given, str | os.PathLike):
        source: Path | Content = Path(given)
    else:
        fasta = (f">{' '.join(name.splitlines())}\n{row}\n" for name, row in _records(given))
        source = Content("the alignment", "".join(fasta))
    read = read_alignment(source, format, alphabet, reference=reference, encoding=encoding)
    for notice in read.notices:
        monitor.notice(notice)
    return read.alignment


def _records(given: Iterable[Any]) -> Iterator[tuple[str, str]]:
    items = given.items() if isinstance(given, Mapping) else given
    return (_named(item, number) for number, item in enumerate(items, start=1))


def _named(item: Any, number: int) -> tuple[str, str]:
    if isinstance(item, Sequence):
        return item.name, item.residues
    if isinstance(item, tuple | list) and len(item) == 2:
        return str(item[0]), _residues(item[1], number)
    if hasattr(item, "seq") and hasattr(item, "description"):
        description = "" if item.description == "<unknown description>" else item.description
        repeats_id = description.split(maxsplit=1)[:1] == [item.id]
        name = description if repeats_id else f"{item.id} {description}".strip()
        return name, _residues(item, number)
    return f"seq{number}", _residues(item, number)


def _residues(item: Any, number: int) -> str:
    item = getattr(item, "seq", item)
    if isinstance(item, bytes):
        return item.decode("latin-1")
    if isinstance(item, str) or hasattr(item, "reverse_complement"):
        return str(item)
    raise InputError(
        f"Sequence {number} is of type {type(item).__name__}. "
        "Give strings, (name, residues) pairs or Biopython records."
    )
