"""The commands that look things up: pairs and methods."""

import textwrap
from typing import TYPE_CHECKING, Annotated, Any

import typer

from msadb.cli import arguments as shared
from msadb.cli.console import print_json, print_table, say, tell
from msadb.cli.results import Destination, export_options

if TYPE_CHECKING:
    from msadb.core.records import MethodInfo


def pair(
    project: shared.ProjectName,
    first: Annotated[str, typer.Argument(metavar="A", help="A header, or its first word.")],
    second: Annotated[str, typer.Argument(metavar="B", help="Another.")],
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="mode (global, overlap, local), scheme, matrix, gap_open, gap_extend.",
        ),
    ] = None,
    output: shared.Output = None,
    format: shared.OutputFormat = None,
    names: shared.Names = None,
    name_map: shared.NameMap = None,
    alphabet: shared.AlphabetName = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Show the optimal alignment of two of a project's sequences."""
    from msadb.core.alignment import Alignment
    from msadb.core.alphabet import Alphabet

    destination = Destination.checked(output, format, options=export_options(names, name_map))
    options = shared.read_option_files(shared.parse_settings(settings), ["matrix"])
    with shared.open_workspace(db) as workspace:
        found = workspace.pair(project, first, second, **{"alphabet": alphabet, **options})
    if output or not as_json:
        rows = zip(found.names, found.rows, strict=True)
        destination.write(Alignment.from_rows(rows, Alphabet(found.alphabet)))
    if as_json:
        print_json(found)
    else:
        tell(
            f"Score {found.score:g} ({found.mode}); {found.identical:,} of {found.matched:,} "
            f"matched positions are identical; {'reused' if found.pairs_reused else 'computed'}."
        )


def methods(
    name: Annotated[
        str | None, typer.Argument(metavar="[METHOD]", help="Show this method's options.")
    ] = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """List the methods, or one method's options."""
    with shared.open_workspace(db) as workspace:
        found = workspace.methods() if name is None else workspace.method(name)
    if as_json:
        print_json(found)
    elif isinstance(found, list):
        print_table(("method", ""), ((method.name, method.summary) for method in found))
        tell("`msadb methods METHOD` shows a method's options.")
    else:
        print_options(found)


def print_options(method: "MethodInfo") -> None:
    """Each option with its values, its default and its help."""
    say(f"{method.name}: {method.summary}")
    for key, schema in method.options.items():
        kinds = [kind for kind in schema.get("anyOf", [schema]) if kind.get("type") != "null"]
        shapes = [shape for kind in kinds for shape in _shapes(kind)]
        default = schema.get("default")
        shown = str(default).lower() if isinstance(default, bool) else default
        usual = "" if default is None else f"  (default: {shown})"
        say(f"\n  --set {key}={'|'.join(shapes)}{usual}")
        indent = " " * 6
        text = schema.get("description", "")
        say(textwrap.fill(text, 90, initial_indent=indent, subsequent_indent=indent))


def _shapes(kind: dict[str, Any]) -> list[str]:
    if "enum" in kind or "const" in kind:
        return [str(choice) for choice in kind.get("enum", [kind.get("const")])]
    return ["true", "false"] if kind.get("type") == "boolean" else [kind.get("type", "").upper()]
