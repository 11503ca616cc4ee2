"""Replacing an ordinary file in one step.

On a file system without unnamed files (NFS, macOS), `kill -9` can leave a hidden `.tmp` beside it.
The next command that writes into that folder deletes it; on another machine, once it is a day old.
"""

import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from msadb.formats.hidden_files import hidden_name


@contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    """A stream whose content becomes the file when the block ends without an error.

    On Linux's local file systems the content has no name until it is complete, so even `kill -9`
    leaves no part of it. Elsewhere it grows in a hidden file beside the target.
    """
    with hidden_name(target) as hidden:
        unnamed = _create_unnamed(target.parent)
        with unnamed or hidden.open("xb") as file:
            _keep_permissions(file, target)
            yield file
            _flush_to_disk(file)
            if unnamed and _link(unnamed, target):
                return
            # A link cannot take the place of an old file, and not every file system has links.
            if unnamed and not _link(unnamed, hidden):
                with hidden.open("xb") as copy:
                    _keep_permissions(copy, target)
                    unnamed.seek(0)
                    shutil.copyfileobj(unnamed, copy)
                    _flush_to_disk(copy)
        hidden.replace(target)


def check_replaceable(target: Path) -> None:
    """Raise what making the file would raise."""
    with hidden_name(target) as hidden:
        (_create_unnamed(target.parent) or hidden.open("xb")).close()


def _create_unnamed(folder: Path) -> BinaryIO | None:
    try:
        return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "w+b")
    except (AttributeError, OSError):
        return None


def _link(unnamed: BinaryIO, name: Path) -> bool:
    descriptor = unnamed.fileno()
    try:
        # Only with a `src_dir_fd`, which it then ignores, does `link` follow the entry in /proc.
        os.link(f"/proc/self/fd/{descriptor}", name, src_dir_fd=descriptor)
    except OSError:
        return False
    return True


def _keep_permissions(file: BinaryIO, target: Path) -> None:
    # There may be no old file, and some systems have no permissions.
    with suppress(AttributeError, OSError):
        os.fchmod(file.fileno(), stat.S_IMODE(target.stat().st_mode))


def _flush_to_disk(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())
