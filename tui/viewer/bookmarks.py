"""Where each run was left. This is one user's business, so it is kept apart from the store.

A run's place, reference, order, colours and hidden columns are kept in `viewer.json` in the user's
state folder, which is `~/.local/state/msadb` on Linux.
"""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs
from pydantic import BaseModel, NonNegativeInt

from msadb.core.errors import MsadbError
from msadb.formats.output import atomic_output
from msadb.tui.viewer.columns import Thresholds
from msadb.tui.viewer.ordering import Order

_MOST_RUNS = 300


class Bookmark(BaseModel):
    """The cursor, how far it is from the grid's top and left, and what was chosen to be seen."""

    row: NonNegativeInt = 0
    column: NonNegativeInt = 0
    down: NonNegativeInt = 0
    right: NonNegativeInt = 0
    scheme: str = "standard"
    hidden_tracks: list[str] = ["logo"]
    thresholds: Thresholds = Thresholds()
    reference: NonNegativeInt | None = None
    order: Order = Order()
    shows_tree: bool = False


def load(key: str | None) -> Bookmark:
    """The start, unless there is a readable bookmark."""
    with suppress(ValueError):
        return Bookmark.model_validate(_read().get(key or "", {}))
    return Bookmark()


def save(key: str | None, bookmark: Bookmark) -> None:
    """Viewing goes on even if the home folder cannot be written."""
    if key is not None:
        others = [entry for entry in _read().items() if entry[0] != key][1 - _MOST_RUNS :]
        text = json.dumps(dict(others) | {key: bookmark.model_dump(exclude_defaults=True)})
        with suppress(OSError, RuntimeError, MsadbError):
            _file().parent.mkdir(parents=True, exist_ok=True)
            with atomic_output(_file()) as stream:
                stream.write(text.encode())


def _file() -> Path:
    return platformdirs.user_state_path("msadb", appauthor=False) / "viewer.json"


def _read() -> dict[str, Any]:
    with suppress(OSError, RuntimeError, ValueError):
        if isinstance(content := json.loads(_file().read_bytes()), dict):
            return content
    return {}
