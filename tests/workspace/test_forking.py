"""A workspace that was opened before a fork, as with `multiprocessing.Pool`."""

import multiprocessing
import os
import threading
from contextlib import closing

import psutil
import pytest

import msadb
from msadb.store import forking
from msadb.store.database import Store
from tests.families import related_sequences
from tests.processes import PATIENCE, eventually

pytestmark = [
    pytest.mark.skipif(not hasattr(os, "fork"), reason="This system cannot fork."),
    pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning"),
]


def in_children(count, action):
    """The exit codes of forked processes that each call the action with their number."""
    context = multiprocessing.get_context("fork")
    children = [context.Process(target=action, args=[number]) for number in range(count)]
    try:
        for child in children:
            child.start()
        eventually(lambda: not any(child.is_alive() for child in children))
        return [child.exitcode for child in children]
    finally:
        for child in filter(multiprocessing.Process.is_alive, children):
            child.kill()


def test_children_and_parent_each_get_their_own_answers(workspace):
    workspace.align(related_sequences(9, 4, 20), "center-star", project="parent")

    def work(number):
        family = related_sequences(number, 4, 20)
        run = workspace.align(family, "center-star", project=f"child {number}")
        for _ in range(30):
            assert workspace.sequences(f"child {number}") == family
            assert workspace.record(run).project == f"child {number}"
        workspace.close()

    assert in_children(3, work) == [0] * 3
    assert len(workspace.runs()) == 4 and workspace.check().ok


def test_a_fork_waits_for_another_threads_transaction(sqlite_path, monkeypatch):
    monkeypatch.setenv("MSADB_LOCK_WAIT", "5")
    has_begun = threading.Event()

    def write():
        with store.writing():
            has_begun.set()
            eventually(lambda: forking._gate._forks or psutil.Process().children() != before)

    before = psutil.Process().children()
    with msadb.connect(sqlite_path) as workspace, closing(Store(sqlite_path)) as store:
        (writer := threading.Thread(target=write)).start()
        assert has_begun.wait(PATIENCE)
        assert in_children(1, lambda _: workspace.create_project("child")) == [0]
        writer.join()
        assert workspace.project("child").sequences == 0
