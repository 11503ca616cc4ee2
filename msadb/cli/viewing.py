"""The commands that open the terminal UI: `tui` and `view`."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from msadb.cli import arguments as shared
from msadb.core.errors import InputError

if TYPE_CHECKING:
    from msadb.tui.widgets.page import Page

app = typer.Typer(rich_markup_mode=None, add_completion=False)

_Theme = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        envvar="MSADB_THEME",
        help="dark, light, terminal (its own colours), or any theme of the command palette.",
    ),
]


@app.command()
def tui(
    theme: _Theme = None,
    threads: shared.Threads = None,
    memory: shared.Memory = None,
    db: shared.Database = None,
) -> None:
    """Browse projects, launch jobs, view and compare runs."""
    _check_terminal()
    from msadb.tui.projects.home import HomeScreen

    with shared.open_workspace(db, threads, memory) as workspace:
        _show(lambda: HomeScreen(workspace), theme)


@app.command()
def view(
    subject: Annotated[
        str,
        typer.Argument(metavar="FILE|RUN", help="An alignment's file, or a run."),
    ],
    input_format: shared.InputFormat = None,
    encoding: shared.Encoding = None,
    alphabet: shared.AlphabetName = None,
    theme: _Theme = None,
    db: shared.Database = None,
) -> None:
    """View an alignment. A file needs no store; - is standard input."""
    from msadb.formats.read import read_alignment
    from msadb.tui.viewer.screen import ViewerScreen
    from msadb.workspace.sources import MemorySource, RunSource

    file = shared.run_or_path(subject, db)
    if isinstance(file, int):
        with shared.open_workspace(db) as workspace:
            record = workspace.record(file)
            _check_terminal()
            _show(lambda: ViewerScreen(RunSource(workspace, record), record.project), theme)
        return
    read = read_alignment(file, input_format, alphabet, encoding=encoding)
    label = shared.file_label(file)
    source = MemorySource(read.alignment, label if subject == "-" else file.name, f"{label}-view")
    _check_terminal()
    _show(lambda: ViewerScreen(source), theme, read.notices)


def _check_terminal() -> None:
    """Textual draws on standard error. After a pipe, keys come from the terminal itself."""
    if os.isatty(2) and not os.isatty(0):
        try:
            with Path("/dev/tty").open("rb") as terminal:
                os.dup2(terminal.fileno(), 0)
        except OSError:
            pass
    if not (sys.stdin and os.isatty(0) and os.isatty(2)):
        raise InputError(
            "This command needs a terminal. Over SSH use `ssh -t`; in a script, `msadb export`."
        )


def _show(page: Callable[[], "Page"], theme: str | None, notices: list[str] | None = None) -> None:
    from msadb.tui.app import MsadbApp

    application = MsadbApp(page, theme, notices or [])
    application.run()
    if application.return_code:
        sys.exit(application.return_code)
