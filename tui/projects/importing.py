"""Importing a file into a project. Each function returns a summary, followed by any notices."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from textual.widget import Widget

from msadb.core.errors import InputError
from msadb.core.monitor import NoticeCollector
from msadb.core.units import counted, listed
from msadb.formats.read import read_alignment, read_sequences
from msadb.tui.dialogs.form import Filled, line, text_field
from msadb.tui.widgets.choices import PlainCheckbox
from msadb.workspace.inputs.metadata import as_tables
from msadb.workspace.inputs.sequences import CleanSequences
from msadb.workspace.interface import Workspace

_HIGHEST_QUALITY = 93


def _add_sequences(workspace: Workspace, project: str, path: Path, form: Filled) -> list[str]:
    quality = form["trim-quality"]
    if quality and not (quality.isdecimal() and int(quality[:9]) <= _HIGHEST_QUALITY):
        raise InputError(f"“Trim quality” takes a Phred score from 0 to {_HIGHEST_QUALITY}.")
    read = read_sequences(
        path,
        form["format"] or None,
        encoding=form["encoding"] or None,
        trim_quality=int(quality) if quality else None,
    )
    added = workspace.add(project, CleanSequences.of(read), replace=bool(form["replace"]))
    known = f"; {added.unchanged:,} were there already" if added.unchanged else ""
    known += f"; {added.replaced:,} replaced" if added.replaced else ""
    return [f"Added {counted(added.added, 'sequence')}{known}.", *read.notices, *added.notices]


def _annotate(workspace: Workspace, project: str, path: Path, form: Filled) -> list[str]:
    monitor, update = NoticeCollector(), bool(form["update"])
    done = workspace.annotate(project, path, update=update, monitor=monitor)
    verb = "Added" if not done.replaced else "Updated" if update else "Replaced"
    return [f"{verb} the annotations of {path.name}.", *monitor.notices, *done.notices]


def _set_metadata(workspace: Workspace, project: str, path: Path, form: Filled) -> list[str]:
    monitor = NoticeCollector()
    done = workspace.set_metadata(project, as_tables(path, monitor, form["encoding"] or None))
    summary = f"Set {listed(done.fields, 8)} for {counted(done.matched, 'sequence')}."
    notices = [*monitor.notices, *done.notices]
    if rows := done.unmatched_rows:
        notices.append(f"No sequence was found for {counted(len(rows), 'row')}: {listed(rows)}.")
    if left := done.unmatched_members:
        notices.append(f"No row was found for {counted(len(left), 'sequence')}: {listed(left)}.")
    return [summary, *notices]


def _import(
    workspace: Workspace, project: str, path: Path, form: Filled, reference: bool
) -> list[str]:
    format, alphabet, encoding = (form[id] or None for id in ("format", "alphabet", "encoding"))
    read = read_alignment(path, format, alphabet, reference=reference, encoding=encoding)
    run = workspace.import_alignment(project, read.alignment, reference=reference, label=path.name)
    return [f"{path.name} is run {run.run}.", *read.notices, *run.notices]


def _reading_line() -> Widget:
    return line(
        "Format", text_field("format", "detected"), "Encoding", text_field("encoding", "detected")
    )


def _sequence_options() -> list[Widget]:
    replace = PlainCheckbox("replace sequences of the same name", id="replace")
    trim = text_field("trim-quality", "none; 20 cuts poor ends off traces and FASTQ")
    return [_reading_line(), line("Trim quality", trim), line("", replace)]


def _alignment_options() -> list[Widget]:
    return [
        _reading_line(),
        line("Alphabet", text_field("alphabet", "detected; protein, dna or rna")),
    ]


def _annotation_options() -> list[Widget]:
    return [
        line(PlainCheckbox("keep what an earlier file of this name said of others", id="update"))
    ]


def _metadata_options() -> list[Widget]:
    return [line("Encoding", text_field("encoding", "detected"))]


class Kind(NamedTuple):
    """The file picker's title, what is done with the file, and the lines of its options."""

    title: str
    work: Callable[[Workspace, str, Path, Filled], list[str]]
    options: Callable[[], list[Widget]]


KINDS = {
    "sequences": Kind("Add sequences", _add_sequences, _sequence_options),
    "annotations": Kind("Add annotations", _annotate, _annotation_options),
    "metadata": Kind("Add a table of metadata", _set_metadata, _metadata_options),
    "alignment": Kind("Import an alignment", partial(_import, reference=False), _alignment_options),
    "reference": Kind(
        "Import a reference alignment", partial(_import, reference=True), _alignment_options
    ),
}
