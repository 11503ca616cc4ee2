"""Working out, after an upgrade, what the runs of format 0001 did not record."""

import numpy as np
from sqlalchemy import Connection, select

from msadb.store.alignments import load_member_ids
from msadb.store.blobs import DamagedBlobError
from msadb.store.schema import projects, run_info, runs
from msadb.store.staleness import Holdings


def complete_old_runs(connection: Connection) -> None:
    """Give each run without one its basis, and the names of the options that it changed."""
    query = select(
        *runs.c["id", "project_id", "project_state", "method", "options"], projects.c.state
    )
    query = query.select_from(runs.join(projects).join(run_info)).where(run_info.c.basis.is_(None))
    project_id = holdings = None
    for run in connection.execute(query.order_by(runs.c.project_id)).all():
        from msadb.pipeline.defaults import changed_options

        if holdings is None or run.project_id != project_id:
            project_id, holdings = run.project_id, Holdings(connection, run.project_id)
        ids, drift = holdings.table.ids, 0
        if run.project_state != run.state:
            try:
                own = load_member_ids(connection, run.id)
            except DamagedBlobError:  # `db check` reports it. The other runs must still open.
                own = []
            is_annotated = holdings.basis(np.array(own, np.int64)).checksum != 0
            if is_annotated or set(own) == set(ids.tolist()):
                drift = int(holdings.state_of(own) != run.project_state)
            ids = np.array(own, np.int64)
        found = {
            "basis": holdings.basis(ids, drift).encoded(),
            "changed_options": changed_options(run.method, run.options, is_current=False),
        }
        connection.execute(run_info.update().filter_by(run_id=run.id), found)
