"""Connections to PostgreSQL.

They keep nothing from one transaction to the next: no prepared statement, setting or lock. Behind
PgBouncer, the next transaction may run in another session.
"""

import os
import socket
from typing import Any

from sqlalchemy import Connection, Engine, create_engine

APPLICATION = "msadb process"

_CONNECT_SECONDS = "10"
# The last four let the server drop a client that is paused, or whose machine has vanished.
_BEGIN = """SELECT pg_backend_pid(),
    set_config('application_name', %s, true),
    set_config('lock_timeout', %s, true),
    set_config('idle_in_transaction_session_timeout', '10min', true),
    set_config('tcp_keepalives_idle', '30', true),
    set_config('tcp_keepalives_interval', '10', true),
    set_config('tcp_keepalives_count', '3', true)"""
_IDENTITY = """SELECT extract(epoch FROM pg_postmaster_start_time()),
    current_database(), current_schema()"""


def postgresql_engine(parameters: dict[str, str], connections: int) -> Engine:
    """An engine for libpq's parameters. Callers wait while all of its connections are in use."""
    given: dict[str, Any] = {
        "connect_timeout": os.environ.get("PGCONNECT_TIMEOUT", _CONNECT_SECONDS),
        **parameters,
        "client_encoding": "utf8",
        "prepare_threshold": None,
    }
    return create_engine(
        "postgresql+psycopg://",
        connect_args=given,
        pool_pre_ping=True,
        hide_parameters=True,
        pool_size=connections,
        max_overflow=0,
        pool_timeout=None,
    )


def begin(connection: Connection, lock_wait: float) -> int:
    """Start a transaction that names its program and bounds its waits. Returns its session."""
    program = f"{APPLICATION} {os.getpid()} on {socket.gethostname()}"
    milliseconds = max(round(lock_wait * 1000), 1)  # 0 would mean for ever.
    return connection.exec_driver_sql(_BEGIN, (program, str(milliseconds))).scalar_one()


def identity(connection: Connection) -> str:
    """A text that two connections share only if they see the same tables."""
    return repr(tuple(connection.exec_driver_sql(_IDENTITY).one()))
