"""A Nexus DATA block."""

import re
from typing import BinaryIO

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.formats.columns import is_rna
from msadb.formats.writers.names import renaming_notices, unique_names

_PLAIN_NAME = re.compile(r"[0-9.]*+[A-Za-z_][A-Za-z0-9_.]*")
_STANDARD_LETTERS = {
    "protein": b"ACDEFGHIKLMNPQRSTVWYBZX*?",
    "dna": b"ACGTRYSWKMBDHVNX?",
    "rna": b"ACGURYSWKMBDHVNX?",
}


def write_nexus(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """Whole headers, quoted where Nexus needs it."""
    names = alignment.names
    labels = unique_names(names, names, key=lambda name: name.casefold().replace("_", " "))
    notices = renaming_notices(names, labels, "Nexus needs names that differ in more than case")
    kind = "rna" if is_rna(alignment) else "dna"
    if alignment.alphabet is Alphabet.PROTEIN:
        kind = "protein"
    unusual: set[int] = set()
    for sequence in alignment.sequences:
        unusual.update(sequence.residues.upper().encode().translate(None, _STANDARD_LETTERS[kind]))
    symbols = ""
    if unusual:
        letters = " ".join(map(chr, sorted(unusual)))
        symbols = f' symbols="{letters}"'
        notices.append(
            f"Nexus {kind} data has no {letters}. They are kept and declared as symbols, "
            "which some programs refuse."
        )
    stream.write(
        f"#NEXUS\n\nbegin data;\n  dimensions ntax={len(alignment)} nchar={alignment.width};\n"
        f"  format datatype={kind}{symbols} missing=? gap=-;\n  matrix\n".encode()
    )
    words = [_word(label) for label in labels]
    margin = min(40, max(map(len, words)))
    for word, (_, row) in zip(words, alignment, strict=True):
        stream.write(f"{word:<{margin}}  {row}\n".encode())
    stream.write(b"  ;\nend;\n")
    return notices


def _word(name: str) -> str:
    return name if _PLAIN_NAME.fullmatch(name) else "'" + name.replace("'", "''") + "'"
