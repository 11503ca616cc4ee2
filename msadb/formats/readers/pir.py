"""PIR/NBRF: `>P1;name`, a line of description, and residues up to a `*`.

The header is the name and the description. The closing `*` is not a residue.
"""

import re
from collections.abc import Iterator

from msadb.formats.readers.fasta import split_records
from msadb.formats.records import Record
from msadb.formats.text import Text, excerpt

_REMARK = re.compile(r"^[ \t]*(?:[A-Z];|#).*", re.MULTILINE)
# The description is the next line, which may be blank; blank lines may also come before it.
_DESCRIPTION = re.compile(r"(?:\s*\n(?=.*[^A-Z*/.\s-].*\n))?(.*)\n?")


def read(text: Text) -> Iterator[Record]:
    """The entries. The closing `*` is syntax, and so are MODELLER's chain breaks."""
    for header, body, line in split_records(text):
        name = re.sub(r"^\w\w;", "", header).strip()
        description = _DESCRIPTION.match(body)
        assert description  # Every part of the pattern is optional.
        letters = _REMARK.sub("", body[description.end() :]).rstrip()
        if not letters.endswith("*"):
            raise text.error(
                line,
                f"{excerpt(name)} does not end in '*', as a PIR entry does. "
                "Check that the file is complete, or give --input-format fasta.",
            )
        if description[1].strip() not in ("", name):
            name += " " + description[1].strip()
        yield name, letters[:-1].replace("/", "-"), line + description[0].count("\n")
