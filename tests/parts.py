"""Programs and libraries that some tests need, and that pip cannot install."""

import os
import shutil
from pathlib import Path

import pytest

from msadb.embeddings.catalogue import MODELS
from msadb.embeddings.weights import local_weights

# `.ci/run` installs every part and sets this, so that no test is skipped there unnoticed.
REQUIRED = "MSADB_REQUIRE_PARTS"


def missing(part, remedy):
    """Skip the test, or fail it where every part is required."""
    (pytest.fail if os.environ.get(REQUIRED) else pytest.skip)(f"It needs {part}. {remedy}")


def program(name, remedy, folders=()):
    """A program on the PATH, or in one of the folders where packages put it."""
    found = shutil.which(name, path=os.pathsep.join([*os.get_exec_path(), *map(str, folders)]))
    return Path(found) if found else missing(name, remedy)


def small_model():
    """The weights of the small language model. No test downloads them."""
    if found := local_weights(MODELS["esm2-35m"]):
        return found
    if os.environ.get("MSADB_HUB_IS_DOWN"):
        pytest.skip("It needs esm2-35m, which could not be downloaded.")
    return missing("esm2-35m", "`make small-model` gets it.")


def old_sqlite(version):
    """The shared library of an old SQLite."""
    library = Path(__file__).parents[1] / f".venv/sqlite-{version}/lib/libsqlite3.so.0"
    if not library.exists():
        missing(f"SQLite {version}", "On Linux, `make old-sqlite` gets it with micromamba.")
    return library
