"""The command `export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from msadb.cli import arguments as shared
from msadb.cli.console import notice, tell
from msadb.cli.progress import ConsoleMonitor
from msadb.cli.results import Destination, deliver_genes, export_options
from msadb.core.errors import InputError
from msadb.core.units import counted


def export(
    runs: Annotated[
        list[str],
        typer.Argument(
            metavar="RUN...", help=f"{shared.RUN_HELP} Several are joined side by side."
        ),
    ],
    output: shared.Output = None,
    format: shared.OutputFormat = None,
    order: shared.RowOrder = "input",
    where: shared.Where = None,
    max_identity: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Keep one of each group of rows this close, as in 0.9."),
    ] = None,
    relative_to: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Keep only the columns in which this sequence has a residue. It is the reference "
            "of the formats variants and vcf.",
        ),
    ] = None,
    span: Annotated[
        str | None,
        typer.Option(
            "--range",
            metavar="FROM-TO",
            help="Cut out these positions of the --relative-to sequence, or else these columns.",
        ),
    ] = None,
    translate: Annotated[
        bool, typer.Option("--translate", help="Write the proteins of a codon alignment or a gene.")
    ] = False,
    min_confidence: Annotated[
        float | None,
        typer.Option(min=0, max=1, metavar="P", help="Drop columns of lower confidence."),
    ] = None,
    max_gaps: Annotated[
        float | None,
        typer.Option(min=0, max=1, metavar="SHARE", help="Drop columns with a larger gap share."),
    ] = None,
    drop_empty: shared.DropEmpty = False,
    names: shared.Names = None,
    name_map: shared.NameMap = None,
    stops: shared.Stops = "keep",
    threshold: shared.Threshold = None,
    partitions: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write each gene's columns, for IQ-TREE and RAxML.", readable=False
        ),
    ] = None,
    colours: Annotated[
        str | None,
        typer.Option(metavar="SCHEME", help="A figure's colours: standard, colour-blind or plain."),
    ] = None,
    tracks: Annotated[
        str | None,
        typer.Option(
            metavar="NAME,...",
            help="A figure's tracks: logo, conservation, confidence, segments, or none. "
            "Default: confidence,segments.",
        ),
    ] = None,
    page_width: Annotated[
        float | None, typer.Option(metavar="MM", help="The width for a figure. Default: 180.")
    ] = None,
    number_by: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A figure's ruler counts this sequence's residues."),
    ] = None,
    annotations: Annotated[
        Literal["columns", "residues"] | None,
        typer.Option(
            help="Write instead the segments that the run used, as gff3, bed or table, with "
            "positions that count columns or residues."
        ),
    ] = None,
    inputs: Annotated[
        Path | None,
        typer.Option(
            metavar="FOLDER",
            help="Write instead what the run was made from; see `msadb show --methods`.",
            readable=False,
        ),
    ] = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Write a stored run's alignment, or several genes' as one matrix, whole or in part."""
    from msadb.formats.figure_style import FigureStyle
    from msadb.formats.selection import Selection
    from msadb.workspace.export import gene_titles, reference_notices
    from msadb.workspace.internal import chosen_part

    style = FigureStyle.chosen(colours, tracks, page_width, number_by)
    selection = Selection(relative_to, span, min_confidence, max_gaps)
    options = export_options(
        names, name_map, stops, drop_empty, threshold, partitions, style, selection, translate
    )
    has_choices = as_json or len(runs) > 1 or options != export_options()
    has_choices = has_choices or bool(where) or max_identity is not None
    if inputs is not None:
        if has_choices or output or format or annotations:
            raise InputError("--inputs writes the files of one whole run. Give it no other option.")
        with shared.open_workspace(db) as workspace:
            files = workspace.export_inputs(runs[0], inputs)
        tell(f"Wrote {', '.join(map(str, files))}.")
        return
    if annotations:
        if has_choices:
            raise InputError(
                "--annotations writes the segments of one whole run, as text. Leave out "
                "--min-confidence, --max-gaps and --json, and the other options for alignments."
            )
        target, in_columns = output or Path("-"), annotations == "columns"
        with shared.open_workspace(db) as workspace, ConsoleMonitor(True) as monitor:
            workspace.export_annotations(
                workspace.record(runs[0]),
                target,
                in_columns=in_columns,
                format=format,
                monitor=monitor,
            )
        return
    destination = Destination.checked(output, format, order, options)
    if len(runs) > 1 and max_identity is not None:
        raise InputError("--max-identity would keep other rows of each gene. Give it one run.")
    with shared.open_workspace(db) as workspace, ConsoleMonitor() as monitor:
        found = [workspace.record(run) for run in runs]
        alignments = (
            chosen_part(workspace, run, where, max_identity, relative_to or number_by, monitor)
            for run in found
        )
        genes = list(zip(gene_titles(found), alignments, strict=True))
    if where or max_identity is not None:
        for run, (_, part) in zip(found, genes, strict=True):
            notice(f"Kept {len(part):,} of the {counted(run.sequences, 'row')} of run {run.run}.")
    records = [record.model_dump(mode="json") for record in found]
    if relative_to is not None:
        for run in found:
            for message in reference_notices(run, relative_to):
                notice(message)
    deliver_genes(
        genes,
        records[0] if len(runs) == 1 else {"runs": records},
        destination,
        as_json,
        quiet=False,
    )
