"""A real Dask cluster on this machine."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from distributed import Client, LocalCluster

import msadb
from msadb.core.errors import CancelledError, InputError, JobError
from msadb.core.monitor import Monitor, NoticeCollector
from msadb.embeddings import embedder
from msadb.jobs import cluster as cluster_module
from msadb.jobs import remote_subtasks
from msadb.jobs.cluster import Cluster
from msadb.jobs.remote_subtasks import Dispatcher
from msadb.store.pairs import StoredPairs
from tests import processes
from tests.families import related_sequences, subfamilies
from tests.parts import small_model
from tests.processes import eventually
from tests.scripted_method import HOLDING


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    folder = str(tmp_path_factory.mktemp("dask"))
    quiet = {"dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", local_directory=folder, **quiet
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def worker_pids(dask):
    dask.wait_for_workers(2)
    return dask.run(lambda: __import__("os").getpid())


def test_pairs_survive_a_lost_worker(dask, sqlite_path):
    family, pids = related_sequences(1, 120, 300), worker_pids(dask)

    class KillsAWorker(Monitor):
        killed_at = None

        def changed(self):
            if self.stage == "Aligning pairs" and self.done and self.killed_at is None:
                busy = [worker for worker, tasks in dask.processing().items() if tasks]
                psutil.Process(pids[busy[0]]).kill()
                self.killed_at = self.share()

    with msadb.connect(sqlite_path, scheduler=dask.scheduler.address) as workspace:
        run = workspace.align(family, "center-star", monitor=(monitor := KillsAWorker()))
        assert 0 < monitor.killed_at < 1
        assert run.pairs_computed == workspace.cache().pairs == 120 * 119 // 2
        assert workspace.alignment(run).rows == msadb.align(family, "center-star").rows


@pytest.mark.usefixtures("small_parts")
def test_workers_align_whole_parts_and_a_lost_one_costs_only_its_own(dask, database, monkeypatch):
    family, pids, carried = subfamilies(1, 600), worker_pids(dask), []
    expected = msadb.align(family, landmarks=4)
    parcel = Dispatcher.parcel
    monkeypatch.setattr(Dispatcher, "parcel", lambda *given: _noted(carried, parcel(*given)))
    saved, save = [], StoredPairs.save_encoded
    monkeypatch.setattr(StoredPairs, "save_encoded", lambda to, new: save(to, _noted(saved, new)))

    class KillsAWorker(Monitor):
        killed_at = None

        def changed(self):
            if self.stage == "Aligning the parts" and self.done and self.killed_at is None:
                psutil.Process(next(iter(pids.values()))).kill()
                self.killed_at = self.share()

    with msadb.connect(database, scheduler=dask.scheduler.address) as workspace:
        run = workspace.align(family, landmarks=4, monitor=(monitor := KillsAWorker()))
        assert 0 < monitor.killed_at < 1
        assert workspace.alignment(run).rows == expected.rows
        assert run.pairs_computed == 4 * 596 + 6
        parts, is_direct = len(carried), "postgres" in str(database)
        assert parts >= 15
        # The draft's pairs always pass through this process.
        assert len(saved) == 1 if is_direct else len(saved) > parts / 2

        again = workspace.align(family[::-1], landmarks=4)
        assert (again.pairs_computed, again.pairs_reused) == (0, 4 * 596 + 6)
        assert workspace.alignment(again).rows[::-1] == expected.rows
        assert any(sent.contents for sent in carried[parts:]) != is_direct


def _noted(notes, value):
    notes.append(value)
    return value


@pytest.mark.usefixtures("small_parts")
def test_pairs_travel_if_the_address_leads_workers_to_another_database(
    dask, postgresql_url, monkeypatch
):
    monkeypatch.setattr(remote_subtasks, "_identity", lambda store: "another")
    saved, save = [], StoredPairs.save_encoded
    monkeypatch.setattr(StoredPairs, "save_encoded", lambda to, new: save(to, _noted(saved, new)))
    with msadb.connect(postgresql_url, scheduler=dask.scheduler.address) as workspace:
        run = workspace.align(subfamilies(2, 200), landmarks=4)
        assert run.pairs_computed == workspace.cache().pairs == 4 * 196 + 6
    assert sum(len(partners) // 16 for new in saved for _, partners in new.contents) == 4 * 196 + 6


def test_workers_embed_and_give_the_same_rows(dask, sqlite_path, monkeypatch):
    small_model()
    family = related_sequences(1, 5, 40, substitution=0.5)
    expected = msadb.align(family, embeddings="esm2-35m").rows
    monkeypatch.delattr(embedder, "loaded")
    with msadb.connect(sqlite_path, scheduler=dask.scheduler.address) as workspace:
        assert workspace.alignment(workspace.align(family, embeddings="esm2-35m")).rows == expected


def test_each_gives_the_same_bytes_and_uses_the_cache(dask, tmp_path, sqlite_path):
    families = [related_sequences(seed, 6, 40) for seed in range(4)]
    files = [
        processes.write_fasta(tmp_path / f"f{n}.fa", family) for n, family in enumerate(families)
    ]
    with msadb.connect(sqlite_path) as workspace:
        workspace.align(families[0][:4], "progressive")
    command = ("align", "--each", *files, "-m", "progressive", "--json")
    spread = ("--scheduler", dask.scheduler.address, "--db", sqlite_path)
    ended = processes.run_msadb(*command, "-o", tmp_path / "spread", *spread)
    costs = [(run["pairs_computed"], run["pairs_reused"]) for run in json.loads(ended.stdout)]
    assert costs == [(9, 6), (15, 0), (15, 0), (15, 0)]
    assert all(line.startswith(("Aligning", "Compiling")) for line in ended.stderr.splitlines())
    started = [story for story in dask.cluster.scheduler.transition_log if story[2] == "memory"]
    assert sum(str(story[0]).startswith("_align") for story in started) == 4
    processes.run_msadb(*command, "-o", tmp_path / "here")
    for file in files:
        assert (tmp_path / "spread" / file.name).read_bytes() == (
            tmp_path / "here" / file.name
        ).read_bytes()


def test_a_family_survives_a_lost_worker_and_can_be_cancelled(
    dask, sqlite_path, tmp_path, scripted
):
    family, gate, tally = related_sequences(1, 5, 30), tmp_path / "gate", tmp_path / "tally"
    cluster = Cluster(dask.scheduler.address)
    cluster.whole_families = True
    with msadb.connect(sqlite_path, scheduler=cluster) as workspace, ThreadPoolExecutor(1) as pool:
        script = {"gate": str(gate), "tally": str(tally), "notice": "Hi."}
        monitor = NoticeCollector()
        work = pool.submit(workspace.align, family, "scripted", monitor=monitor, **script)
        try:
            eventually(lambda: monitor.stage == HOLDING or work.done())
            psutil.Process(int(tally.read_text().split()[1])).kill()
        finally:
            gate.touch()
        run = work.result()
        assert (run.pairs_computed, run.pairs_reused, monitor.notices) == (0, 10, ["Hi."])

        monitor, never = Monitor(), str(tmp_path / "never")
        work = pool.submit(workspace.align, family, "scripted", monitor=monitor, gate=never)
        monitor.cancel()
        with pytest.raises(CancelledError):
            work.result()


def test_workers_of_another_version_are_refused(dask, sqlite_path, monkeypatch):
    monkeypatch.setattr(cluster_module, "VERSION", "0.0.0")
    with (
        msadb.connect(sqlite_path, scheduler=dask.scheduler.address) as workspace,
        pytest.raises(JobError, match="Install one everywhere"),
    ):
        workspace.align(related_sequences(1, 3, 20), "center-star")


def test_a_missing_extra_or_a_bad_address_is_explained(sqlite_path, monkeypatch):
    with pytest.raises(InputError, match="dask scheduler"):
        msadb.connect(sqlite_path, scheduler="nonsense://127.0.0.1")
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"msadb\[dask\]"):
        msadb.connect(sqlite_path, scheduler="tcp://127.0.0.1:1")
