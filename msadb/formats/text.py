"""The one place where a file's bytes become text: compression, encoding, line endings, size."""

import codecs
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from msadb.core.errors import InputError
from msadb.core.units import format_bytes
from msadb.formats import limits
from msadb.formats.compression import unpacked_chunks


@dataclass(frozen=True)
class Content:
    """A file's text that is already in memory, and what messages call it."""

    origin: str
    text: str


Source = Path | Content
STANDARD_STREAM = Path("-")

_HEAD_LENGTH = 1 << 18
_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = (
    (rb"PK\x03\x04", "a zip archive or an Office file. Unpack it, or save it as text or CSV"),
    (rb"\xd0\xcf\x11\xe0", "a Word or Excel file. Save it as plain text or CSV"),
    (rb"\{\\rtf", "rich text (RTF). Save it as plain text"),
    (rb"%PDF-", "a PDF document. Copy the data into a plain text file"),
    (rb"BAM\x01|CRAM[\x01-\x04]", "a BAM or CRAM file. Convert it with `samtools fasta`"),
    (rb"(?s).{257}ustar(?:\x00|  \x00)", "a tar archive. Unpack it and give the files in it"),
)
_ESCAPED_BYTES = re.compile(r"[\udc80-\udcff]+")
# From the escapes for bytes that are not UTF-8. The code page lacks five, which stay.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


class Text:
    """A file's text, to be read once, in blocks of whole lines that end in a line feed."""

    def __init__(self, origin: str, chunks: Iterable[bytes]) -> None:
        self.origin = origin
        self.notices: list[str] = []
        self._blocks = self._decoded(_whole_lines(_narrowed(iter(chunks), origin), origin))
        self.head = ""  # The start of the text, for guessing the format.
        blank_lines = 0
        for block in self._blocks:
            if not self.head and block.isspace():
                blank_lines += block.count("\n")
                continue
            self.head += block
            if len(self.head) >= _HEAD_LENGTH:
                break
        self.head = "\n" * blank_lines + self.head

    def blocks(self) -> Iterator[str]:
        """All of the text, from its start."""
        return chain([self.head], self._blocks)

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, with their numbers and without their endings."""
        first = 1
        for block in self.blocks():
            if not block.isspace():
                for number, line in enumerate(block.split("\n"), first):
                    if line and not line.isspace():
                        yield number, line
            first += block.count("\n")

    def error(self, line: int | None, message: str) -> InputError:
        """An error that names this file and a line of it."""
        return InputError(f"{place(self.origin, line)}: {message}")

    def notice(self, message: str) -> None:
        """Keep something that the user should read about this file."""
        self.notices.append(f"{self.origin}: {message}")

    def _decoded(self, blocks: Iterator[bytes]) -> Iterator[str]:
        lines = 0
        guessed = False
        for raw in blocks:
            if (nul := raw.find(b"\0")) >= 0:
                raise self.error(
                    lines + raw.count(b"\n", 0, nul) + 1,
                    "this is binary data (it holds a NUL byte), not text. "
                    "Check that it is the right file, and export it as plain text.",
                )
            try:
                block = raw.decode()
            except UnicodeDecodeError as error:
                if not guessed:
                    line = lines + raw.count(b"\n", 0, error.start) + 1
                    self.notice(
                        f"line {line:,} is not UTF-8 and was read as Windows-1252. "
                        "If names look wrong, save the file as UTF-8."
                    )
                guessed = True
                # Only those bytes, as files of several origins are often joined into one.
                block = _ESCAPED_BYTES.sub(
                    lambda run: run[0].translate(_WINDOWS_1252),
                    raw.decode(errors="surrogateescape"),
                )
            lines += raw.count(b"\n")
            if lines > limits.MAX_LINES:
                raise self.error(None, f"has more than {limits.MAX_LINES:,} lines. Split the file.")
            # Joined files also have byte-order marks in the middle.
            yield block.replace("\ufeff", "")


def place(origin: str, line: int | None) -> str:
    """A file and, if known, a line, as messages give them."""
    return f"{origin}, line {line}" if line else origin


def excerpt(text: str, most: int = 60) -> str:
    """A piece of input, quoted and kept short, for a message."""
    return repr(text if len(text) <= most else text[:most] + "…")


def origin_of(source: Source) -> str:
    """What messages call a source."""
    if isinstance(source, Content):
        return source.origin
    if source == STANDARD_STREAM:
        return "standard input"
    return str(source).encode(errors="replace").decode()


@contextmanager
def open_text(source: Source) -> Iterator[Text]:
    """The text of a file, a pipe or (`-`) standard input."""
    origin = origin_of(source)
    if isinstance(source, Content):
        yield Text(origin, [source.text.encode(errors="replace")])
        return
    try:
        with ExitStack() as stack:
            if source != STANDARD_STREAM:
                stream = stack.enter_context(source.open("rb"))
            elif sys.stdin is None:
                raise InputError("Standard input is closed. Give a file.")
            else:
                stream = sys.stdin.buffer  # type: ignore[assignment]
            yield Text(origin, stack.enter_context(closing(unpacked_chunks(stream, origin))))
    except FileNotFoundError:
        raise InputError(f"{origin}: no such file. Check the name and the folder.") from None
    except IsADirectoryError:
        raise InputError(f"{origin} is a folder. Give the files in it.") from None
    except OSError as error:
        raise InputError(
            f"{origin} cannot be read: {error.strerror or error}. Check its path and permissions."
        ) from None
    except MemoryError:
        raise InputError(f"{origin} does not fit in the memory. Split the file.") from None


def read_text(source: Source) -> str:
    """The whole text of a source. Every line ends in a line feed."""
    with open_text(source) as text:
        return "".join(text.blocks())


def _narrowed(chunks: Iterator[bytes], origin: str) -> Iterator[bytes]:
    """The chunks, within the size limit, with UTF-16 and UTF-32 turned into UTF-8."""
    first = next(chunks, b"")
    for magic, advice in _NOT_TEXT:
        if re.match(magic, first):
            raise InputError(f"{origin} is {advice}.")
    encoding = _wide_encoding(first)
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
