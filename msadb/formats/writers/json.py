"""JSON with everything that an alignment has, one sequence to a line."""

import json
from typing import Any, BinaryIO

import numpy as np

from msadb.core.alignment import FULL_CONFIDENCE, Alignment
from msadb.core.arrays import Array
from msadb.formats.newick import write_newick


def write_json(alignment: Alignment, stream: BinaryIO) -> list[str]:
    """Segments count residues from 1 and include their end, as the annotation table does."""
    summary: dict[str, Any] = {"alphabet": alignment.alphabet.value, "columns": alignment.width}
    if alignment.confidence is not None:
        summary["confidence"] = _rounded(alignment.confidence, 3)
    if alignment.core is not None:
        summary["core"] = alignment.core.astype(bool).tolist()
    if alignment.tree is not None:
        summary["tree"] = write_newick(alignment.tree, alignment.names)
    stream.write(b"{\n")
    for key, value in summary.items():
        stream.write(b"  %s: %s,\n" % (_encoded(key), _encoded(value)))
    stream.write(b'  "sequences": [')
    offsets = alignment.layout.offsets
    for row, (name, letters) in enumerate(alignment):
        entry: dict[str, Any] = {"name": name, "row": letters}
        if alignment.residue_confidence is not None:
            confidence = alignment.residue_confidence[offsets[row] : offsets[row + 1]]
            entry["confidence"] = _rounded(confidence / FULL_CONFIDENCE, 2)
        if alignment.segments and alignment.segments[row]:
            entry["segments"] = [
                {"start": s.start + 1, "end": s.end, "type": s.type, "weight": s.weight}
                for s in alignment.segments[row]
            ]
        stream.write((b",\n    " if row else b"\n    ") + _encoded(entry))
    stream.write(b"\n  ]\n}\n")
    return []


def _rounded(probabilities: Array, digits: int) -> Any:
    return np.nan_to_num(probabilities.astype(np.float64)).round(digits).tolist()


def _encoded(value: Any) -> bytes:
    return json.dumps(value, ensure_ascii=False).encode()
