"""A Nexus DATA block, and the genes of a joined matrix as character sets."""

import re
from typing import BinaryIO

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.formats.columns import is_rna
from msadb.formats.text import excerpt
from msadb.formats.writers.names import (
    SAFE_NAMES_ADVICE,
    length_notices,
    renaming_notices,
    row_labels,
)

# A word needs quotes if it has a space or Nexus punctuation, or is a number. Only ASCII is safe.
_NEEDS_QUOTES = re.compile(r"""[^!-~]|[()\[\]{}/\\,;:=*'"`+<>-]|^[0-9]*$""")
_FOR_MRBAYES = re.compile(r"[A-Za-z0-9_.]+")
_STANDARD_LETTERS = {
    "protein": b"ACDEFGHIKLMNPQRSTVWYBZX*?",
    "dna": b"ACGTRYSWKMBDHVNX?",
    "rna": b"ACGURYSWKMBDHVNX?",
}


def write_nexus(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """Whole headers, quoted where Nexus needs it."""
    names = alignment.names
    labels = row_labels(alignment, "nexus")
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
    stream.write(
        f"#NEXUS\n\nbegin data;\n  dimensions ntax={len(alignment)} nchar={alignment.width};\n"
        f"  format datatype={kind}{symbols} missing=? gap=-;\n  matrix\n".encode()
    )
    words = [_word(label) for label in labels]
    margin = min(40, max(map(len, words)))
    for word, (_, row) in zip(words, alignment, strict=True):
        stream.write(f"{word:<{margin}}  {row}\n".encode())
    stream.write(b"  ;\nend;\n")
    if alignment.partitions:
        stream.write(_character_sets(alignment).encode())
    if refused := next((word for word in words if not _FOR_MRBAYES.fullmatch(word)), None):
        name = excerpt(labels[words.index(refused)])
        return [*notices, f"MrBayes refuses names such as {name}. {SAFE_NAMES_ADVICE}"]
    return notices + length_notices(labels, 99, "MrBayes refuses", "safe")


def _character_sets(alignment: Alignment) -> str:
    """MrBayes skips the standard block, so it gets the sets again in a block of its own."""
    genes = alignment.partitions
    sets = "".join(f"  charset {name} = {start + 1}-{end};\n" for name, start, end in genes)
    partition = f"  partition genes = {len(genes)}: {', '.join(gene.name for gene in genes)};\n"
    return f"\nbegin sets;\n{sets}end;\n\nbegin mrbayes;\n{sets}{partition}end;\n"


def _word(name: str) -> str:
    return "'" + name.replace("'", "''") + "'" if _NEEDS_QUOTES.search(name) else name
