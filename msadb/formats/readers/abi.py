"""Sanger traces in the ABIF format of Applied Biosystems.

The sequence is named by its sample.
"""

# Only three entries of the file's directory are read. Biopython unpacks all of them, which a small
# damaged file can turn into gigabytes, and fails on qualities and dates that it does not expect.

import struct
from collections.abc import Iterator

import numpy as np

from msadb.formats.documents import parsing
from msadb.formats.quality import USUAL_QUALITY, Trimmer, good_stretch
from msadb.formats.records import Record
from msadb.formats.text import Text

# Name, number, type, size of an element, elements, bytes, and the data or their offset.
_ENTRY = struct.Struct(">4sIHHII4s4x")
_ROOT_OFFSET = 6
_PASCAL_STRING = 18


def read(text: Text) -> Iterator[Record]:
    """The called bases, under the sample's name."""
    content = text.binary("abi")
    with parsing(text.origin, "Sanger trace"):
        tags = _tags(content)
    # Number 2 is the base caller's, and number 1 a copy that users may edit.
    number = 2 if (b"PBAS", 2) in tags else 1
    bases = tags.get((b"PBAS", number), b"").decode("latin-1")
    if not bases:
        raise text.error(None, "this trace has no called bases. Run a base caller on it first.")
    sample = tags.get((b"SMPL", 1), b"").replace(b"\0", b"")
    try:
        name = sample.decode().strip() or text.stem
    except UnicodeDecodeError:
        name = sample.decode(text.encoding or "cp1252", "replace")
    qualities = np.frombuffer(tags.get((b"PCON", number), b""), np.uint8)
    if len(qualities) != len(bases) or not qualities.any():
        text.notice("this trace has no qualities, so poor ends can be neither found nor trimmed.")
    elif text.trim_quality is not None:
        trimmer = Trimmer(text.trim_quality)
        name, bases = trimmer.trim(name, bases, qualities)
        text.notice(trimmer.summary())
    else:
        start, end = good_stretch(qualities, USUAL_QUALITY)
        if poor := len(bases) - (end - start):
            text.notice(
                f"this trace has poor ends, {poor:,} of its {len(bases):,} bases. "
                f"--trim-quality {USUAL_QUALITY} cuts them off."
            )
    yield name, bases, 0


def _tags(content: bytes) -> dict[tuple[bytes, int], bytes]:
    *_, count, _, offset = _ENTRY.unpack_from(content, _ROOT_OFFSET)
    directory = _piece(content, offset, count * _ENTRY.size)
    wanted = {
        (name, number): (kind, size, data)
        for name, number, kind, _, _, size, data in _ENTRY.iter_unpack(directory)
        if name in (b"PBAS", b"PCON", b"SMPL") and number in (1, 2)
    }
    tags = {}
    for key, (kind, size, data) in wanted.items():
        value = data[:size] if size <= len(data) else _piece(content, data, size)
        tags[key] = value[1:] if kind == _PASCAL_STRING else value
    return tags


def _piece(content: bytes, offset: bytes, size: int) -> bytes:
    start = int.from_bytes(offset)
    if start + size > len(content):
        raise ValueError("an entry lies past the end of the file")
    return content[start : start + size]
