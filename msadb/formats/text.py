"""The one place where a file's bytes become text: compression, encoding, line endings, size."""

import re
import sys
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from msadb.core.annotation import AnnotationEntry
from msadb.core.errors import InputError
from msadb.core.monitor import Monitor
from msadb.core.units import format_bytes
from msadb.formats import limits
from msadb.formats.byte_lines import line_blocks
from msadb.formats.compression import unpacked_chunks


@dataclass(frozen=True)
class Content:
    """A file's text that is already in memory, and what messages call it."""

    origin: str
    text: str


Source = Path | Content
STANDARD_STREAM = Path("-")

COLOUR_CODE = re.compile(r"\x1b(?:\[[0-9;:]{0,40}[mK]|\(B)")

_HEAD_LENGTH = 1 << 18
_DOCUMENT = re.compile(
    rb"(?P<abi>ABIF\0)|(?P<snapgene>\t\0\0\0\x0eSnapGene)|(?P<xlsx>PK\x03\x04)|(?P<rtf>\{\\rtf)"
)
_BINARY_FORMATS = {"abi": "a Sanger trace", "snapgene": "a SnapGene file"}
# ColabFold and MMseqs2 end each block of an A3M file with one.
_SEPARATING_NUL = re.compile(rb"^\0(?=[>#\n])", re.MULTILINE)
_FENCE = re.compile(r"^ {0,3}`{3,}+[ \t]*+[\w.+-]*+[ \t]*+$", re.MULTILINE)
_FASTA_HEADER = re.compile(r"^>\S", re.MULTILINE)
_ESCAPED_BYTES = re.compile(r"[\udc80-\udcff]+")
# From the escapes for bytes that are not UTF-8. The code page lacks five, which stay.
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


class Text:
    """A file's text, to be read once, in blocks of whole lines that end in a line feed.

    The text of a workbook is its first sheet, and `tables` gives all of them. A trace or a SnapGene
    file has no text, but a `binary_format`. A reader of sequences heeds `trim_quality`, and leaves
    in `annotations` the segments that come with them, and in `metadata` the fields of each.
    """

    def __init__(self, origin: str, chunks: Iterable[bytes], encoding: str | None = None) -> None:
        self.origin = origin
        self.encoding = encoding
        self.notices: list[str] = []
        self.annotations: list[AnnotationEntry] = []
        self.metadata: list[dict[str, str]] = []
        self.trim_quality: int | None = None
        self.binary_format: str | None = None
        self.sheets: dict[str, str] = {}
        self.delimiter: str | None = None  # Of the cells, if it need not be guessed.
        self._content = b""
        self._blocks = self._decoded(self._line_blocks(iter(chunks)))
        self._ahead: deque[str] = deque()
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
        fence = _FENCE.search(self.head) if "```" in self.head else None
        if fence and not _FASTA_HEADER.search(self.head, 0, fence.start()):
            self._blocks = _inside_fences(chain([self.head], self._blocks))
            self.head = next(self._blocks)
            self.notice("only the text inside the Markdown fences (```) was read.")

    @property
    def stem(self) -> str:
        """The file's name without its extensions, for a sequence that has no other name."""
        return Path(re.sub(r"(?i)\.(?:gz|bz2|xz|zst)$", "", self.origin)).stem

    def binary(self, format: str) -> bytes:
        """The content of a file that must be in this binary format."""
        if format != self.binary_format:
            raise self.error(None, f"this is not {_BINARY_FORMATS[format]}. Check --input-format.")
        return self._content

    def tables(self) -> Iterator["Text"]:
        """Each sheet of a workbook, with a line for each row; or else this text."""
        if not self.sheets:
            yield self
        for name, content in self.sheets.items():
            sheet = Text(f"{self.origin}, sheet {excerpt(name)}", [content.encode()])
            sheet.notices, sheet.metadata, sheet.delimiter = self.notices, self.metadata, "\t"
            yield sheet

    def blocks(self) -> Iterator[str]:
        """All of the text, from its start."""
        if self.binary_format:
            kind = _BINARY_FORMATS[self.binary_format]
            raise self.error(None, f"this is {kind}, not text. Check the file and its format.")
        yield self.head
        while self._ahead:
            yield self._ahead.popleft()
        yield from self._blocks

    def read_ahead(self, most_lines: int) -> list[str]:
        """All blocks, without using them up, so that limits are checked before slow parsing."""
        lines = 0
        blocks = []
        for block in self.blocks():
            lines += block.count("\n")
            if lines > most_lines:
                raise self.error(
                    None, f"past the limit of {most_lines:,} lines for this format. Split the file."
                )
            blocks.append(block)
        self._ahead.extend(blocks[1:])
        return blocks

    def refuse_empty(self) -> None:
        """Refuse a file with nothing in it, which is what a failed step leaves behind."""
        if not self.head.strip() and not self.binary_format:
            raise self.error(None, "the input is empty. Check the step that was to write it.")

    def refuse_short_lines(self, most_lines: int) -> None:
        """Refuse a file of very many short lines, which would take far too long to parse."""
        blocks = self.read_ahead(most_lines)
        lines = sum(block.count("\n") for block in blocks)
        if lines > max(limits.MAX_SHORT_LINES, sum(map(len, blocks)) / limits.SHORT_LINE_LENGTH):
            raise self.error(
                None,
                f"past the limit of {limits.MAX_SHORT_LINES:,} short lines for this format. "
                "Write it with longer lines, or as FASTA.",
            )

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, with their numbers and without their endings."""
        self.read_ahead(limits.MAX_PARSED_LINES)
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
        if len(self.notices) < limits.MAX_NOTICES:
            self.notices.append(f"{self.origin}: {message}")
        elif len(self.notices) == limits.MAX_NOTICES:
            self.notices.append(f"{self.origin}: further notices are left out.")

    def _line_blocks(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        first = next(chunks, b"")
        if not (document := _DOCUMENT.match(first)):
            return line_blocks(chain([first], chunks), self.origin, self.encoding)
        kind = document.lastgroup
        most = limits.MAX_RICH_TEXT_BYTES if kind == "rtf" else limits.MAX_DOCUMENT_BYTES
        content = bytearray()
        for chunk in chain([first], chunks):
            content += chunk
            if len(content) > most:
                raise self.error(
                    None,
                    f"past the limit of {format_bytes(most)} for this format. "
                    "Export it as plain text.",
                )
        if kind in _BINARY_FORMATS:
            self.binary_format, self._content = kind, bytes(content)
            return iter(())
        from msadb.formats import documents

        if kind == "rtf":
            plain = documents.rich_text(bytes(content), self.origin)
        else:
            self.sheets = documents.workbook_sheets(bytes(content), self.origin)
            self.delimiter = "\t"
            plain = next(iter(self.sheets.values()), "")
        return line_blocks([plain.encode()], self.origin)

    def _code_page(self, raw: bytes, line: int) -> str:
        """The codec for a block that is not UTF-8, or nothing if it is not clear."""
        from msadb.formats.code_pages import CODECS, detect_code_page

        name = detect_code_page(raw)
        self.notice(
            f"line {line:,} is not UTF-8 and was read as {name or 'Windows-1252'}. If names look "
            "wrong, give --encoding (such as gbk, shift-jis, euc-kr or windows-1251), "
            "or save the file as UTF-8."
        )
        return CODECS[name] if name else ""

    def _decoded(self, blocks: Iterator[bytes]) -> Iterator[str]:
        lines = 0
        codec = None
        for raw in blocks:
            if b"\0" in raw:
                raw = _SEPARATING_NUL.sub(b"", raw)
            if (nul := raw.find(b"\0")) >= 0:
                raise self.error(
                    lines + raw.count(b"\n", 0, nul) + 1,
                    "this is binary data (it holds a NUL byte), not text. "
                    "Check that it is the right file, and export it as plain text.",
                )
            try:
                block = raw.decode()
            except UnicodeDecodeError as error:
                if codec is None:
                    codec = self._code_page(raw, lines + raw.count(b"\n", 0, error.start) + 1)
                # Only stray bytes, as files of several origins are often joined into one.
                block = _ESCAPED_BYTES.sub(
                    lambda run: run[0].translate(_WINDOWS_1252),
                    raw.decode(codec or "utf-8", "surrogateescape"),
                )
            lines += raw.count(b"\n")
            if lines > limits.MAX_LINES:
                raise self.error(None, f"has more than {limits.MAX_LINES:,} lines. Split the file.")
            # Joined files also have byte-order marks in the middle.
            yield block.replace("\ufeff", "")


def _inside_fences(blocks: Iterable[str]) -> Iterator[str]:
    """The blocks with all lines outside Markdown's fences emptied."""
    inside = True
    for block in blocks:
        pieces = _FENCE.split(block)
        for at, piece in enumerate(pieces):
            inside = not inside
            pieces[at] = piece if inside else "\n" * piece.count("\n")
        inside = not inside  # The next block goes on with this one's last piece.
        yield "".join(pieces)


def _codec(encoding: str | None) -> str | None:
    if encoding is None:
        return None
    from msadb.formats.code_pages import CODECS

    # Excel writes Microsoft's extensions of these standards.
    wider = {name.lower(): codec for name, codec in CODECS.items()}
    codec = wider.get(encoding.lower().replace("_", "-"), encoding)
    try:
        "a".encode(codec)
    except (LookupError, ValueError):
        raise InputError(
            f"Unknown encoding {encoding!r}. Use one such as utf-8, {', '.join(wider)}."
        ) from None
    return codec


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
def open_text(
    source: Source, encoding: str | None = None, monitor: Monitor | None = None
) -> Iterator[Text]:
    """The text of a file, a pipe or (`-`) standard input."""
    origin, codec = origin_of(source), _codec(encoding)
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
            chunks = stack.enter_context(closing(unpacked_chunks(stream, origin)))
            if monitor and source != STANDARD_STREAM and source.is_file():
                monitor.begin("Reading the sequences", source.stat().st_size)
                chunks = _followed(chunks, stream, monitor)
            yield Text(origin, chunks, codec)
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


def _followed(
    chunks: Iterable[bytes], file: BinaryIO, monitor: Monitor
) -> Generator[bytes, None, None]:
    for chunk in chunks:
        monitor.advance(file.tell() - monitor.done)
        yield chunk


def read_text(source: Source) -> str:
    """The whole text of a source, which must not be empty. Every line ends in a line feed."""
    with open_text(source) as text:
        text.refuse_empty()
        if len(text.sheets) > 1:
            raise text.error(None, "the workbook has several sheets. Hide all but the one to read.")
        return "".join(text.blocks())
