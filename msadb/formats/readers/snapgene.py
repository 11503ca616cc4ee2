"""SnapGene's DNA, RNA and protein files, with their features.

The sequence is named by its file, with `[topology=circular]` in the header if it is circular.
"""

# A file is a series of packets: a byte for the type, four for the length, and the data. Biopython
# reads only DNA, and takes a feature of one base for one that runs around the whole plasmid.

import re
import struct
from collections.abc import Iterator
from xml.etree import ElementTree

from msadb.core.annotation import AnnotatedSegment, AnnotationEntry
from msadb.core.segment import MAX_WEIGHT
from msadb.formats import limits
from msadb.formats.counting import check_segments
from msadb.formats.documents import check_xml, parsing
from msadb.formats.records import Record
from msadb.formats.text import Text

_HEADER = struct.Struct(">BI")
_DNA, _FEATURES, _PROTEIN, _RNA = 0, 10, 21, 32
_CIRCULAR = 1
_LONGEST_TYPE = 200


def read(text: Text) -> Iterator[Record]:
    """The one sequence. It is named after its file, as in SnapGene."""
    content = text.binary("snapgene")
    with parsing(text.origin, "SnapGene file"):
        packets = _packets(content)
        kind = next((kind for kind in (_DNA, _RNA, _PROTEIN) if kind in packets), None)
        if kind is None:
            raise ValueError("no sequence")
        flags, residues = packets[kind][0], packets[kind][1:].decode("ascii")
        features = packets.get(_FEATURES, b"<Features/>")
        check_xml(features, text.origin)
        segments = tuple(_segments(ElementTree.fromstring(features), len(residues)))
    check_segments(len(segments), text)
    name = text.stem + (" [topology=circular]" if kind != _PROTEIN and flags & _CIRCULAR else "")
    labels = tuple(dict.fromkeys([name, text.stem]))
    text.annotations.append(
        AnnotationEntry(labels, segments, text.origin, 0, residues, by_residues=True)
    )
    yield name, residues, 0


def _packets(content: bytes) -> dict[int, bytes]:
    packets: dict[int, bytes] = {}
    position = 0
    for _ in range(limits.MAX_SYNTAX_MARKS):
        if position == len(content):
            return packets
        kind, size = _HEADER.unpack_from(content, position)
        position += _HEADER.size + size
        if position > len(content):
            raise ValueError("a packet runs past the end of the file")
        packets.setdefault(kind, content[position - size : position])
    raise ValueError("too many packets")


def _segments(features: ElementTree.Element, length: int) -> Iterator[AnnotatedSegment]:
    for feature in features.findall("Feature"):
        kind = feature.get("type", "misc_feature")
        if kind == "source":
            continue
        # Two features are alike only if they have the same name.
        name = " ".join(re.sub(r"<[^<>]*>", "", feature.get("name", "")).split())
        label = "".join(filter(str.isprintable, f"{kind}:{name}" if name else kind))
        for part in feature.findall("Segment"):
            if part.get("type") == "gap":
                continue
            first, last = map(int, part.attrib["range"].split("-"))
            across_origin = [(first - 1, length), (0, last)]
            for start, end in [(first - 1, last)] if first <= last else across_origin:
                if 0 <= start < end <= length:
                    yield AnnotatedSegment(start, end, label[:_LONGEST_TYPE], MAX_WEIGHT, 0)
