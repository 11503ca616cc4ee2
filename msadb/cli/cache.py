"""The commands that look after the pair cache."""

from typing import TYPE_CHECKING, Annotated

import typer

from msadb.cli import arguments as shared
from msadb.cli.console import print_json, print_table, say
from msadb.core.units import counted, format_bytes, parse_bytes

if TYPE_CHECKING:
    from msadb.core.records import Cache

app = typer.Typer(rich_markup_mode=None)


@app.callback(invoke_without_command=True)
def _cache(
    context: typer.Context, as_json: shared.AsJson = False, db: shared.Database = None
) -> None:
    """Show or shrink the pair cache. Shrinking it costs time later, never results."""
    shared.set_default_store(db)
    if context.invoked_subcommand is None:
        size(as_json, db)


@app.command()
def size(as_json: shared.AsJson = False, db: shared.Database = None) -> None:
    """Show what the cache holds."""
    with shared.open_workspace(db) as workspace:
        _show(workspace.cache(), as_json)


@app.command()
def prune(
    most: Annotated[
        str | None, typer.Argument(metavar="[SIZE]", help="Such as 500M. Default: the limit.")
    ] = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Evict the least recently used pairs."""
    most_bytes = None if most is None else parse_bytes(most)
    with shared.open_workspace(db) as workspace:
        _show(workspace.prune_cache(most_bytes), as_json)


@app.command()
def clear(as_json: shared.AsJson = False, db: shared.Database = None) -> None:
    """Evict every pair. Projects and runs stay."""
    prune("0", as_json, db)


@app.command()
def limit(
    most: Annotated[str, typer.Argument(metavar="SIZE", help="Such as 20G.")],
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Set the cache's size limit, which is enforced after every run."""
    most_bytes = parse_bytes(most)
    with shared.open_workspace(db) as workspace:
        _show(workspace.limit_cache(most_bytes), as_json)


def _show(cache: "Cache", as_json: bool) -> None:
    from msadb.core.run_words import cache_contents

    if as_json:
        print_json(cache)
        return
    say(
        f"{cache_contents(cache)} in {format_bytes(cache.bytes)}, of at most "
        f"{format_bytes(cache.limit_bytes)}. The stored runs computed "
        f"{counted(cache.pairs_computed, 'pair')} and reused {cache.pairs_reused:,}."
    )
    if cache.schemes:
        rows = (
            (cached.scheme, cached.pairs, format_bytes(cached.bytes)) for cached in cache.schemes
        )
        print_table(("scheme", "entries", "size"), rows)
