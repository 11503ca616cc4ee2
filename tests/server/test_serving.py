"""The server as a process: its limits, its workers, and its end."""

import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil
import pytest

import msadb
from msadb.core.errors import QueueFullError, TooLargeError, UnreachableError
from msadb.core.resources import Resources
from msadb.server.service import QueueLimit
from msadb.workspace import polling
from msadb.workspace.backend import LocalResources
from msadb.workspace.http.routes import PREFIX
from msadb.workspace.operations.aligning import align_sequences
from msadb.workspace.operations.projects import list_projects
from tests import processes
from tests.families import related_sequences
from tests.processes import eventually, is_gone, serving
from tests.scripted_method import HOLDING

FAMILY = related_sequences(1, 5, 30)


def test_limits_refuse_before_anything_is_stored(tmp_path, sqlite_path):
    limits = ("--workers=0", "--max-body=20k", "--max-queued=2")
    with (
        serving(sqlite_path, tmp_path, *limits) as server,
        msadb.connect(server.url, token=server.token) as workspace,
    ):
        assert server.url.startswith("http://127.0.0.1:")
        with pytest.raises(TooLargeError, match=r"limit of 20 kB.*--max-body"):
            workspace.add("large", {"a": "ACGT" * 2_000_000})
        raw = {"headers": {"Authorization": f"Bearer {server.token}"}, "trust_env": False}
        unannounced = (b" " * 1000 for _ in range(30))
        reply = httpx.post(f"{server.url}{PREFIX}/align", content=unannounced, **raw)
        assert reply.status_code == 413

        workspace.add("p", FAMILY)

        def submit(cost):
            try:
                return workspace.submit("p", "center-star", gap_open=cost)
            except QueueFullError:
                return None

        with ThreadPoolExecutor(6) as pool:
            accepted = [job for job in pool.map(submit, range(6)) if job]
        assert len(accepted) == 2 and all(job.stalled for job in workspace.jobs())
        with pytest.raises(QueueFullError, match="2 jobs waiting"):
            workspace.align(FAMILY, "center-star", project="unwanted")
        reply = httpx.post(f"{server.url}{PREFIX}/align", json={}, **raw)
        assert reply.status_code == 429 and reply.headers["Retry-After"]
        assert [project.name for project in workspace.projects()] == ["p"]
        workspace.cancel(accepted[0])
        assert submit(7)

        port = server.url.rpartition(":")[2]
        clash = processes.run_msadb("serve", "--port", port)
        assert clash.returncode == 2 and "--port" in clash.stderr
        assert len(clash.stderr.splitlines()) == 1


def test_a_request_under_way_holds_its_place_in_the_queue(store):
    room, local = QueueLimit(1), LocalResources(store, Resources.chosen(1), msadb.Monitor())

    def enqueue(project, method="center-star", meanwhile=lambda: None):
        def prepare():
            meanwhile()
            return align_sequences(local, FAMILY, method, project=project)

        return room.enqueue(store, prepare, [])

    def overtake():
        with pytest.raises(QueueFullError):
            enqueue("late")

    with pytest.raises(msadb.InputError):
        enqueue("mistaken", "no such method")
    assert enqueue("early", meanwhile=overtake).state == "queued"
    assert [project.name for project in list_projects(local)] == ["early"]


def test_a_job_survives_its_worker_and_its_server(tmp_path, postgresql_url, scripted, monkeypatch):
    monkeypatch.setattr(polling, "RETRY_SECONDS", processes.PATIENCE)
    database, gate = postgresql_url.replace(":@", ":hunter2@"), tmp_path / "gate"
    assert "hunter2" in database

    def is_held(attempt):
        seen = workspace.job(job)
        return (seen.attempts, seen.stage) == (attempt, HOLDING)

    with (
        serving(database, tmp_path, "--workers=1") as first,
        msadb.connect(first.url, token=first.token) as workspace,
        ThreadPoolExecutor(1) as pool,
    ):
        workspace.add("p", FAMILY)
        job = workspace.submit("p", "scripted", gate=str(gate))
        eventually(lambda: is_held(1))
        (worker,) = psutil.Process(first.process.pid).children()
        assert "hunter2" not in " ".join(worker.cmdline())
        assert worker.nice() == min(psutil.Process().nice() + 5, 19)
        worker.kill()
        eventually(lambda: is_held(2))

        (worker,) = psutil.Process(first.process.pid).children()
        monitor = msadb.Monitor()
        waiting = pool.submit(workspace.wait, job, monitor=monitor)
        try:
            eventually(lambda: monitor.stage == HOLDING)
            first.process.kill()
            eventually(lambda: is_gone(worker))
            with pytest.raises(UnreachableError):
                workspace.projects()
            gate.touch()
            port = first.url.rpartition(":")[2]
            with serving(database, tmp_path, "--workers=1", "--port", port) as second:
                run = waiting.result()
                assert (run.pairs_computed, run.pairs_reused) == (0, 10)
                (worker,) = psutil.Process(second.process.pid).children()
                second.process.terminate()
                second.process.wait()
                assert is_gone(worker)
        finally:
            monitor.cancel()
    logs = first.log.read_text() + second.log.read_text()
    assert "hunter2" not in logs and first.token not in logs and "Traceback" not in logs


@pytest.mark.skipif(not shutil.which("openssl"), reason="It makes the certificate.")
def test_tls_needs_a_certificate_that_the_client_trusts(tmp_path, sqlite_path, monkeypatch):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext"
    names = ["subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key]
    subprocess.run([*request.split(), *names], check=True, capture_output=True)
    tls = ("--workers=0", "--tls-cert", certificate, "--tls-key", key)
    with serving(sqlite_path, tmp_path, *tls) as server:
        with (
            msadb.connect(server.url, token=server.token) as workspace,
            pytest.raises(UnreachableError, match="SSL_CERT_FILE"),
        ):
            workspace.projects()
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        with msadb.connect(server.url, token=server.token) as workspace:
            assert workspace.projects() == []
