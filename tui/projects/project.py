"""One project's page: its runs, sequences, jobs and history, each on a tab."""

from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.content import Content
from textual.widgets import TabbedContent, TabPane, Tabs

from msadb.core.job import Job
from msadb.core.records import Project
from msadb.core.units import counted
from msadb.tui.dialogs.files import FilePicker
from msadb.tui.keys import key
from msadb.tui.launch.screen import DerivedRunScreen, LaunchScreen
from msadb.tui.projects import importing
from msadb.tui.projects.comparison import CompareScreen
from msadb.tui.projects.history import HistoryPane, offer_undo
from msadb.tui.projects.jobs import JobsPane
from msadb.tui.projects.members import MembersPane
from msadb.tui.projects.runs import RunsPane
from msadb.tui.widgets.live_page import LivePage
from msadb.workspace.interface import Workspace

_TABS = ("runs", "sequences", "jobs", "history")


class ProjectScreen(LivePage[Project]):
    """A project's tabs, which are refreshed when another program changes the project."""

    AUTO_FOCUS = "RunsPane Table"
    BINDINGS: ClassVar[list[BindingType]] = [
        key("a", "add_file('sequences')", "Add a file of sequences", "Add"),
        key("M", "add_file('metadata')", "Add a table of metadata, such as hosts and dates"),
        key("A", "add_file('annotations')", "Add a file of annotations"),
        key("I", "add_file('alignment')", "Import an alignment made elsewhere, as a run"),
        key("R", "add_file('reference')", "Import a reference alignment, to measure accuracy"),
        key("r", "launch", "Align the project or, on the Sequences tab, a subset", "Align"),
        key("u", "undo", "Undo the last change of sequences, annotations or metadata", "Undo"),
        key("c", "compare", "Compare runs", "Compare"),
        key("1", "show('runs')", "Show the runs"),
        key("2", "show('sequences')", "Show the sequences"),
        key("3", "show('jobs')", "Show the jobs"),
        key("4", "show('history')", "Show the history"),
        key("tab", "cycle_tab(1)", "Show the next tab"),
        key("shift+tab", "cycle_tab(-1)", "Show the previous tab"),
    ]

    def __init__(self, workspace: Workspace, project: str) -> None:
        super().__init__(lambda: workspace.project(project), project)
        self.workspace, self.project = workspace, project
        self.runs, self.members = RunsPane(workspace, project), MembersPane(workspace, project)
        self.jobs, self.history = JobsPane(workspace, project), HistoryPane(workspace, project)
        self._known: Project | None = None

    def body(self) -> ComposeResult:
        with TabbedContent():
            yield TabPane("1 Runs", self.runs, id="runs")
            yield TabPane("2 Sequences", self.members, id="sequences")
            yield TabPane("3 Jobs", self.jobs, id="jobs")
            yield TabPane("4 History", self.history, id="history")

    def on_mount(self) -> None:
        self.query_one(Tabs).can_focus = False

    def show(self, project: Project) -> None:
        self.summarise(f"{counted(project.sequences, 'sequence')} · {counted(project.runs, 'run')}")
        self.runs.reload(project.sequences > 0)
        if self._tab == "history":
            self.history.reload()
        if project != self._known:
            self._known = project
            self.members.reload()
            self.refresh_bindings()

    def on_jobs_pane_changed(self, message: JobsPane.Changed) -> None:
        count = f" ({message.active:,} unfinished)" if message.active else ""
        self.query_one(TabbedContent).get_tab("jobs").label = f"3 Jobs{count}"
        self.reload()

    def on_members_pane_removed(self) -> None:
        self.reload()

    def on_runs_pane_changed(self) -> None:
        self.reload()

    def on_runs_pane_started(self, message: RunsPane.Started) -> None:
        self._watch(message.job)

    def on_runs_pane_judge(self, message: RunsPane.Judge) -> None:
        self.members.judge_by(message.run)
        if message.asked:
            self.action_show("sequences")

    @property
    def _tab(self) -> str:
        return self.query_one(TabbedContent).active

    def on_tabbed_content_tab_activated(self) -> None:
        self._focus_table()
        self.members.set_in_view(self._tab == "sequences")
        if self._tab == "history":
            self.history.reload()

    def _focus_table(self) -> None:
        self.set_focus(self.query_one(f"#{self._tab}").query_one("Table, LongTable"))

    def action_show(self, tab: str) -> None:
        self.set_focus(None)  # A pane that holds the focus would bring its own tab back.
        self.query_one(TabbedContent).active = tab
        self._focus_table()

    def action_cycle_tab(self, step: int) -> None:
        place = _TABS.index(self._tab)
        self.action_show(_TABS[(place + step) % len(_TABS)])

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        if action in ("launch", "compare") and self._known:
            return (self._known.sequences if action == "launch" else self._known.runs) > 0
        return super().check_action(action, parameters)

    def action_add_file(self, kind: str) -> None:
        title, add_file, options = importing.KINDS[kind]

        def report(messages: list[str]) -> None:
            self.notify(messages[0])
            for notice in messages[1:]:
                self.notify(notice, severity="warning")
            self.reload()

        work = partial(add_file, self.workspace, self.project)
        self.app.push_screen(FilePicker(title, work, report, options()))

    def action_undo(self) -> None:
        offer_undo(self, self.workspace, self.project, self.reload)

    def _watch(self, job: Job) -> None:
        self.action_show("jobs")
        self.jobs.follow(job)

    def action_launch(self) -> None:
        where = self.members.subset if self._tab == "sequences" else []
        step = "align a subset" if where else "align"
        self.app.push_screen(LaunchScreen(self.workspace, self.project, self._watch, step, where))

    def on_runs_pane_build(self, message: RunsPane.Build) -> None:
        builder, run = message.builder, message.run
        has_all = self._known and self._known.sequences == run.sequences and not run.out_of_date
        if builder == "extend" and has_all:
            self.notify(f"Run {run.run} has every sequence. Press a to add more.")
        else:
            self.app.push_screen(DerivedRunScreen(self.workspace, builder, run, self._watch))

    def action_compare(self) -> None:
        self.app.push_screen(CompareScreen(self.workspace, self.project, sorted(self.runs.marked)))

    def explanation(self) -> Content:
        return Content(
            "A run never changes. It is out of date once the project's sequences or annotations "
            "change. Jobs go on after you quit, and show here again when you come back.\n\n"
            "On the Sequences tab, r aligns the marked sequences or else those shown. Flags come "
            "from the newest run. “nearest” and “consensus” are identities, and “own columns” "
            "counts those that only this row fills."
        )
