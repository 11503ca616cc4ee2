"""`--set` for the commands whose options belong to no method."""

from typing import Annotated, Any

import typer

from msadb.cli import arguments as shared

CommandSettings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Set an option; --list-options shows them."),
]


def list_options_flag(command: str) -> Any:
    """A flag that, like `--help`, needs no other argument."""

    def show(wanted: bool) -> None:
        if wanted:
            from msadb.cli.lookup import print_options
            from msadb.workspace.inputs.options import describe_options

            print_options(describe_options(command))
            raise typer.Exit

    explanation = "Show the options for --set and exit."
    return typer.Option("--list-options", callback=show, is_eager=True, help=explanation)


def command_options(command: str, values: dict[str, Any]) -> dict[str, Any]:
    """The options, checked, with their files read in."""
    from msadb.core.options import FILE_CONTENT
    from msadb.workspace.inputs.options import check_options, describe_options

    if not values:
        return {}
    schemas = describe_options(command).options
    file_keys = [key for key in schemas if schemas[key].get(FILE_CONTENT)]
    options = shared.read_option_files(values, file_keys)
    check_options(command, options)
    return options
