"""The command `simulate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from msadb.cli import arguments as shared
from msadb.cli.command_options import CommandSettings, command_options, list_options_flag
from msadb.cli.console import notice, print_json, tell
from msadb.cli.progress import ConsoleMonitor
from msadb.cli.results import Destination
from msadb.core.errors import InputError
from msadb.core.units import counted

if TYPE_CHECKING:
    from msadb.core.alignment import Alignment

_UNRELATED = "random-strings"


def simulate(
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            help="Write the sequences here, as FASTA. Default: standard output, without -p.",
            readable=False,
        ),
    ] = None,
    alignment: Annotated[
        Path | None,
        typer.Option(
            help="Write the true alignment here, in its extension's format.", readable=False
        ),
    ] = None,
    tree: Annotated[
        Path | None,
        typer.Option(
            "--tree-output",
            help="Write the true tree here. To simulate on your own, use --set tree=FILE.",
            readable=False,
        ),
    ] = None,
    project: Annotated[
        str | None,
        typer.Option(
            "--project", "-p", help="Put the family here, with the truth as its reference."
        ),
    ] = None,
    process: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="tkf91 (the default), pip, random-strings, center-strings or tree-strings.",
        ),
    ] = None,
    count: Annotated[
        int | None, typer.Option("--count", "-n", metavar="N", help="Sequences. Default: 8.")
    ] = None,
    length: Annotated[
        int | None,
        typer.Option(metavar="N", help="The ancestor's length. Default: 200; 50 for strings."),
    ] = None,
    alphabet: Annotated[
        str | None, typer.Option(metavar="dna|rna|protein", help="Default: dna.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="The random seed. Default: 1.")
    ] = None,
    settings: CommandSettings = None,
    list_options: Annotated[bool, list_options_flag("simulate")] = False,
    as_json: shared.AsJson = False,
    quiet: shared.Quiet = False,
    db: shared.Database = None,
) -> None:
    """Simulate a family of sequences, with its true alignment and tree."""
    flags = {
        "process": process,
        "count": count,
        "length": length,
        "alphabet": alphabet,
        "seed": seed,
    }
    given = {key: value for key, value in flags.items() if value is not None}
    options = command_options("simulate", shared.parse_settings(settings) | given)
    if options.get("process") == _UNRELATED and (alignment or tree):
        raise InputError(
            f"{_UNRELATED} are unrelated, so there is no true alignment or tree to write. "
            "Leave those out, or choose another --process."
        )
    if output is None and project is None and not as_json and Path("-") not in (alignment, tree):
        output = Path("-")
    paths = [path for path in (output, alignment, tree) if path] + [Path("-")] * as_json
    if len({path.absolute() for path in paths}) < len(paths):
        raise InputError("Two of the outputs would go to the same place. Give each its own file.")
    formats = ((alignment, None), (tree, "newick"))
    destinations = [Destination.checked(path, format) for path, format in formats if path]
    if output:
        Destination.checked(output, "fasta")

    family, record = _family(options, project, db, quiet)
    if output:
        _write_sequences(family, output)
    for destination in destinations:
        destination.write(family)
    if as_json:
        if not (output or project):
            record["alignment"] = [{"name": name, "row": row} for name, row in family]
        print_json({"sequences": len(family), "columns": family.width} | record)
    elif not quiet:
        lengths = family.layout.lengths
        span = " to ".join(f"{end:,}" for end in sorted({lengths.min(), lengths.max()}))
        truth = f"; the true alignment has {counted(family.width, 'column')}" if family.tree else ""
        kept = f" and is run {record['run']}" if "run" in record else ""
        place = "" if project is None else f" in the project {project}"
        tell(f"{counted(len(family), 'sequence')} of {span} residues{place}{truth}{kept}.")


def _family(
    options: dict[str, Any], project: str | None, db: str | None, quiet: bool
) -> tuple["Alignment", dict[str, Any]]:
    """The family, and the record of what was stored."""
    from msadb.core.alignment import as_internal
    from msadb.workspace import evaluation

    if project is not None and options.get("process") != _UNRELATED:
        with shared.open_workspace(db) as workspace:
            run = workspace.simulate(project, **options)
            for message in run.notices:
                notice(message)
            return as_internal(workspace.alignment(run)), run.model_dump(mode="json")
    with ConsoleMonitor(quiet) as monitor:
        family = evaluation.simulate(monitor=monitor, **options)
    if project is None:
        return family, {}
    with shared.open_workspace(db) as workspace:
        added = workspace.add(project, family.sequences)
    for message in added.notices:
        notice(message)
    return family, {"project": project}


def _write_sequences(family: "Alignment", path: Path) -> None:
    from msadb.formats.output import atomic_output
    from msadb.formats.writers.fasta import fasta_record

    with atomic_output(path) as stream:
        for sequence in family.sequences:
            stream.write(fasta_record(sequence.name, sequence.residues))
