"""The helices and strands in the MACSIM XML files of BAliBASE."""

import re
from xml.parsers import expat

from msadb.core.annotation import AnnotatedSegment, AnnotationEntry
from msadb.core.segment import MAX_WEIGHT
from msadb.formats import limits
from msadb.formats.annotations.types import segment_type
from msadb.formats.text import Text

_REMEDY = "Check that the file is complete and unedited."


def read_macsim(text: Text) -> list[AnnotationEntry]:
    """The STRUCT items, whose positions count residues from 1."""
    parser = expat.ParserCreate()
    found = []
    segments = []
    content: list[str] = []
    values: dict[str, str] = {}
    lines: dict[str, int] = {}

    def open_element(tag: str, _attributes: object) -> None:
        content.clear()
        lines[tag] = parser.CurrentLineNumber

    def close_element(tag: str) -> None:
        values[tag] = "".join(content).strip()
        if tag == "fitem" and values.pop("ftype", "") == "STRUCT":
            start, end, kind = (values.pop(key, "") for key in ("fstart", "fstop", "fnote"))
            if not re.fullmatch(r"\d{1,12} \d{1,12}", f"{start} {end}") or not kind:
                raise text.error(lines[tag], f"this item lacks a start, stop or note. {_REMEDY}")
            kind = segment_type(kind)
            segments.append(
                AnnotatedSegment(int(start) - 1, int(end), kind, MAX_WEIGHT, lines[tag])
            )
        elif tag == "sequence":
            labels = (values.pop("seq-name", ""),)
            residues = re.sub(r"[^A-Za-z]", "", values.pop("seq-data", "")) or None
            found.append(
                AnnotationEntry(labels, tuple(segments), text.origin, lines[tag], residues)
            )
            segments.clear()

    def refuse_entity(*_declaration: object) -> None:
        raise text.error(parser.CurrentLineNumber, f"MACSIM declares no entities. {_REMEDY}")

    parser.StartElementHandler = open_element
    parser.EndElementHandler = close_element
    parser.CharacterDataHandler = content.append
    parser.EntityDeclHandler = refuse_entity
    document = "".join(text.blocks())
    if document.count("<") > limits.MAX_SYNTAX_MARKS:
        raise text.error(
            None, f"past the limit of {limits.MAX_SYNTAX_MARKS:,} tags. Split the file."
        )
    # The text is decoded already, and XML allows nothing above its declaration.
    document = re.sub(
        r"\A[^<]*(?:<\?xml[^>]*>)?", lambda start: "\n" * start[0].count("\n"), document
    )
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise text.error(error.lineno, f"this is not valid XML ({cause}). {_REMEDY}") from None
    return found
