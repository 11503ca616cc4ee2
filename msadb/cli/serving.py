"""The commands for administering a server: `serve` and `token`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from msadb.cli import arguments as shared
from msadb.cli import collect_garbage_as_usual
from msadb.cli.console import notice, print_json, print_table, say, tell
from msadb.core.errors import InputError
from msadb.core.units import listed, parse_bytes

app = typer.Typer(rich_markup_mode=None, add_completion=False)
_token = typer.Typer(rich_markup_mode=None, no_args_is_help=True)
app.add_typer(_token, name="token", help="Make, list and revoke a server's access tokens.")

_TokenName = Annotated[str, typer.Argument(metavar="NAME", help="Whose it is, or what it is for.")]


@app.command()
def serve(
    host: Annotated[
        str, typer.Option("--host", metavar="HOST", help="0.0.0.0 lets other machines in.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option("--port", min=0, max=65535, metavar="PORT", help="0 is any free port.")
    ] = 8642,
    workers: Annotated[
        int, typer.Option(min=0, max=256, metavar="N", help="Jobs to run here at once.")
    ] = 2,
    threads: shared.Threads = None,
    memory: shared.Memory = None,
    scheduler: shared.Scheduler = None,
    max_body: Annotated[str, typer.Option(metavar="SIZE", help="The largest request.")] = "100M",
    max_queued: Annotated[
        int, typer.Option(min=1, metavar="N", help="The most jobs that may wait.")
    ] = 1000,
    tls_cert: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Serve https with this PEM certificate.")
    ] = None,
    tls_key: Annotated[Path | None, typer.Option(metavar="FILE", help="Its private key.")] = None,
    db: shared.Database = None,
) -> None:
    """Serve the store over HTTP, and run its jobs."""
    from msadb.core.resources import Resources
    from msadb.jobs.launch import WorkerPool
    from msadb.jobs.process import log_with_times
    from msadb.jobs.worker import lease_seconds
    from msadb.server import serving
    from msadb.server.service import QueueLimit, Service
    from msadb.workspace.location import open_store

    if tls_key and not tls_cert:
        raise InputError("--tls-key is the key of a certificate. Name that with --tls-cert.")
    resources, most_bytes = Resources.chosen(threads, memory), parse_bytes(max_body)
    # What would make each worker fail is refused now, once.
    lease_seconds()
    if scheduler:
        from msadb.jobs.cluster import Cluster

        Cluster(scheduler).close()
    with open_store(db, "serve") as store, suppress(KeyboardInterrupt):
        log_with_times()
        collect_garbage_as_usual()
        pool = WorkerPool(store, resources, workers, scheduler)
        service = Service(store, resources, most_bytes, QueueLimit(max_queued), pool.wake)
        serving.serve(service, pool, serving.Address(host, port, tls_cert, tls_key))


@_token.command()
def create(
    name: _TokenName,
    read_only: Annotated[bool, typer.Option("--read-only", help="Allow reading only.")] = False,
    projects: Annotated[
        list[str] | None,
        typer.Option(
            "--project", "-p", help="Let it see only this project. Repeat it for several."
        ),
    ] = None,
    as_json: shared.AsJson = False,
    db: shared.Database = None,
) -> None:
    """Print a new token, once. Clients put it into MSADB_TOKEN."""
    from msadb.store.projects import project_named
    from msadb.store.tokens import create_token
    from msadb.workspace.location import open_store

    with open_store(db, "token") as store, store.writing() as connection:
        new = [project for project in projects or [] if not project_named(connection, project)]
        secret = create_token(connection, name, read_only, projects)
    if new:
        notice(f"There was no project {listed(new)}. It is made, and is empty.")
    if as_json:
        print_json(
            {"name": name, "read_only": read_only, "projects": projects or None, "token": secret}
        )
    else:
        say(secret)


@_token.command("list")
def list_tokens(as_json: shared.AsJson = False, db: shared.Database = None) -> None:
    """List the tokens' names."""
    from msadb.store import tokens
    from msadb.workspace.location import open_store

    with open_store(db, "token") as store, store.reading() as connection:
        found = tokens.list_tokens(connection)
    if as_json:
        print_json(found)
    elif not found:
        tell("There are no tokens. `msadb token create NAME` makes one.")
    else:
        rows = ((t.name, t.read_only, t.created, _scope(t.projects)) for t in found)
        print_table(("token", "read-only", "made", "projects"), rows)


def _scope(projects: list[str] | None) -> str:
    return "(all)" if projects is None else ", ".join(projects) or "(none left)"


@_token.command()
def revoke(name: _TokenName, db: shared.Database = None) -> None:
    """Revoke a token, with immediate effect."""
    from msadb.store.tokens import revoke_token
    from msadb.workspace.location import open_store

    with open_store(db, "token") as store, store.writing() as connection:
        revoke_token(connection, name)
    tell(f"The token {name!r} is revoked.")
