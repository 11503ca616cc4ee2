"""What the store tells about its contents. These are also the JSON documents of the front ends."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict

from msadb.core.segment import Segments


def _cut_python_sections(schema: dict[str, Any]) -> None:
    """Keep a docstring's Python example out of the description in the HTTP API."""
    if "description" in schema:
        schema["description"] = schema["description"].partition("\n\nExamples\n")[0]


class Record(BaseModel):
    """Base of every reply."""

    model_config = ConfigDict(frozen=True, defer_build=True, json_schema_extra=_cut_python_sections)


class Project(Record):
    """A named, growing set of sequences. An automatic one mirrors a file given to `align`."""

    name: str
    automatic: bool
    sequences: int
    runs: int
    created: datetime
    updated: datetime


class Member(Record):
    """One sequence of a project."""

    member: int
    name: str
    length: int


class Added(Record):
    """What `add` did."""

    project: str
    added: int
    unchanged: int
    replaced: int
    sequences: int
    notices: list[str]


class AnnotationSet(Record):
    """A named set of segments. The counts are of current members, and of the commonest types.

    `genes` are the CDS features that give variants their amino-acid changes.
    """

    name: str
    sequences: int
    segments: int
    types: dict[str, int]
    updated: datetime
    genes: int = 0


class Annotated(Record):
    """What `annotate` did: the sets as they are now, and the names of those that existed."""

    project: str
    sets: list[AnnotationSet]
    replaced: list[str]
    notices: list[str]


class MemberSegments(Member):
    """A member with its annotations."""

    segments: Segments


class Run(Record):
    """A stored alignment's record. What only its method reports stands beside these fields.

    `run` is its number. `parents` are the runs that it was built on, without those that were
    deleted, and `parent` is the first. `sequences` and `columns` are the alignment's size.
    `pairs_computed`, `pairs_reused` and `seconds` are what it cost. `out_of_date` says that the
    project has changed since, and `out_of_date_reason` how. `from_store` says that an identical
    request had been answered before, so nothing was computed. `label`, `note` and `starred` are
    the user's own. `where` has the conditions that chose the sequences of a subset, and
    `changed_options` the options that differed from the defaults.

    Examples
    --------
    >>> with msadb.connect("lab.sqlite") as workspace:
    ...     run = workspace.align(["MKVLAWEEDQ", "MKVLWEEDQ"], "center-star")
    >>> run.run, run.method, run.sequences, run.columns, run.pairs_computed
    (1, 'center-star', 2, 10, 1)
    """

    model_config = ConfigDict(extra="allow")

    run: int
    project: str
    method: str
    options: dict[str, Any]
    alphabet: str
    sequences: int
    columns: int
    pairs_computed: int
    pairs_reused: int
    seconds: float
    created: datetime
    version: str
    parent: int | None
    complete: bool
    reference: bool
    out_of_date: bool
    members_digest: str
    notices: list[str]
    from_store: bool = False
    parents: list[int] = []
    label: str = ""
    note: str = ""
    starred: bool = False
    where: list[str] = []
    changed_options: dict[str, Any] = {}
    out_of_date_reason: str = ""

    @property
    def details(self) -> dict[str, Any]:
        """The fields that only this run's method reports. They may change between versions.

        Examples
        --------
        >>> with msadb.connect("lab.sqlite") as workspace:
        ...     run = workspace.align(["MKVLAWEEDQ", "MKVLWEEDQ"], "exact")
        >>> run.details["optimal"]
        True
        """
        return dict(self.model_extra or {})


class Change(Record):
    """An entry of a project's history.

    `kind` is `members`, `annotations` or `metadata`, which `undo` can take back, or else `run`,
    `project` or `undo`. `user` is a login name, or `token NAME` on a server.
    """

    change: int
    created: datetime
    user: str
    kind: str
    summary: str
    undone: bool


class MemberColumns(Record):
    """Members as columns of equal length. `total` counts those of all pages."""

    members: list[int]
    names: list[str]
    lengths: list[int]
    fields: dict[str, list[str]]
    total: int
    notices: list[str]


class MetadataUpdate(Record):
    """What `set_metadata` did: the fields, how many members it found, and what had no partner."""

    project: str
    fields: list[str]
    matched: int
    unmatched_rows: list[str]
    unmatched_members: list[str]
    notices: list[str]


class RowQuality(Record):
    """How well one row fits. Shares run from 0 to 1, and are null where there is nothing to count.

    `coverage` is the share of the well-filled columns that the row fills, and `own_columns` counts
    those that only it fills. `flags` are of `unrelated`, `reversed`, `fragment`, `duplicate` and
    `ambiguous`.
    """

    name: str
    member: int
    length: int
    nearest: str | None
    nearest_identity: float | None
    consensus_identity: float | None
    coverage: float
    confidence: float | None
    own_columns: int
    flags: list[str]


class Quality(Record):
    """The quality of each row of a run, in the run's order."""

    run: int
    rows: list[RowQuality]


class ChosenRows(Record):
    """Some of a run's rows, counted from 0."""

    rows: list[int]
    notices: list[str]


class Provenance(Record):
    """How a run was made. The `commands`, for a POSIX shell, write it again as `runN.fasta`."""

    run: int
    paragraph: str
    references: list[str]
    commands: list[str]
    notices: list[str]


class CachedScheme(Record):
    """The stored pairs of one scheme."""

    scheme: str
    pairs: int
    bytes: int


class Cache(Record):
    """What the pair cache holds, and how many pairs the stored runs computed and reused."""

    pairs: int
    bytes: int
    limit_bytes: int
    pairs_computed: int
    pairs_reused: int
    schemes: list[CachedScheme]


class Estimate(Record):
    """What a run would cost, known before it starts.

    `embeddings` counts the sequences that a language model has yet to read.
    """

    sequences: int
    alphabet: str
    pairs: int
    pairs_stored: int
    memory_bytes: int
    memory_available: int
    embeddings: int = 0
    embedding_seconds: float = 0.0


class Pair(Record):
    """An optimal alignment of two sequences. A local one shows its flanks against gaps."""

    names: list[str]
    rows: list[str]
    alphabet: str
    mode: str
    score: float
    identical: int
    matched: int
    pairs_computed: int
    pairs_reused: int


class MethodInfo(Record):
    """A method, and the JSON schema of each of its options."""

    name: str
    summary: str
    options: dict[str, dict[str, Any]]
