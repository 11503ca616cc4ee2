"""The table of commands."""

import os
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from msadb.cli import (
    aligning,
    annotating,
    cache,
    derived_runs,
    exporting,
    history,
    lookup,
    metadata,
    projects,
    quality,
    runs,
    scoring,
    simulating,
    stop_now,
)
from msadb.cli.arguments import Database, set_default_store
from msadb.cli.usage_advice import command_advice, flag_advice
from msadb.core.errors import InputError
from msadb.core.version import VERSION

# Modules with an `app` of commands that a plain alignment should not have to load.
_LOADED_ON_DEMAND = ("jobs", "serving", "maintenance", "viewing")


class _Commands(TyperGroup):
    """Builds a command only when it is asked for, which shortens the start."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if args and not ctx.resilient_parsing and (advice := command_advice(args[0])):
            raise InputError(advice)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except Exception as error:  # Typer does not export the class for an unknown flag.
            is_unknown = type(error).__name__ == "NoSuchOption"
            flag = getattr(error, "option_name", "")
            if is_unknown and ctx.invoked_subcommand == "align" and (advice := flag_advice(flag)):
                raise InputError(f"No such option: {flag}. {advice}") from None
            raise

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name in _COMMANDS and cmd_name not in self.commands:
            single = typer.Typer(rich_markup_mode=None)
            single.command(cmd_name)(_interruptible(_COMMANDS[cmd_name]))
            self.commands.update(typer.main.get_group(single).commands)
        if cmd_name not in self.commands:
            self.list_commands(ctx)
        return self.commands.get(cmd_name)

    def list_commands(self, ctx: Any) -> list[str]:
        self.commands = {name: self.get_command(ctx, name) for name in _COMMANDS} | {
            **self.commands
        }
        for module in _LOADED_ON_DEMAND:
            group = typer.main.get_group(import_module(f"msadb.cli.{module}").app)
            self.commands.update(group.commands)
        return list(self.commands)


app = typer.Typer(
    cls=_Commands,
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


def _interruptible(command: Callable[..., None]) -> Callable[..., None]:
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
    "extend": derived_runs.extend,
    "refine": derived_runs.refine,
    "merge": derived_runs.merge,
    "add": projects.add,
    "remove": projects.remove,
    "annotate": annotating.annotate,
    "annotations": annotating.annotations,
    "metadata": metadata.metadata,
    "history": history.history,
    "undo": history.undo,
    "projects": projects.projects,
    "sequences": projects.sequences,
    "runs": runs.runs,
    "show": runs.show,
    "quality": quality.quality,
    "export": exporting.export,
    "pair": lookup.pair,
    "score": scoring.score,
    "import": scoring.import_alignment,
    "compare": scoring.compare,
    "simulate": simulating.simulate,
    "methods": lookup.methods,
}

app.add_typer(cache.app, name="cache")
