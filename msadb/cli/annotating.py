"""The commands that manage annotations: `annotate` and `annotations`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from msadb.cli import arguments as shared
from msadb.cli.console import notice, print_json, print_table, tell
from msadb.cli.progress import ConsoleMonitor
from msadb.core.errors import InputError
from msadb.core.units import counted, listed

if TYPE_CHECKING:
    from msadb.core.records import AnnotationSet

_SHOWN_TYPES = 4


def annotate(
    project: shared.ProjectName,
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help="GFF3, BED, a table of name, start, end, type and weight, PSIPRED, DSSP, "
            "UniProt, GenBank, Stockholm, PDB, mmCIF or SnapGene; - is stdin.",
            readable=False,
        ),
    ],
    name: Annotated[
        str | None,
        typer.Option(
            "--name", metavar="SET", help="One set for all files. Default: a set per file's name."
        ),
    ] = None,
    update: Annotated[
        bool,
        typer.Option("--update", help="Replace only the sequences that get segments in the files."),
    ] = False,
    input_format: shared.InputFormat = None,
    encoding: shared.Encoding = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Tell a project about helices, strands, domains or motifs.

    A set replaces the set of the same name. Later runs use all of the project's sets.
    """
    from msadb.workspace.inputs.annotations import as_entry_sets

    with shared.open_workspace(db) as workspace, ConsoleMonitor(True) as monitor:
        sets = as_entry_sets(files, monitor, name, input_format, encoding)
        done = workspace.annotate(project, sets, update=update, monitor=monitor)
    for message in done.notices:
        notice(message)
    if as_json:
        print_json(done)
        return
    for stored in done.sets:
        fate = ("updated" if update else "replaced") if stored.name in done.replaced else "added"
        tell(
            f"Set {stored.name} {fate}: {counted(stored.segments, 'segment')} on "
            f"{counted(stored.sequences, 'sequence')}."
        )
    tell(f"`msadb run {project}` aligns with them.")


def annotations(
    project: shared.ProjectName,
    name: Annotated[
        str | None, typer.Option("--name", metavar="SET", help="Write only this set.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write the segments to this file; - is stdout."),
    ] = None,
    format: Annotated[
        str | None,
        typer.Option(
            "--format", "-f", metavar="gff3|bed|table", help="Default: by extension, else gff3."
        ),
    ] = None,
    remove: Annotated[
        list[str] | None,
        typer.Option(metavar="SET", help="Delete a set. Earlier runs keep what they used."),
    ] = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """List, write out or remove a project's sets of annotations.

    For positions in an alignment's columns, use `msadb export RUN --annotations columns`.
    """
    writes = bool(output or format or name)
    if writes and remove:
        raise InputError("--remove writes nothing. Write the set out first, then remove it.")
    with shared.open_workspace(db) as workspace:
        if writes and as_json and output in (None, Path("-")):
            print_json(workspace.segments(project, name=name))
            return
        if writes:
            with ConsoleMonitor(True) as monitor:
                target = output or Path("-")
                workspace.export_annotations(
                    project, target, name=name, format=format, monitor=monitor
                )
            if not as_json:
                return
        if remove:
            workspace.remove_annotations(project, *remove)
            tell(f"Removed {listed(remove)}.")
        found = workspace.annotation_sets(project)
    if as_json:
        print_json(found)
    elif not found:
        tell(f"{project} has no annotations. `msadb annotate {project} FILE` adds some.")
    else:
        rows = (
            (stored.name, stored.sequences, stored.segments, stored.updated, _types(stored))
            for stored in found
        )
        print_table(("set", "sequences", "segments", "changed", "types"), rows)


def _types(annotation_set: "AnnotationSet") -> str:
    counts = [f"{kind} ({count:,})" for kind, count in annotation_set.types.items()]
    genes = [counted(annotation_set.genes, "gene")] * bool(annotation_set.genes)
    return ", ".join(genes + counts[:_SHOWN_TYPES] + ["..."] * (len(counts) > _SHOWN_TYPES))
