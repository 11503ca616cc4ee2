"""Jobs behave alike on SQLite, on PostgreSQL and over HTTP."""

import pytest

import msadb
from msadb.core.errors import CancelledError, InputError, JobError, NotFoundError
from msadb.core.monitor import Monitor, NoticeCollector
from msadb.workspace import internal
from tests.families import related_sequences
from tests.processes import eventually
from tests.scripted_method import HOLDING

FAMILY = related_sequences(6, 5, 40)


class StopsWhenHolding(Monitor):
    def changed(self):
        if self.stage == HOLDING and self.done:
            self.heard = self.share(), self.seconds_left()
            self.cancel()


@pytest.fixture
def lab(staffed_workspace):
    staffed_workspace.add("p", FAMILY)
    return staffed_workspace


def test_a_job_gives_the_run_of_the_project_as_it_was(lab):
    job = lab.submit("p", "progressive", gap_open=9)
    assert (job.project, job.method, job.sequences, job.stalled) == ("p", "progressive", 5, False)
    lab.remove("p", "s0")
    run = lab.wait(job)
    assert (run.pairs_computed, run.from_store, run.out_of_date) == (10, False, True)
    assert lab.alignment(run).rows == msadb.align(FAMILY, "progressive", gap_open=9).rows
    done = lab.job(job)
    assert (done.state, done.run, done.attempts, done.error) == ("done", run.run, 1, None)
    assert done.created <= done.started <= done.finished
    assert lab.cancel(job) == done and not internal.resume_jobs(lab)

    lab.add("p", FAMILY)
    lab.wait(lab.submit("p", "center-star"))
    known = lab.submit("p", "center-star")
    assert (known.state, known.from_store, known.attempts) == ("done", True, 0)


def test_jobs_show_progress_and_can_be_cancelled(lab, tmp_path):
    held = lab.submit("p", "scripted", gate=str(tmp_path / "never"), notice="Look.")
    behind = lab.submit("p", "center-star")
    with pytest.raises(CancelledError):
        lab.wait(held, monitor=(monitor := StopsWhenHolding()))
    assert monitor.heard[0] == 0.25 and monitor.heard[1] > 0
    seen = lab.job(held)  # Only the wait has ended.
    assert (seen.state, seen.stage, seen.share) == ("running", HOLDING, 0.25)
    assert seen.seconds_left > 0 and seen.notices == ["Look."]
    assert [job.state for job in lab.jobs("p", active=True)] == ["queued", "running"]

    assert lab.cancel(behind).state == "cancelled"
    assert lab.cancel(held).cancelling
    with pytest.raises(CancelledError):
        lab.wait(held, monitor=NoticeCollector())
    assert [job.state for job in lab.jobs()] == ["cancelled"] * 2
    assert [job.job for job in lab.jobs(offset=1)] == [held.job]
    assert lab.jobs(active=True) == lab.runs() == [] and lab.cache().pairs == 10


def test_cancelling_the_monitor_of_a_run_stops_the_work(lab, tmp_path):
    with pytest.raises(CancelledError):
        lab.run("p", "scripted", gate=str(tmp_path / "never"), monitor=StopsWhenHolding())
    eventually(lambda: not lab.jobs(active=True))
    assert lab.runs() == [] and lab.cache().pairs == 10


def test_the_reason_for_a_failure_is_kept(lab):
    with pytest.raises(InputError, match="no option 'nonsense'"):
        lab.submit("p", "scripted", nonsense=1)
    assert lab.jobs() == []
    for ending, reason in {"error": "The script says no.", "fault": "ZeroDivisionError"}.items():
        job = lab.submit("p", "scripted", ending=ending)
        with pytest.raises(JobError, match=reason):
            lab.wait(job)
        failed = lab.job(job)
        assert (failed.state, failed.attempts) == ("failed", 1) and reason in failed.error
    with pytest.raises(JobError, match=r"^The script says no\.$"):
        lab.run("p", "scripted", ending="error")


def test_deleting_a_project_stops_its_job(lab, tmp_path):
    job = lab.submit("p", "scripted", gate=str(tmp_path / "never"))
    eventually(lambda: lab.job(job).state == "running")
    lab.delete_project("p")
    with pytest.raises(NotFoundError):
        lab.wait(job)
    lab.add("next", FAMILY)
    assert lab.wait(lab.submit("next", "center-star")).sequences == 5


def test_runs_are_extended_and_refined_through_the_queue(lab):
    first = lab.run("p", "progressive")
    lab.add("p", related_sequences(6, 7, 40))
    extended = lab.wait(internal.submit_extend(lab, "p", first), monitor=Monitor())
    assert (extended.parent, extended.sequences) == (first.run, 7)
    assert lab.extend("p", first, monitor=Monitor()).run == extended.run
    refined = lab.wait(internal.submit_refine(lab, extended), monitor=Monitor())
    assert refined.parent == extended.run
    assert lab.refine(extended, monitor=Monitor()).run == refined.run
