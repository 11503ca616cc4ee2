"""The table of commands."""

import os
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from msadb.cli import aligning, cache, lookup, projects, scoring, simulating, stop_now
from msadb.cli.arguments import Database, set_default_store
from msadb.core.version import VERSION

app = typer.Typer(
    help="A multiple sequence aligner that remembers its pairwise work.\n\n"
    "Start with: msadb align sequences.fa -o aligned.fa",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"msadb {VERSION}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    db: Database = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    set_default_store(db)


def _stoppable(command: Callable[..., None]) -> Callable[..., None]:
    """Typer would turn Ctrl-C into an ordinary exit, which waits for running kernels."""

    @wraps(command)
    def run(*arguments: Any, **keywords: Any) -> None:
        try:
            command(*arguments, **keywords)
        except KeyboardInterrupt:
            stop_now()
        except BrokenPipeError:
            os._exit(0)

    return run


_COMMANDS: dict[str, Callable[..., None]] = {
    "align": aligning.align,
    "run": aligning.run,
    "add": projects.add,
    "remove": projects.remove,
    "projects": projects.projects,
    "sequences": projects.sequences,
    "runs": lookup.runs,
    "show": lookup.show,
    "export": lookup.export,
    "pair": lookup.pair,
    "score": scoring.score,
    "import": scoring.import_alignment,
    "compare": scoring.compare,
    "simulate": simulating.simulate,
    "methods": lookup.methods,
}
for _name, _command in _COMMANDS.items():
    app.command(_name)(_stoppable(_command))

app.add_typer(cache.app, name="cache")
