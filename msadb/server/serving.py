"""Running the server, with its workers, until it is told to stop."""

import ipaddress
import logging
import os
import socket
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from dataclasses import dataclass
from pathlib import Path

import uvicorn

from msadb.core.errors import InputError
from msadb.core.units import counted
from msadb.jobs.launch import WorkerPool
from msadb.server.app import create_app
from msadb.server.service import Service
from msadb.store.tokens import list_tokens

# Longer than a client keeps an idle connection, so that the client is the one to close it.
_KEEP_ALIVE_SECONDS = 75
_SHUTDOWN_SECONDS = 10

_log = logging.getLogger("msadb")


@dataclass(frozen=True)
class Address:
    """Where to listen; port 0 is any free one. With a `certificate`, over TLS."""

    host: str
    port: int
    certificate: Path | None = None
    key: Path | None = None


def serve(service: Service, pool: WorkerPool, address: Address) -> None:
    """Answer requests until Ctrl-C or SIGTERM. Running jobs then go back into the queue."""

    @asynccontextmanager
    async def with_workers(_: object) -> AsyncIterator[None]:
        pool.start()
        _announce(service, pool, address, listener)
        try:
            yield
        finally:
            pool.stop()
            _log.info("Stopped. Unfinished jobs go on when a server or worker starts again.")

    config = uvicorn.Config(
        create_app(service, with_workers),
        ssl_certfile=address.certificate,
        ssl_keyfile=address.key,
        log_level="warning",
        access_log=False,  # A careless client may put its token into the address.
        server_header=False,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
    )
    try:
        config.load()
    except OSError as error:
        raise InputError(
            f"Cannot use the certificate {address.certificate}: {error.strerror}. "
            "Give a PEM certificate with --tls-cert, and its key with --tls-key."
        ) from None
    with closing(_listen(address)) as listener:
        uvicorn.Server(config).run([listener])


def _listen(address: Address) -> socket.socket:
    """Bind the socket before uvicorn does, to give a clear error and to learn the chosen port."""
    listener = None
    try:
        found = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_STREAM)
        family, kind, protocol, _, place = min(
            found, key=lambda candidate: candidate[0] != socket.AF_INET
        )
        # Without the protocol, asyncio leaves Nagle's delay on.
        listener = socket.socket(family, kind, protocol)
        if os.name == "posix":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(place)
        listener.listen()
    except (OSError, UnicodeError) as error:
        if listener:
            listener.close()
        raise InputError(
            f"Cannot listen on {address.host}, port {address.port}: "
            f"{getattr(error, 'strerror', error)}. Choose another with --host or --port."
        ) from None
    return listener


def _announce(
    service: Service, pool: WorkerPool, address: Address, listener: socket.socket
) -> None:
    host, port = listener.getsockname()[:2]
    scheme = "https" if address.certificate else "http"
    url = f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}"
    _log.info("Serving %s at %s with %s.", service.store.name, url, counted(pool.size, "worker"))
    with service.store.reading() as connection:
        if not list_tokens(connection):
            _log.info("Clients need a token. Make one with `msadb token create NAME`.")
    if not (address.certificate or ipaddress.ip_address(host).is_loopback):
        _log.warning("Tokens cross the network in the clear. Use --tls-cert, or a TLS proxy.")
