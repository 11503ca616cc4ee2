"""The commands that score alignments: `score`, `import` and `compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from msadb.cli import arguments as shared
from msadb.cli import score_tables
from msadb.cli.command_options import CommandSettings, command_options, list_options_flag
from msadb.cli.console import notice, print_json, tell
from msadb.cli.progress import ConsoleMonitor
from msadb.core.errors import InputError
from msadb.core.units import counted

if TYPE_CHECKING:
    from msadb.core.alignment import Alignment

Reference = Annotated[
    str | None,
    typer.Option(
        "--reference",
        "-r",
        metavar="RUN|FILE",
        help="Give SP and TC against this alignment. If its case is mixed, upper case counts.",
    ),
]
Bound = Annotated[
    bool,
    typer.Option("--bound", help="Align all pairs, to prove how far from optimal a score can be."),
]
AsTsv = Annotated[bool, typer.Option("--tsv", help="Print tab-separated values.")]

_REGION_FIELDS = (
    *("first", "second", "first_start", "first_end"),
    *("second_start", "second_end", "pair_agreement"),
)


def score(
    subject: Annotated[
        str, typer.Argument(metavar="RUN|FILE", help="A run or an alignment; - is stdin.")
    ],
    reference: Reference = None,
    bound: Bound = False,
    columns: Annotated[
        bool, typer.Option("--columns", help="Give the scores of every column.")
    ] = False,
    rows: Annotated[
        list[str] | None,
        typer.Option("--row", metavar="NAME", help="Project to these rows; give two or more."),
    ] = None,
    query: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Align these sequences to the profile.", readable=False),
    ] = None,
    settings: CommandSettings = None,
    list_options: Annotated[bool, list_options_flag("score")] = False,
    input_format: shared.InputFormat = None,
    encoding: shared.Encoding = None,
    alphabet: shared.AlphabetName = None,
    as_json: shared.AsJson = False,
    as_tsv: AsTsv = False,
    db: shared.Database = None,
) -> None:
    """Score an alignment: sum of pairs, consensus, profile, tree, accuracy."""
    from msadb.workspace import evaluation

    _one_format(as_json, as_tsv)
    values = shared.parse_settings(settings)
    alphabet = values.pop("alphabet", alphabet)
    request = command_options("score", values)
    scored = _run_or_file(subject, db, input_format, alphabet, encoding=encoding)
    if isinstance(scored, int) and alphabet:
        raise InputError(f"Run {scored} keeps the alphabet that it was made with. Leave it out.")
    truth = (
        None if reference is None else _run_or_file(reference, db, None, alphabet, True, encoding)
    )
    request |= {
        "reference": truth,
        "bound": bound,
        "rows": rows or [],
        "queries": query and shared.read_files([query], None),
        "per_column": columns,
    }
    if isinstance(scored, int) or isinstance(truth, int) or (bound and shared.has_store(db)):
        with shared.open_workspace(db) as workspace, ConsoleMonitor() as monitor:
            report = workspace.score(scored, monitor=monitor, **request)
    else:
        with ConsoleMonitor() as monitor:
            report = evaluation.score(scored, monitor=monitor, **request)

    if as_json:
        print_json(report)
    elif columns:
        score_tables.print_columns(report, as_tsv)
    elif as_tsv:
        report.pop("consensus")
        score_tables.print_records_as_tsv(report.get("queries") or [report])
    else:
        score_tables.print_scores(report)
    for message in report["notices"]:
        notice(message)


def import_alignment(
    project: shared.ProjectName,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="An alignment in any format; - is stdin.", readable=False
        ),
    ],
    reference: Annotated[
        bool,
        typer.Option(
            "--reference",
            help="`compare` will measure against it. If its case is mixed, upper case counts.",
        ),
    ] = False,
    label: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Its name in `compare`. Default: the file's.")
    ] = None,
    input_format: shared.InputFormat = None,
    encoding: shared.Encoding = None,
    alphabet: shared.AlphabetName = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Store another program's alignment, or a reference, as a run."""
    alignment = _read(file, input_format, alphabet, reference, encoding)
    with shared.open_workspace(db) as workspace:
        run = workspace.import_alignment(
            project, alignment, reference=reference, label=label or shared.file_label(file)
        )
    for message in [] if run.from_store else run.notices:
        notice(message)
    if as_json:
        print_json(run)
        return
    core = "" if alignment.core is None else f", {int(alignment.core.sum()):,} of them core"
    tell(
        f"Run {run.run} ({'reference' if reference else 'import'}, project {run.project}): "
        f"{counted(run.sequences, 'sequence')}, {counted(run.columns, 'column')}{core}"
        f"{'; already stored' if run.from_store else ''}."
    )


def compare(
    project: shared.ProjectName,
    runs: Annotated[
        list[str] | None,
        typer.Argument(metavar="[RUN]...", help="Only these runs. Default: the newest twelve."),
    ] = None,
    reference: Reference = None,
    bound: Bound = False,
    regions: Annotated[
        bool,
        typer.Option("--regions", help="List where each two runs differ; usual for just two runs."),
    ] = False,
    settings: CommandSettings = None,
    list_options: Annotated[bool, list_options_flag("compare")] = False,
    as_json: shared.AsJson = False,
    as_tsv: AsTsv = False,
    db: shared.Database = None,
) -> None:
    """Set a project's runs side by side, under one scoring scheme.

    SP and TC are against the project's newest reference, unless you give another.
    """
    _one_format(as_json, as_tsv)
    options = command_options("compare", shared.parse_settings(settings))
    truth = None if reference is None else _run_or_file(reference, db, None, None, reference=True)
    with shared.open_workspace(db) as workspace, ConsoleMonitor() as monitor:
        has_two = (len(set(runs)) if runs else workspace.project(project).runs) == 2
        options |= {"reference": truth, "bound": bound, "regions": regions or has_two}
        report = workspace.compare(project, runs or [], monitor=monitor, **options)
    if as_json:
        print_json(report)
    elif as_tsv and regions:
        found = [pair | region for pair in report["agreement"] for region in pair["regions"]]
        score_tables.print_records_as_tsv(found, _REGION_FIELDS)
    elif as_tsv:
        score_tables.print_records_as_tsv([_with_agreement(run, report) for run in report["runs"]])
    else:
        score_tables.print_comparison(report)
    for message in report["notices"]:
        notice(message)


def _with_agreement(run: dict[str, Any], report: dict[str, Any]) -> dict[str, Any]:
    shares = {
        frozenset((pair["first"], pair["second"])): pair["pair_agreement"]
        for pair in report["agreement"]
    } | {frozenset([run["run"]]): 1.0}
    others = (other["run"] for other in report["runs"])
    return run | {f"agreement_{n}": shares.get(frozenset((run["run"], n))) for n in others}


def _run_or_file(
    given: str,
    db: str | None,
    format: str | None,
    alphabet: str | None,
    reference: bool = False,
    encoding: str | None = None,
) -> "int | Alignment":
    meant = shared.run_or_path(given, db)
    return meant if isinstance(meant, int) else _read(meant, format, alphabet, reference, encoding)


def _read(
    file: Path, format: str | None, alphabet: str | None, reference: bool, encoding: str | None
) -> "Alignment":
    from msadb.workspace.inputs.sequences import as_alignment

    monitor = ConsoleMonitor()
    return as_alignment(
        file, monitor, format=format, alphabet=alphabet, reference=reference, encoding=encoding
    )


def _one_format(as_json: bool, as_tsv: bool) -> None:
    if as_json and as_tsv:
        raise InputError("--json and --tsv both print to standard output. Choose one.")
