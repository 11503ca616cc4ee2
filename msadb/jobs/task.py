"""A request for a run, as plain data that can wait in a queue."""

import json
from typing import Any

from pydantic import Field

from msadb.core.family import digest
from msadb.core.records import Record
from msadb.core.segment import Segments


class Task(Record):
    """Align these members in this order. It is complete in itself: later edits do not reach it.

    `project_state` is in hexadecimal. With a `parent`, the method builds on that run, and on
    `other_parents` if it joins several. `conditions` are those that chose the members. If
    `stacked`, the members start with the parents' rows in order, and may be another project's.
    `author` is who queued it.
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
    other_parents: list[int] = Field(default_factory=list)
    conditions: list[str] = Field(default_factory=list)
    label: str = ""
    author: str = ""
    stacked: bool = False

    @property
    def parents(self) -> list[int]:
        """Every run that the task builds on."""
        return ([] if self.parent is None else [self.parent]) + self.other_parents

    def request(self) -> bytes:
        """A digest that two tasks share exactly if they must give the same run."""
        # Later fields count only where they are used, so that the runs of 0.1.0 are still found.
        unused = {
            name for name in ("other_parents", "conditions", "stacked") if not getattr(self, name)
        }
        described = self.model_dump(
            mode="json", exclude={"project_state", "label", "author", *unused}
        )
        return digest(json.dumps(described, sort_keys=True).encode())
