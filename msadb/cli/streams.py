"""Standard streams that are closed, full or hung up, as under cron, `nohup` and schedulers."""

import errno
import io
import os
import sys
from typing import Any, TextIO

from msadb.core.errors import InputError, MsadbError


class _GuardedStderr(io.FileIO):
    """Ignores errors in writing, so that a lost message does not cost the result."""

    def write(self, content: Any) -> int:
        try:
            return super().write(content)
        except OSError:
            return len(content)


class _GuardedStdout(io.FileIO):
    """Reports the first failed write, then stays silent so that the flush at exit succeeds."""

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
    """Wrap standard output and standard error in the two classes above."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            # Otherwise the next file opened, perhaps the store, would receive stray output.
            os.set_inheritable(os.open(os.devnull, os.O_RDONLY), True)
    if _needs_guard(sys.stdout, sys.__stdout__):
        sys.stdout = _as_text(_GuardedStdout(1, "w", closefd=False), sys.stdout)
    if _needs_guard(sys.stderr, sys.__stderr__):
        sys.stderr = _as_text(_GuardedStderr(2, "w", closefd=False), sys.stderr)


def _needs_guard(stream: TextIO | None, original: TextIO | None) -> bool:
    """False for a stream that a caller has replaced, and for a Windows console."""
    return stream is None or (stream is original and (os.name == "posix" or not stream.isatty()))


def _as_text(raw: io.FileIO, like: Any) -> TextIO:
    buffered = io.BufferedWriter(raw)
    if like is None:
        return io.TextIOWrapper(buffered, "utf-8", "backslashreplace")
    by_line = like.line_buffering or like.write_through
    return io.TextIOWrapper(buffered, like.encoding, like.errors, line_buffering=by_line)
