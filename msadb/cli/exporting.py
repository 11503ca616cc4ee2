"""The command `export`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from msadb.cli import arguments as shared
from msadb.cli.console import notice
from msadb.cli.progress import ConsoleMonitor
from msadb.cli.results import Destination, deliver_genes, export_options
from msadb.core.errors import InputError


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
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Write a stored run's alignment, or several genes' as one matrix, whole or in part."""
    from msadb.core.alignment import as_internal
    from msadb.formats.figure_style import FigureStyle
    from msadb.formats.selection import Selection
    from msadb.workspace.export import gene_titles, reference_notices

    style = FigureStyle.chosen(colours, tracks, page_width, number_by)
    selection = Selection(relative_to, span, min_confidence, max_gaps)
    options = export_options(
        names, name_map, stops, drop_empty, threshold, partitions, style, selection, translate
    )
    if annotations:
        if as_json or len(runs) > 1 or options != export_options():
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
    with shared.open_workspace(db) as workspace:
        found = [workspace.record(run) for run in runs]
        alignments = (as_internal(workspace.alignment(run)) for run in found)
        genes = list(zip(gene_titles(found), alignments, strict=True))
    records = [record.model_dump(mode="json") for record in found]
    if relative_to is not None:
        for run in found:
            for message in reference_notices(run, relative_to):
                notice(message)
    deliver_genes(genes, records[0] if len(runs) == 1 else {"runs": records}, destination, as_json)
