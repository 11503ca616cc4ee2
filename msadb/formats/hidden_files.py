"""Hidden names for unfinished files, and the removal of those whose writer was killed."""

import os
import platform
import re
import signal
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

_NAME = re.compile(r"\..*\.msadb-(?P<machine>[0-9a-f]{8})-(?P<pid>\d{1,9})-[0-9a-f]{8}\.tmp")
# Whether a writer on another machine is alive shows only in its file's age.
_ABANDONED_SECONDS = 24 * 3600


@contextmanager
def hidden_name(target: Path) -> Iterator[Path]:
    """An unused hidden path beside the target. Any file there is deleted when the block ends."""
    _remove_orphans(target.absolute().parent, minute=int(time.monotonic() / 60))
    # Not `tempfile`, whose files ignore the umask and so are private.
    writer = f"{_machine()}-{os.getpid()}-{os.urandom(4).hex()}"
    hidden = target.with_name(f".{target.name[:40]}.msadb-{writer}.tmp")
    with _deleted_if_terminated(hidden):
        try:
            yield hidden
        finally:
            _delete(hidden)


@contextmanager
def _deleted_if_terminated(hidden: Path) -> Iterator[None]:
    """A plain `kill`, a scheduler's time limit and a closed terminal skip `finally`."""

    def terminate(number: int, _: object) -> None:
        _delete(hidden)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    numbers = []
    if os.name == "posix" and threading.current_thread() is threading.main_thread():
        fatal = (signal.SIGTERM, signal.SIGHUP)
        numbers = [number for number in fatal if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, terminate)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


@lru_cache(maxsize=64)
def _remove_orphans(folder: Path, minute: int) -> None:
    """Delete dead writers' files, once a `minute`: listing the folder per file is quadratic."""
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if found := _NAME.fullmatch(entry.name):
                with suppress(OSError):
                    is_old = time.time() - entry.stat().st_mtime > _ABANDONED_SECONDS
                    if is_old or (found["machine"] == _machine() and _has_ended(int(found["pid"]))):
                        _delete(Path(entry))


def _machine() -> str:
    """Identifies the space of process ids. A host name is not enough, as containers share it."""
    place = f"{platform.node()} {os.path.realpath('/proc/self/ns/pid').rpartition('/')[2]}"
    return f"{zlib.crc32(os.fsencode(place)):08x}"


def _has_ended(pid: int) -> bool:
    import psutil

    return not psutil.pid_exists(pid)


def _delete(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
