"""Standard streams that are closed, full or hung up, as under cron, `nohup` and schedulers."""

import errno
import io
import os
import sys
from typing import Any, TextIO

from msadb.core.errors import InputError, MsadbError


class _Messages(io.FileIO):
    """Losing a message must not lose the result."""

    def write(self, content: Any) -> int:
        try:
            return super().write(content)
        except OSError:
            return len(content)


class _Results(io.FileIO):
    """Fails once, with an error for the user, and so not again when Python flushes at its end."""

    failed = False

    def write(self, content: Any) -> int:
        try:
            return len(content) if self.failed else super().write(content)
        except BrokenPipeError:
            raise
        except OSError as error:
            self.failed = True
            if error.errno == errno.EBADF:
                raise InputError("Standard output is closed. Redirect it to a file.") from None
            raise MsadbError(
                f"Cannot write to standard output: {error.strerror}. "
                "Free some space, or write to another disk."
            ) from None


def guard_streams() -> None:
    """Put the process's own streams behind the two classes above."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            # Else the next file, perhaps the store, gets this number, and stray output with it.
            os.set_inheritable(os.open(os.devnull, os.O_RDONLY), True)
    if _needs_guard(sys.stdout, sys.__stdout__):
        sys.stdout = _as_text(_Results(1, "w", closefd=False), sys.stdout)
    if _needs_guard(sys.stderr, sys.__stderr__):
        sys.stderr = _as_text(_Messages(2, "w", closefd=False), sys.stderr)


def _needs_guard(stream: TextIO | None, original: TextIO | None) -> bool:
    """Not a stream that a caller has put in place, nor a Windows console, which is no file."""
    return stream is None or (stream is original and (os.name == "posix" or not stream.isatty()))


def _as_text(raw: io.FileIO, like: Any) -> TextIO:
    buffered = io.BufferedWriter(raw)
    if like is None:
        return io.TextIOWrapper(buffered, "utf-8", "backslashreplace")
    by_line = like.line_buffering or like.write_through
    return io.TextIOWrapper(buffered, like.encoding, like.errors, line_buffering=by_line)
