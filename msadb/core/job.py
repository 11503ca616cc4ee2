"""What the store tells about a job."""

from datetime import datetime
from typing import Literal

from msadb.core.records import Record

JobState = Literal["queued", "running", "done", "failed", "cancelled"]


class Job(Record):
    """A run that was asked for without waiting.

    `share` (0 to 1) and `seconds_left` are those of the current `stage`. A `stalled` job has no
    live worker to go on with it. `error` says why the job failed or, while it is unfinished, why
    it had to start again. Once it is done, `run` and the four fields after it are set.

    Examples
    --------
    >>> with msadb.connect("lab.sqlite") as workspace:
    ...     added = workspace.add("kinases", ["MKVLAWEEDQ", "MKVLWEEDQ"])
    ...     run = workspace.run("kinases")
    ...     job = workspace.submit("kinases")  # The store has the answer already.
    >>> job.state, job.run == run.run
    ('done', True)
    """

    job: int
    project: str
    method: str
    sequences: int
    state: JobState
    stage: str
    share: float
    seconds_left: float | None
    cancelling: bool
    stalled: bool
    attempts: int
    notices: list[str]
    error: str | None
    error_kind: str | None
    run: int | None
    from_store: bool
    pairs_computed: int
    pairs_reused: int
    seconds: float
    created: datetime
    started: datetime | None
    finished: datetime | None

    @property
    def active(self) -> bool:
        """Whether the job is queued or running.

        Examples
        --------
        >>> with msadb.connect("lab.sqlite") as workspace:
        ...     added = workspace.add("kinases", ["MKVLAWEEDQ", "MKVLWEEDQ"])
        ...     run = workspace.run("kinases")
        ...     job = workspace.submit("kinases")  # The store has the answer already.
        >>> job.active
        False
        """
        return self.state in ("queued", "running")
