"""The names of a run's rows, without their residues or gaps."""

from sqlalchemy import Connection, select

from msadb.store import blobs
from msadb.store.runs import run_origin
from msadb.store.schema import members, row_blocks, run_blocks


def load_names(connection: Connection, run: int) -> list[str]:
    """Every row's whole header, in row order."""
    project_id, _ = run_origin(connection, run)
    named = select(members.c.id, members.c.name).filter_by(project_id=project_id)
    names = {member: name for member, name in connection.execute(named)}  # noqa: C416
    blocks = (
        select(row_blocks.c.content)
        .join_from(run_blocks, row_blocks)
        .where(run_blocks.c.run_id == run)
        .order_by(run_blocks.c.number)
    )
    return [
        names[member]
        for content in connection.scalars(blocks)
        for member in blobs.unpack(content)["members"].tolist()
    ]
