"""The JSON that msadb writes: `{"sequences": [{"name": ..., "row": ...}]}`."""

import json
from collections.abc import Iterator

from msadb.formats import limits
from msadb.formats.records import Record, too_many_records
from msadb.formats.text import Text

_REMEDY = "Export the alignment again, or use FASTA."


def read(text: Text) -> Iterator[Record]:
    """The names and rows."""
    document = "".join(text.blocks())
    if document.count("{") > limits.MAX_RECORDS + limits.MAX_SEGMENTS:
        raise too_many_records(text.origin)
    try:
        content = json.loads(document)
    except json.JSONDecodeError as error:
        raise text.error(error.lineno, f"this is not valid JSON ({error.msg}). {_REMEDY}") from None
    except (RecursionError, ValueError):
        content = None
    entries = content.get("sequences") if isinstance(content, dict) else None
    if not isinstance(entries, list):
        raise text.error(None, f'this JSON has no list of "sequences". {_REMEDY}')
    for position, entry in enumerate(entries, 1):
        match entry:
            case {"name": str(name), "row": str(row)} | {"name": str(name), "sequence": str(row)}:
                yield name, row, 0
            case _:
                raise text.error(None, f'sequence {position} lacks a "name" or "row". {_REMEDY}')
