"""A request for a run, as plain data that can wait in a queue."""

import json
from typing import Any

from msadb.core.family import digest
from msadb.core.records import Record
from msadb.core.segment import Segments


class Task(Record):
    """Align these members in this order. It is complete in itself: later edits do not reach it.

    `project_state` is in hexadecimal. With a `parent`, the method builds on that run.
    """

    project_id: int
    project_state: str
    members: list[int]
    method: str
    method_version: int
    options: dict[str, Any]
    alphabet: str
    segments: list[Segments] | None = None
    parent: int | None = None

    def request(self) -> bytes:
        """A digest that two tasks share exactly if they must give the same run."""
        described = self.model_dump(mode="json", exclude={"project_state"})
        return digest(json.dumps(described, sort_keys=True).encode())
