"""Importing a file into a project. Each function returns a summary, followed by any notices."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from msadb.core.monitor import NoticeCollector
from msadb.core.units import counted
from msadb.formats.read import read_alignment, read_sequences
from msadb.workspace.inputs.sequences import CleanSequences
from msadb.workspace.interface import Workspace


def _add_sequences(workspace: Workspace, project: str, path: Path) -> list[str]:
    read = read_sequences(path)
    added = workspace.add(project, CleanSequences.of(read))
    known = f"; {added.unchanged:,} were there already" if added.unchanged else ""
    return [f"Added {counted(added.added, 'sequence')}{known}.", *read.notices, *added.notices]


def _annotate(workspace: Workspace, project: str, path: Path) -> list[str]:
    monitor = NoticeCollector()
    done = workspace.annotate(project, path, monitor=monitor)
    verb = "Replaced" if done.replaced else "Added"
    return [f"{verb} the annotations of {path.name}.", *monitor.notices, *done.notices]


def _import(workspace: Workspace, project: str, path: Path, reference: bool) -> list[str]:
    read = read_alignment(path, reference=reference)
    run = workspace.import_alignment(project, read.alignment, reference=reference, label=path.name)
    return [f"{path.name} is run {run.run}.", *read.notices, *run.notices]


# The file picker's title, and what is done with the file.
KINDS: dict[str, tuple[str, Callable[[Workspace, str, Path], list[str]]]] = {
    "sequences": ("Add sequences", _add_sequences),
    "annotations": ("Add annotations", _annotate),
    "alignment": ("Import an alignment", partial(_import, reference=False)),
    "reference": ("Import a reference alignment", partial(_import, reference=True)),
}
