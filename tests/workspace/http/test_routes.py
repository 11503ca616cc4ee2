import inspect
import pkgutil
import subprocess
import sys
from importlib import import_module
from typing import get_args, get_origin, get_type_hints

from msadb.workspace import operations
from msadb.workspace.http.routes import ROUTES
from tests.families import related_sequences
from tests.processes import write_fasta


def operation_names():
    for found in pkgutil.iter_modules(operations.__path__):
        module = import_module(f"{operations.__name__}.{found.name}")
        for name, function in inspect.getmembers(module, inspect.isfunction):
            first = next(iter(inspect.signature(function).parameters), None)
            if function.__module__ == module.__name__ and first == "local" and name[0] != "_":
                yield f"{found.name}.{name}"


def test_every_operation_has_exactly_one_route():
    assert not set(operation_names()) - {route.operation for route in ROUTES}, (
        "Add it to routes.py."
    )
    assert sorted(operation_names()) == sorted(route.operation for route in ROUTES)
    assert len({(route.verb, route.path) for route in ROUTES}) == len(ROUTES)


def test_addresses_carry_only_plain_values():
    for route in ROUTES:
        assert not (route.verb == "GET" and route.writes)
        for name, kind in get_type_hints(route.function()).items():
            if f"{{{name}}}" in route.path:
                assert kind is int, route
            elif not route.has_body and name not in ("local", "return"):
                parts = set(get_args(kind) if get_origin(kind) else [kind])
                assert get_origin(kind) is not list and parts <= {int, str, bool, type(None)}, route


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "msadb", *map(str, arguments)]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip() for line in report.splitlines()}


def test_a_plain_alignment_loads_nothing_of_the_server(tmp_path):
    file = write_fasta(tmp_path / "in.fa", related_sequences(1, 3, 20))
    loaded = imported_by("align", file, "-m", "center-star")
    assert "msadb.jobs.execution" in loaded
    assert not loaded & {"fastapi", "httpx", "distributed", "psycopg", "alembic", "msadb.server"}
    assert not loaded & {"msadb.core.job", "msadb.store.workers", "msadb.workspace.http.routes"}


def test_help_loads_neither_the_compiler_nor_the_database():
    loaded = imported_by("--help")
    assert "typer" in loaded and not loaded & {"numba", "sqlalchemy", "fastapi"}
