"""From chunks of unpacked bytes to blocks of whole lines, in an encoding that extends ASCII."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from msadb.core.errors import InputError
from msadb.core.units import format_bytes
from msadb.formats import limits

_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = (
    (rb"\xd0\xcf\x11\xe0", "an old or locked Office file. Save it as text, CSV or .xlsx"),
    (rb"%PDF-", "a PDF document. Copy the data into a plain text file"),
    (rb"BAM\x01|CRAM[\x01-\x04]", "a BAM or CRAM file. Convert it with `samtools fasta`"),
    (rb"(?s).{257}ustar(?:\x00|  \x00)", "a tar archive. Unpack it and give the files in it"),
)


def line_blocks(
    chunks: Iterable[bytes], origin: str, encoding: str | None = None
) -> Iterator[bytes]:
    """Blocks that each end in a line feed. What is too large or no text is refused."""
    return _whole_lines(_ascii_compatible(iter(chunks), origin, encoding), origin)


def _ascii_compatible(chunks: Iterator[bytes], origin: str, stated: str | None) -> Iterator[bytes]:
    """The chunks, within the size limit, with UTF-16, UTF-32 or a stated encoding as UTF-8."""
    first = next(chunks, b"")
    for magic, advice in _NOT_TEXT:
        if re.match(magic, first):
            raise InputError(f"{origin} is {advice}.")
    wide = _wide_encoding(first)
    encoding = wide or (None if first.startswith(codecs.BOM_UTF8) else stated)
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    size = 0
    for chunk in chain([first], chunks, [b""]):
        size += len(chunk)
        if size > limits.MAX_TEXT_BYTES:
            raise InputError(
                f"{origin} holds more than {format_bytes(limits.MAX_TEXT_BYTES)} of text, "
                "the limit for one file. Split it."
            )
        try:
            yield decoder.decode(chunk, final=not chunk).encode() if decoder else chunk
        except UnicodeError:
            if not wide:
                raise InputError(f"{origin} is not {stated} text. Check --encoding.") from None
            raise InputError(
                f"{origin} starts as {str(encoding).upper()} text, but is damaged or cut short. "
                "Save it again, as UTF-8."
            ) from None


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _WIDE_MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, mostly-ASCII UTF-16 shows as a zero in every other byte.
    even, odd = start[:4096:2], start[1:4096:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.5 * len(high) and low.count(0) <= 0.05 * len(low):
            return encoding
    return None


def _whole_lines(chunks: Iterable[bytes], origin: str) -> Iterator[bytes]:
    """The same bytes, cut only after line ends, which all become line feeds."""
    unfinished = bytearray()
    after_return = False
    for chunk in chunks:
        if after_return:
            chunk = chunk.removeprefix(b"\n")
        after_return = chunk.endswith(b"\r")
        if b"\r" in chunk:
            chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        lines, ending, rest = chunk.rpartition(b"\n")
        if len(unfinished) + (chunk.find(b"\n") if ending else len(rest)) > limits.MAX_LINE_LENGTH:
            raise InputError(
                f"{origin} has a line of more than {limits.MAX_LINE_LENGTH:,} characters, "
                "which is the limit. Check that it is the right file."
            )
        if ending:
            yield b"".join((unfinished, lines, ending))
            unfinished.clear()
        unfinished += rest
    # DOS editors end a file with Ctrl-Z.
    if last := bytes(unfinished).rstrip(b"\x1a"):
        yield last + b"\n"
