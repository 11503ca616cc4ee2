"""Stockholm in one block, as Pfam writes it, with confidence and secondary structure."""

from typing import BinaryIO

import numpy as np

from msadb.core.alignment import FULL_CONFIDENCE, Alignment
from msadb.core.arrays import Array
from msadb.core.markup import Markup
from msadb.core.segment import HELIX, STRAND
from msadb.core.sequence import first_word
from msadb.formats.writers.names import renaming_notices, row_labels

_STRUCTURE_LETTERS = {HELIX: ord("H"), STRAND: ord("E")}


def write_stockholm(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """The rest of each header goes in a DE line, and confidence in PP lines as HMMER codes them."""
    words = [first_word(name) for name in alignment.names]
    labels = row_labels(alignment, "stockholm")
    markup = alignment.markup or Markup()
    margin = max(map(len, labels)) + len("#=GR  PP") + 4
    margin = max([margin, *(len(f"#=GC {tag}") for tag, _ in markup.columns)])

    def write_line(start: str, content: str) -> None:
        stream.write(f"{start:<{margin}} {content}\n".encode())

    stream.write(b"# STOCKHOLM 1.0\n")
    for tag, text in markup.features:
        stream.write(f"#=GF {tag}   {len(alignment) if tag == 'SQ' else text}".rstrip().encode())
        stream.write(b"\n")
    if words != alignment.names:
        for label, word, name in zip(labels, words, alignment.names, strict=True):
            # HMMER orders rows by their first mention, so every row gets a line here.
            description = name.strip().removeprefix(word).strip()
            entry = f"DE {description}" if description else f"ID {label}"
            stream.write(f"#=GS {label} {entry}\n".encode())
    stream.write(b"\n")
    layout = alignment.layout
    for row, (label, (_, letters)) in enumerate(zip(labels, alignment, strict=True)):
        write_line(label, letters)
        if alignment.residue_confidence is not None:
            confidence = alignment.residue_confidence[layout.offsets[row] : layout.offsets[row + 1]]
            write_line(
                f"#=GR {label} PP", _track(alignment, row, _digits(confidence / FULL_CONFIDENCE))
            )
        if (structure := _structure(alignment, row)) is not None:
            write_line(f"#=GR {label} SS", _track(alignment, row, structure))
    for tag, text in markup.columns:
        write_line(f"#=GC {tag}", text)
    if alignment.confidence is not None:
        write_line("#=GC PP_cons", _digits(alignment.confidence).tobytes().decode())
    stream.write(b"//\n")
    return renaming_notices(words, labels, "Stockholm cannot hold every name as it is")


def _digits(probabilities: Array) -> Array:
    """0 below 0.05, 1 below 0.15, and so on to `*` from 0.95."""
    tenths = np.clip(np.nan_to_num(probabilities) * 10 + 0.5, 0, 10).astype(np.intp)
    return np.frombuffer(b"0123456789*", np.uint8)[tenths]


def _structure(alignment: Alignment, row: int) -> Array | None:
    segments = alignment.segments[row] if alignment.segments else ()
    structural = [segment for segment in segments if segment.type in _STRUCTURE_LETTERS]
    if not structural:
        return None
    letters = np.full(len(alignment.sequences[row]), ord("C"), np.uint8)
    for segment in structural:
        letters[segment.start : segment.end] = _STRUCTURE_LETTERS[segment.type]
    return letters


def _track(alignment: Alignment, row: int, per_residue: Array) -> str:
    track = np.full(alignment.width, ord("."), np.uint8)
    track[alignment.layout.row(row)] = per_residue
    return track.tobytes().decode()
