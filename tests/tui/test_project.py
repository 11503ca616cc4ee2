"""A project's screens: snapshots, importing, comparing, building on runs, and the cache."""

from datetime import UTC, datetime

import pytest
from rich.text import Text

from msadb.core.job import Job
from msadb.tui.projects.cache import CacheScreen
from msadb.tui.projects.project import ProjectScreen
from msadb.tui.widgets.table import Table
from tests.families import related_sequences
from tests.tui.driving import looks_like, using

TRUTH = {"a": "MKV-LAHGKKW", "b": "MKVELAHGKKW", "c": "MRV-LSH-KKW", "d": "M-V-LAHGKKF"}
PADDED = {name: row.replace("-", "").ljust(11, "-") for name, row in TRUTH.items()}


@pytest.fixture
def workspace(local):
    return local


@pytest.fixture
def _steady_figures(monkeypatch):
    """Times and memory differ from run to run."""
    for module in ("run_listing", "jobs"):
        monkeypatch.setattr(f"msadb.tui.projects.{module}.ago", lambda _: "just now")
    monkeypatch.setattr("msadb.tui.projects.run_listing.format_seconds", lambda _: "1.0 s")
    monkeypatch.setattr("msadb.tui.launch.screen.format_bytes", lambda _: "1 GB")


def job(number, method, state, **fields):
    counts = dict.fromkeys(["share", "attempts", "pairs_computed", "pairs_reused", "seconds"], 0)
    flags = dict.fromkeys(["cancelling", "stalled", "from_store"], False)
    rest = {
        "project": "p",
        "sequences": 4,
        "stage": "",
        "notices": [],
        "created": datetime.now(UTC),
    }
    values = dict.fromkeys(Job.model_fields) | counts | flags | rest | fields
    return Job(**values | {"job": number, "method": method, "state": state})


JOBS = [
    job(4, "median", "queued"),
    job(3, "center-star", "running", stage="Aligning pairs", share=0.4, seconds_left=12),
    job(2, "exact", "failed", error="[/b] The memory ran out."),
    job(1, "auto", "done", run=1, seconds=2.5, pairs_computed=2, pairs_reused=4),
]


def written(path, rows):
    path.write_text("".join(f">{name}\n{row}\n" for name, row in rows.items()))
    return path


def runs_in(user):
    return [scores["run"] for scores in user.app.screen.table.items]


@pytest.mark.usefixtures("_steady_figures")
async def test_importing_and_sorting_the_comparison(workspace, tmp_path):
    workspace.create_project("p")
    async with using(lambda: ProjectScreen(workspace, "p"), "No runs yet") as user:
        await user.press("I")
        await user.enter(written(tmp_path / "ragged.fa", {"a": "MKV", "b": "M-"}))
        await user.until(lambda: user.app.screen.query_one("#problem").display)
        await user.enter(written(tmp_path / "padded.fa", PADDED), sees="padded.fa is run 1")
        await user.press("R")
        await user.enter(written(tmp_path / "truth.fa", TRUTH), sees="truth.fa is run 2")
        await user.press("c", sees="SP and TC against run 2")
        await looks_like(user, "compare")
        await user.press("s", "s", sees="score ▼")
        assert runs_in(user) == [2, 1]
        await user.press("S", sees="score ▲")
        assert runs_in(user) == [1, 2]
        await user.pilot.click(offset=(user.text.splitlines()[1].index("TC"), 1))
        await user.press(sees="TC ▼")
        assert runs_in(user) == [2, 1]
        await user.press("G", "R", sees="SP and TC against run 1")
        assert runs_in(user) == [1, 2]
        workspace.run("p", "center-star")
        await user.press("escape", sees="3 runs")
        await looks_like(user, "runs")


@pytest.mark.usefixtures("_steady_figures")
async def test_the_launch_and_jobs_screens(workspace, monkeypatch):
    workspace.add("p", {name: row.replace("-", "") for name, row in TRUTH.items()})
    methods = [workspace.method(name) for name in ("center-star", "median")]
    monkeypatch.setattr(workspace, "methods", lambda: methods)
    monkeypatch.setattr(workspace, "jobs", lambda *_, **__: JOBS)
    async with using(lambda: ProjectScreen(workspace, "p"), "4 sequences") as user:
        await user.press("3")
        await looks_like(user, "jobs")
        await user.press("r", sees="Press enter to align")
        await user.press("m", sees="Options of center-star")
        await user.press("space", "j", "space")
        await looks_like(user, "launch")


async def test_the_cursor_stays_on_its_job(workspace, monkeypatch):
    workspace.create_project("p")
    jobs = list(JOBS)
    monkeypatch.setattr(workspace, "jobs", lambda *_, **__: list(jobs))
    async with using(lambda: ProjectScreen(workspace, "p"), "2 unfinished") as user:
        await user.press("3", "j", sees="Job 3:")
        jobs.insert(0, job(5, "dca", "queued"))
        await user.press(sees="dca")
        assert user.app.screen.jobs.table.current.job == 3


@pytest.mark.usefixtures("_worker")
async def test_extending_and_refining(workspace):
    sequences = related_sequences(1, 6, 30)
    first = workspace.align(sequences[:4], "center-star", project="p")
    async with using(lambda: ProjectScreen(workspace, "p"), "center-star") as user:
        await user.press("e", sees=f"Run {first.run} has every sequence")
        workspace.add("p", sequences[4:])
        user.app.screen.reload()
        await user.press(sees="out of date")
        await user.press("e", sees="6 sequences · 0 of 15 pairs stored")
        await user.press("enter", sees="2 runs")
        await user.press("1", "k", sees=f"from run {first.run}")
        await user.press("f", sees="Options of refine")
        await user.press("s", sees="3 runs")
    refined, extended, _ = workspace.runs("p")
    assert (extended.method, extended.parent, extended.sequences) == ("extend", first.run, 6)
    assert (refined.method, refined.parent) == ("refine", extended.run)


async def test_limiting_and_emptying_the_cache(workspace):
    workspace.align(related_sequences(1, 4, 30), "center-star")
    async with using(lambda: CacheScreen(workspace), "holds 6 pairs") as user:
        await user.press("L")
        await user.enter("lots", sees="is not a size")
        await user.enter("5M", sees="of at most 5 MB")
        await user.press("d", "n")
        assert workspace.cache().pairs == 6
        await user.press("d", "y", sees="The cache is empty")
    assert (workspace.cache().pairs, workspace.cache().limit_bytes) == (0, 5_000_000)


async def test_a_table_drawn_before_its_columns_are_measured_is_drawn_again(workspace):
    workspace.create_project("p")
    async with using(lambda: ProjectScreen(workspace, "p"), "No runs yet") as user:
        table = Table(str)
        await user.app.screen.mount(table, before=0)
        table.styles.height = 3
        await user.until(lambda: table.size.height == 3)
        table.fill(["a"], ["far wider than its heading"], lambda item: [Text(item)])
        assert "far wider" not in table.render_line(1).text
        await user.press(sees="far wider than its heading")
