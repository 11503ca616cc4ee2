"""Finding the run that `PROJECT` or `PROJECT:LABEL` means."""

from sqlalchemy import Connection, select

from msadb.core.errors import InputError
from msadb.core.naming import run_number
from msadb.core.options import suggestion
from msadb.store.projects import LONGEST_NAME, find_project, project_named
from msadb.store.schema import run_info, runs


def resolve_run(connection: Connection, reference: str) -> int:
    """The run's number. Raises `NotFoundError` only if the text names no project at all."""
    if (number := run_number(reference)) is not None:
        return number
    name, label = _split(connection, reference)
    query = select(runs.c.id, run_info.c.label).join_from(runs, run_info)
    query = query.where(runs.c.project_id == find_project(connection, name).id)
    found = connection.execute(query.order_by(run_info.c.starred.desc(), runs.c.id.desc())).all()
    if not found:
        raise InputError(f"The project {name!r} has no run yet. Make one with `msadb run`.")
    for run in found:
        if label in ("", run.label):
            return run.id
    raise InputError(
        f"The project {name!r} has no run labelled {label!r}."
        f"{suggestion(label, [run.label for run in found])} `msadb runs` lists the labels."
    )


def _split(connection: Connection, reference: str) -> tuple[str, str]:
    """The project and the label. Both may hold colons, so the longest known name wins."""
    head = reference[: LONGEST_NAME + 1]
    colons = [position for position, letter in enumerate(head) if letter == ":"]
    for end in [len(reference), *reversed(colons)]:
        if project_named(connection, reference[:end]):
            return reference[:end], reference[end + 1 :].strip()
    return reference.partition(":")[0], ""
