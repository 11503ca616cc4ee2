"""The one place where a file's bytes become text: compression, encoding, line endings, size."""

import re
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from msadb.core.errors import InputError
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

_HEAD_LENGTH = 1 << 18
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
        self._blocks = self._decoded(line_blocks(chunks, origin))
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

    def blocks(self) -> Iterator[str]:
        """All of the text, from its start."""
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
        if not self.head.strip():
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
    """The whole text of a source, which must not be empty. Every line ends in a line feed."""
    with open_text(source) as text:
        text.refuse_empty()
        return "".join(text.blocks())
