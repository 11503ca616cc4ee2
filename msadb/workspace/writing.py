"""Writing an alignment from a program."""

import os
from pathlib import Path

from msadb.core import public
from msadb.core.alignment import in_full
from msadb.core.monitor import Monitor, WarningMonitor
from msadb.formats.output import atomic_output
from msadb.formats.write import choose_format, write_alignment


def write(
    alignment: public.Alignment,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    monitor: Monitor | None = None,
) -> None:
    """Write a file as `msadb export` does: whole or not at all, and compressed by its extension.

    The format is the named one, else that of the extension, else FASTA. `newick` is the guide
    tree. The path `-` is standard output.
    """
    whole, chosen = in_full(alignment), choose_format(Path(path), format)
    with atomic_output(Path(path)) as stream:
        notices = write_alignment(whole, stream, chosen)
    for notice in notices:
        (monitor or WarningMonitor()).notice(notice)
