"""The progress of `score` and `compare`, through a real server whose work a test can hold up."""

import socket
import threading
from contextlib import closing

import pytest
import uvicorn

import msadb
from msadb.core.errors import CancelledError, InputError
from msadb.core.monitor import Monitor
from msadb.core.resources import Resources
from msadb.server import app, endpoints
from msadb.server.service import QueueLimit, Service
from msadb.store.database import Store
from msadb.store.tokens import create_token
from tests.processes import eventually

ROWS = {"a\u2028b": "MKVLEW", "c": "MKV-EW", "d": "MRV-EW"}


class Gate(Monitor):
    """The client's monitor. The server's work stands in its first stage until this has heard it."""

    def __init__(self):
        super().__init__()
        self.heard, self.stopped = threading.Event(), threading.Event()
        self.opens, self.error = True, None

    def changed(self):
        if self.opens:
            self.heard.set()


@pytest.fixture
def gate(monkeypatch):
    gate = Gate()

    class Held(endpoints.NoticeCollector):
        def begin(self, stage, total):
            super().begin(stage, total)
            try:
                eventually(lambda: self.advance(0) or gate.heard.is_set())
            except CancelledError:
                gate.stopped.set()
                raise
            if gate.error:
                raise gate.error

    monkeypatch.setattr(endpoints, "NoticeCollector", Held)
    return gate


@pytest.fixture
def remote(sqlite_path):
    with msadb.connect(sqlite_path) as workspace:
        workspace.import_alignment("p", ROWS)
        workspace.import_alignment("p", ROWS | {"c": "MK-VEW"})
    with closing(Store(sqlite_path)) as store, socket.create_server(("127.0.0.1", 0)) as listener:
        with store.writing() as connection:
            token = create_token(connection, "test")
        service = Service(store, Resources.chosen(1), 10**6, QueueLimit(1), lambda: None)
        server = uvicorn.Server(uvicorn.Config(app.create_app(service), log_config=None))
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            url = f"http://127.0.0.1:{listener.getsockname()[1]}"
            with msadb.connect(url, token=token) as workspace:
                yield workspace
        finally:
            server.should_exit = True
            thread.join()


@pytest.mark.parametrize(("command", "subject"), [("score", 1), ("compare", "p")])
def test_progress_arrives_before_the_same_result(remote, gate, sqlite_path, command, subject):
    report = getattr(remote, command)(subject, bound=True, monitor=gate)
    assert gate.stage
    with msadb.connect(sqlite_path) as local:
        expected = getattr(local, command)(subject, bound=True)
    cost = dict.fromkeys(["pairs_computed", "pairs_reused"])
    assert report | cost == expected | cost


def test_a_late_error_keeps_its_kind(remote, gate):
    gate.error = InputError("Found late.")
    with pytest.raises(InputError, match="Found late"):
        remote.score(1, monitor=gate)


def test_the_work_stops_when_the_client_leaves(remote, gate):
    gate.opens = False
    gate.cancel()
    with pytest.raises(CancelledError):
        remote.score(1, monitor=gate)
    eventually(gate.stopped.is_set)
