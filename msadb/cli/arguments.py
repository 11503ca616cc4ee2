"""Arguments that several commands share, and their meaning."""

import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from msadb.cli.console import notice
from msadb.core.errors import InputError, NotFoundError

if TYPE_CHECKING:
    from msadb.core.monitor import Monitor
    from msadb.jobs.cluster import Cluster
    from msadb.workspace.inputs.sequences import CleanSequences
    from msadb.workspace.interface import Workspace

Database = Annotated[
    str | None,
    typer.Option(
        "--db",
        metavar="PATH|URL",
        help="The store, or a server. Default: MSADB_DB, else a SQLite file in your data folder.",
    ),
]
ProjectName = Annotated[str, typer.Argument(metavar="PROJECT", help="A project's name.")]
RUN_HELP = "A run's number, PROJECT for its starred or newest run, or PROJECT:LABEL."
RunName = Annotated[str, typer.Argument(metavar="RUN", help=RUN_HELP)]
Label = Annotated[
    str, typer.Option("--label", metavar="TEXT", help="Name the run, for PROJECT:LABEL.")
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        "--where",
        metavar="CONDITION",
        help="Only sequences that meet this, such as host=human, 'length>=200', 'date<2024-06' or "
        "name~kinase. Repeat it for several, which must all hold.",
    ),
]
KeepLength = Annotated[
    bool,
    typer.Option("--keep-length", help="Keep the columns; drop and record what does not fit."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", help="Write here instead of to standard output.", readable=False
    ),
]
OutputFormat = Annotated[
    str | None,
    typer.Option(
        "--format",
        "-f",
        metavar="FORMAT",
        help="fasta, clustal, stockholm, phylip, phylip-strict, nexus, msf, a2m, a3m, json, html, "
        "svg, png, pdf, newick, distance, identity, consensus, variants or vcf. "
        "Default: by extension, else fasta.",
    ),
]
RowOrder = Annotated[
    Literal["input", "tree"], typer.Option("--order", help="The order of the rows.")
]
Names = Annotated[
    Literal["safe", "short"] | None,
    typer.Option(
        help="Give each row one plain label that tree programs read, the same in every format. "
        "With short, it has at most ten characters."
    ),
]
NameMap = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write a table of labels and headers.", readable=False),
]
Stops = Annotated[
    Literal["keep", "mask"],
    typer.Option(help="With mask, stops and stop codons are written as missing data."),
]
DropEmpty = Annotated[
    bool, typer.Option("--drop-empty", help="Leave out rows with only gaps or missing data.")
]
Threshold = Annotated[
    float | None,
    typer.Option(
        min=0, max=1, metavar="SHARE", help="The share that a letter needs in the consensus."
    ),
]
InputFormat = Annotated[
    str | None,
    typer.Option(metavar="FORMAT", help="The input's format. Default: detected from its content."),
]
Encoding = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The input's encoding, such as gbk. Default: detected."),
]
TrimQuality = Annotated[
    int | None,
    typer.Option(
        min=0, max=93, metavar="Q", help="Cut ends below this Phred quality off traces and FASTQ."
    ),
]
AlphabetName = Annotated[
    str | None,
    typer.Option(
        "--alphabet", metavar="protein|dna|rna", help="Default: detected from all the sequences."
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Set an option; `msadb methods METHOD` lists them."
    ),
]
Threads = Annotated[
    int | None, typer.Option(min=1, max=4096, metavar="N", help="Default: every available CPU.")
]
Memory = Annotated[
    str | None,
    typer.Option(metavar="SIZE", help="Refuse jobs that need more than this, such as 4G."),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Spread the work over this Dask cluster."),
]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Show neither progress nor summary.")]


def set_default_store(target: str | None) -> None:
    """Honour a `--db` that stands before the command."""
    if target:
        os.environ["MSADB_DB"] = target


def open_workspace(
    db: str | None,
    threads: int | None = None,
    memory: str | None = None,
    scheduler: "str | Cluster | None" = None,
) -> "Workspace":
    """The workspace that the user means."""
    from msadb.core.resources import Resources
    from msadb.workspace import connection
    from msadb.workspace.location import chosen_target

    resources = Resources.chosen(threads, memory)
    return connection.open_workspace(chosen_target(db), resources, scheduler)


def open_for_aligning(
    db: str | None, threads: int | None, memory: str | None, scheduler: "str | Cluster | None"
) -> "Workspace":
    """The same, for a command that writes each run that it makes."""
    from msadb.workspace.internal import keep_fresh_alignments

    workspace = open_workspace(db, threads, memory, scheduler)
    keep_fresh_alignments(workspace)
    return workspace


def has_store(db: str | None) -> bool:
    """Whether a store is named or the default one exists. Work on a file alone never makes it."""
    from msadb.workspace.location import chosen_target

    try:
        return bool(db or os.environ.get("MSADB_DB")) or Path(chosen_target(None)).exists()
    except (InputError, OSError):  # No home folder, or somebody else's.
        return False


def run_or_path(given: str, db: str | None) -> int | Path:
    """What a RUN|FILE argument means.

    Digits are a run, so a file of such a name is written `./12`. Otherwise a file that exists goes
    before a project of its name, which is then written `NAME:`.
    """
    from msadb.core.naming import run_number

    if (number := run_number(given)) is not None:
        return number
    # Unlike Path's methods, these accept text too long for a file's name.
    is_file = os.path.exists(given) and not os.path.isdir(given)  # noqa: PTH110, PTH112
    if given != "-" and not is_file and has_store(db):
        with suppress(NotFoundError), open_workspace(db) as workspace:
            return workspace.record(given).run
    return Path(given)


def run_or_alignment(
    given: str, db: str | None, monitor: "Monitor", alphabet: str | None, encoding: str | None
) -> Any:
    """What a workspace takes for a FILE|RUN argument to build on."""
    from msadb.workspace.inputs.alignments import Base

    found = run_or_path(given, db)
    return found if isinstance(found, int) else Base.read(found, monitor, alphabet, encoding)


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    """`KEY=VALUE` texts as options."""
    from msadb.core.options import RESERVED_NAMES

    values = {}
    for setting in settings or []:
        key, equals, value = setting.partition("=")
        key = key.strip().replace("-", "_")
        if not (key and equals):
            raise InputError(f"--set {setting!r} is not of the form KEY=VALUE, as in gap_open=12.")
        if key in RESERVED_NAMES and key != "alphabet":  # `alphabet` may stand for --alphabet.
            raise InputError(
                f"There is no option {key!r}. The command's --help says where to find them."
            )
        values[key] = value
    return values


def read_option_files(values: dict[str, Any], file_keys: list[str]) -> dict[str, Any]:
    """The options, with the text of each existing file that one of `file_keys` names."""
    from msadb.formats.text import read_text

    def content(value: str) -> str:
        path = os.path.expanduser(value)  # noqa: PTH111
        # Unlike Path.exists, this accepts inline text too long for a file's name.
        return read_text(Path(path)) if os.path.exists(path) else value  # noqa: PTH110

    return {key: content(value) if key in file_keys else value for key, value in values.items()}


def method_options(workspace: "Workspace", method: str, values: dict[str, Any]) -> dict[str, Any]:
    """The options for one method, with its files read in."""
    from msadb.core.options import FILE_CONTENT

    if not values:
        return {}
    schemas = workspace.method(method).options
    return read_option_files(values, [key for key in schemas if schemas[key].get(FILE_CONTENT)])


def read_files(
    files: list[Path],
    input_format: str | None,
    encoding: str | None = None,
    trim_quality: int | None = None,
    quiet: bool = True,
) -> "CleanSequences":
    """The sequences of all the files, with their notices shown. `-` is standard input."""
    from msadb.cli.progress import ConsoleMonitor
    from msadb.formats.read import SequenceFile, read_sequences
    from msadb.workspace.inputs.sequences import CleanSequences

    whole = SequenceFile([], [])
    for file in files:
        with ConsoleMonitor(quiet) as monitor:
            read = read_sequences(
                file, input_format, encoding=encoding, trim_quality=trim_quality, monitor=monitor
            )
        for message in read.notices:
            notice(message)
        whole.extend(read)
    return CleanSequences.of(whole)


def files_in_folders(files: list[Path], encoding: str | None) -> list[Path]:
    """The same list, with the sequence files of each folder in its place."""
    from msadb.formats.folders import sequence_files
    from msadb.formats.read import is_folder

    expanded = []
    for file in files:
        found, notices = sequence_files(file, encoding) if is_folder(file) else ([file], [])
        for message in notices:
            notice(message)
        expanded += found
    return expanded


def files_or_stdin(files: list[Path] | None) -> list[Path]:
    """The given files, or standard input if something is piped in."""
    if not files and os.isatty(0):
        raise InputError("No input. Name a file of sequences, or pipe one in.")
    return files or [Path("-")]


def file_label(file: Path) -> str:
    """A file's name without its extension and its compression's."""
    from msadb.formats.output import COMPRESSED_SUFFIXES

    if file.name in ("", ".."):
        return file.resolve().name or "sequences"
    plain = file.with_suffix("") if file.suffix.lower() in COMPRESSED_SUFFIXES else file
    return "stdin" if str(file) == "-" else plain.stem
