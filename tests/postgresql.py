"""A private PostgreSQL server and a PgBouncer, which listen only on sockets in a new folder."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psycopg

from tests import parts
from tests.processes import eventually, running

PORT, BOUNCER_PORT = 5432, 6432


def _account():
    """Options for `subprocess`. Neither program runs as root."""
    return {"user": "nobody", "extra_groups": []} if os.geteuid() == 0 else {}


class PostgreSQL:
    def __init__(self, programs, folder):
        self.programs, self.folder = programs, folder
        self._run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-sync")
        with (folder / "data/postgresql.conf").open("a") as settings:
            # No test cuts the power, and writing out each new database would take most of the time.
            settings.write(f"fsync = off\nlisten_addresses = ''\nport = {PORT}\n")
            settings.write(f"unix_socket_directories = '{folder}'\n")

    def url(self, database="postgres", port=PORT):
        return f"postgresql://postgres:@/{database}?host={self.folder}&port={port}"

    def administer(self, statement):
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(statement)

    def start(self):
        self._run("pg_ctl", "start", "--wait", "--log", self.folder / "log")

    def stop(self):
        self._run("pg_ctl", "stop", "--wait", "--mode=fast")

    def _run(self, program, *arguments):
        command = [self.programs / program, "-D", self.folder / "data", *arguments]
        ended = subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, **_account()
        )
        assert ended.returncode == 0, ended.stdout + ended.stderr


@contextmanager
def postgresql():
    remedy = (
        "Install it with `apt install postgresql` or `conda install -c conda-forge postgresql`."
    )
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    programs = parts.program("initdb", remedy, debian).parent
    # Not pytest's folder: a socket's path must be short, and the server may run as another user.
    with tempfile.TemporaryDirectory(prefix="pg") as folder:
        if account := _account():
            shutil.chown(folder, account["user"])
        server = PostgreSQL(programs, Path(folder))
        server.start()
        try:
            yield server
        finally:
            server.stop()


@contextmanager
def pgbouncer(server):
    """PgBouncer in transaction mode, which hands out the server's connections in turn."""
    program = parts.program("pgbouncer", "Install it with `apt install pgbouncer`.", ["/usr/sbin"])
    (settings := server.folder / "pgbouncer.ini").write_text(
        f"[databases]\n* = host={server.folder} port={PORT} user=postgres\n"
        f"[pgbouncer]\nunix_socket_dir = {server.folder}\nlisten_port = {BOUNCER_PORT}\n"
        "auth_type = any\npool_mode = transaction\nserver_round_robin = 1\n"
    )
    settings.chmod(0o644)
    socket = server.folder / f".s.PGSQL.{BOUNCER_PORT}"
    with running([program, "--quiet", settings], **_account()) as process:
        eventually(lambda: socket.exists() or process.poll() is not None)
        assert process.poll() is None, "PgBouncer did not start."
        yield
    socket.unlink(missing_ok=True)
