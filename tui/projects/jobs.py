"""Jobs, watched as they run. They belong to workers, and so outlive the app."""

from contextlib import suppress
from functools import partial
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import DataTable, Static

from msadb.core.errors import MsadbError
from msadb.core.job import Job, JobState
from msadb.core.records import Run
from msadb.core.units import counted, format_seconds
from msadb.tui.advice import for_screen
from msadb.tui.background import change, fetch
from msadb.tui.keys import key
from msadb.tui.text import ago, cell, literal, number, progress, warnings
from msadb.tui.viewer.screen import ViewerScreen
from msadb.tui.widgets.page import Page
from msadb.tui.widgets.table import Table
from msadb.workspace.interface import Workspace
from msadb.workspace.internal import resume_jobs
from msadb.workspace.sources import RunSource

_BUSY_SECONDS, _IDLE_SECONDS = 0.3, 2.0
_NEWEST_JOBS = 200
_PROJECT_WIDTH, _METHOD_WIDTH = 14, 12


class JobsPane(Vertical):
    """The newest jobs of one project, or of all."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("v", "view", "View the job's run; enter also does", "View"),
        key("x", "cancel", "Cancel the job; its finished pairs are kept", "Cancel"),
    ]

    class Changed(Message):
        """A job has appeared, or entered another state."""

        def __init__(self, active: int) -> None:
            super().__init__()
            self.active = active

    def __init__(self, workspace: Workspace, project: str | None = None) -> None:
        super().__init__()
        self.workspace, self.project = workspace, project
        self.table = Table[Job](lambda job: job.job)
        self._states: dict[int, JobState] | None = None
        self._followed: int | None = None
        self._run_notices: dict[int, list[str]] = {}

    def compose(self) -> ComposeResult:
        yield self.table
        yield Static("No jobs yet. Aligning a project starts one.", classes="empty")
        yield Static(classes="detail")

    def on_mount(self) -> None:
        self._next_look = self.set_timer(_IDLE_SECONDS, self.reload)
        self.reload()

    def follow(self, job: Job) -> None:
        """Put the cursor on a job that the user has just started, once it is listed."""
        self._followed = job.job
        self.reload()

    def reload(self) -> None:
        """Ask the store now, and from then on at intervals."""
        self._next_look.stop()
        fetch(self, self._look_up, self._show, topic="jobs", failed=self._show_problem)

    def _look_up(self) -> list[Job]:
        jobs = self.workspace.jobs(self.project, limit=_NEWEST_JOBS)
        if any(job.stalled for job in jobs):
            # If no worker can be started, the job goes on saying that it has none.
            with suppress(MsadbError):
                resume_jobs(self.workspace)
        return jobs

    def _show(self, jobs: list[Job]) -> None:
        headings = [">job", "project", "method", "state", "progress"]
        if self.project is not None:
            headings.remove("project")
        # Progress gets what the other columns, their padding and the scroll bar leave.
        others = zip(map(Text, headings), *map(self._labels, jobs), strict=False)
        room = (
            self.app.size.width - 3 - sum(2 + max(c.cell_len for c in column) for column in others)
        )
        self.table.fill(
            headings, jobs, lambda job: [*self._labels(job), cell(_progress(job), room)]
        )
        if any(job.job == self._followed for job in jobs):
            self.table.point_at(self._followed)
            self._followed = None
        self.set_class(not jobs, "is-empty")
        self._describe()
        states, active = {job.job: job.state for job in jobs}, sum(job.active for job in jobs)
        if states != self._states:
            if self._states is not None:
                self._announce([job for job in jobs if job.state != self._states.get(job.job)])
            self._states = states
            self.post_message(self.Changed(active))
        self._next_look = self.set_timer(_BUSY_SECONDS if active else _IDLE_SECONDS, self.reload)

    def _show_problem(self, problem: str) -> None:
        self.remove_class("is-empty")
        self.query_one(".detail", Static).update(literal(problem).stylize("$text-error"))
        self._next_look = self.set_timer(_IDLE_SECONDS, self.reload)

    def _announce(self, changed: list[Job]) -> None:
        if self.screen.is_active and self.table.has_focus:
            return
        for job in changed:
            if job.state == "done":
                self.notify(f"Job {job.job} ({job.method}) is done: run {job.run}.")
            elif job.state == "failed":
                self.notify(f"Job {job.job} ({job.method}) failed. {job.error}", severity="error")

    def _labels(self, job: Job) -> list[Text]:
        project = [cell(job.project, _PROJECT_WIDTH)] if self.project is None else []
        state = "cancelling" if job.cancelling and job.active else job.state
        style = "bold" if job.active or job.state == "failed" else ""
        return [
            number(job.job),
            *project,
            cell(job.method, _METHOD_WIDTH),
            cell(state, style=style),
        ]

    def on_data_table_row_highlighted(self) -> None:
        self._describe()

    def _describe(self) -> None:
        if job := self.table.current:
            about = f"{counted(job.sequences, 'sequence')}, asked for {ago(job.created)}."
            line = f"Job {job.job}: {about} {job.stage if job.state == 'running' else ''}"
            text = literal(line) + warnings(
                list(dict.fromkeys([*job.notices, *self._notices_of(job.run)]))
            )
            if job.error:
                text = literal(f"{for_screen(job.error)}\n").stylize("$text-error") + text
            self.query_one(".detail", Static).update(text)
        self.refresh_bindings()

    def _notices_of(self, run: int | None) -> list[str]:
        """What a job's run ended with, such as the name of a contaminant, once that has arrived."""

        def keep(record: Run) -> None:
            self._run_notices[record.run] = record.notices
            self._describe()

        if run is not None and run not in self._run_notices:
            self._run_notices[run] = []
            look_up = partial(self.workspace.record, run)
            fetch(self, look_up, keep, topic=f"run {run}", failed=lambda _: None)  # If deleted.
        return self._run_notices.get(run or 0, [])

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        job = self.table.current
        if action == "cancel":
            return bool(job and job.active)
        return action != "view" or bool(job and job.run)

    def on_data_table_row_selected(self, event: DataTable.RowSelected) -> None:
        event.stop()
        self.action_view()

    def action_view(self) -> None:
        def view(record: Run) -> None:
            self.app.push_screen(ViewerScreen(RunSource(self.workspace, record), record.project))

        if self.table.current and (run := self.table.current.run):
            fetch(self, lambda: self.workspace.record(run), view, topic="record")

    def action_cancel(self) -> None:
        if job := self.table.current:
            change(self, lambda: self.workspace.cancel(job), lambda _: self.reload())


class JobsScreen(Page):
    """The jobs of every project."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("jobs")
        self.workspace = workspace

    def body(self) -> ComposeResult:
        yield JobsPane(self.workspace)

    def on_jobs_pane_changed(self, message: JobsPane.Changed) -> None:
        self.summarise(f"{message.active:,} unfinished" if message.active else "")
        self.query_one(Table).focus()


def _progress(job: Job) -> str:
    if job.state == "done":
        if job.from_store:
            return f"run {job.run}, which was already stored"
        pairs = job.pairs_computed + job.pairs_reused
        reused = f", {job.pairs_reused:,} of {counted(pairs, 'pair')} reused" if pairs else ""
        return f"run {job.run} in {format_seconds(job.seconds)}{reused}"
    if not job.active:
        return for_screen(job.error or "") if job.state == "failed" else ""
    if job.stalled:
        return "no worker yet; `msadb worker` starts one"
    if job.state == "queued":
        return "waiting for a worker"
    return progress(job.stage, job.share, job.seconds_left)
