"""The limit on queued jobs, with a `QueueLimit` and a store of its own for each server."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from threading import Barrier

import pytest

import msadb
from msadb.core.errors import QueueFullError
from msadb.core.resources import Resources
from msadb.server.service import QueueLimit
from msadb.store import queue_limit
from msadb.store.database import Store
from msadb.workspace.backend import LocalResources
from msadb.workspace.operations.aligning import align_sequences
from tests.families import related_sequences

FAMILY = related_sequences(1, 3, 20)


def request(database, most, project, meanwhile=lambda: None):
    with closing(Store(database)) as store:

        def prepare():
            meanwhile()
            local = LocalResources(store, Resources.chosen(1), msadb.Monitor())
            return align_sequences(local, FAMILY, "center-star", project=project)

        return QueueLimit(most).enqueue(store, prepare, [])


def test_servers_share_the_limit_and_a_refusal_stores_nothing(database, store):
    all_have_asked = Barrier(6, timeout=60)

    def ask(number):
        with suppress(QueueFullError):
            return request(database, 2, f"p{number}", all_have_asked.wait)
        all_have_asked.wait()

    with ThreadPoolExecutor(6) as pool:
        accepted = {job.project for job in pool.map(ask, range(6)) if job}
    with msadb.connect(database) as workspace:
        assert len(accepted) == len(workspace.jobs()) == 2
        assert {project.name for project in workspace.projects()} == accepted


def test_a_place_lapses_and_the_limit_still_holds(database, monkeypatch):
    monkeypatch.setattr(queue_limit, "RESERVATION_SECONDS", -1)
    with pytest.raises(QueueFullError, match="1 job waiting"):
        request(database, 1, "slow", lambda: request(database, 1, "quick"))
    assert request(database, 2, "slow").state == "queued"
    with msadb.connect(database) as workspace:
        assert [job.project for job in workspace.jobs()] == ["slow", "quick"]
