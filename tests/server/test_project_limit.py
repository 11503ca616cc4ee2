"""More requests for a locked project than a server has connections or threads."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

import msadb
from msadb.core.errors import StoreError
from msadb.store.database import Store
from msadb.store.projects import find_project
from tests.processes import PATIENCE, eventually, serving
from tests.store.test_frozen_clients import sessions

REQUESTS = 50


@pytest.mark.parametrize("lock_wait", ["600", "3"], ids=["released", "timed out"])
def test_requests_for_a_locked_project_stop_no_other(lock_wait, postgresql_url, tmp_path):
    environment = {"MSADB_LOCK_WAIT": lock_wait}
    with (
        ThreadPoolExecutor(REQUESTS + 1) as pool,
        serving(postgresql_url, tmp_path, "--workers", "0", env=environment) as server,
        msadb.connect(server.url, token=server.token) as workspace,
        closing(Store(postgresql_url)) as store,
    ):
        workspace.create_project("p")
        with store.writing() as connection:
            find_project(connection, "p", lock=True)
            stuck = [pool.submit(workspace.add, "p", {f"s{n}": "ACGT"}) for n in range(REQUESTS)]
            eventually(lambda: sessions(postgresql_url, "wait_event_type = 'Lock'"))
            for number in range(10):
                other = pool.submit(workspace.add, "other", {f"s{number}": "ACGT"})
                assert other.result(PATIENCE).added == 1
            if lock_wait == "3":
                for request in stuck:
                    with pytest.raises(StoreError, match="locked by msadb process"):
                        request.result(PATIENCE)
                # Most share the timeout of one ahead, instead of each waiting in the database.
                assert 0 < server.log.read_text().count("Waiting for a lock") < REQUESTS / 2
        if lock_wait == "600":
            assert [request.result(PATIENCE).added for request in stuck] == [1] * REQUESTS
        assert workspace.add("p", {"late": "ACGT"}).added == 1
