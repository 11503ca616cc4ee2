"""A project's runs, and what can be done with one."""

from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import DataTable, Static

from msadb.core.job import Job
from msadb.core.records import Provenance, Run
from msadb.core.run_words import provenance_text
from msadb.tui.background import change, fetch
from msadb.tui.dialogs.dialog import Confirm, Prompt
from msadb.tui.dialogs.help import TextDialog
from msadb.tui.keys import key
from msadb.tui.projects.run_listing import run_columns, summary_of
from msadb.tui.text import clipped, literal, one_line, warnings
from msadb.tui.viewer.export import ExportDialog
from msadb.tui.viewer.screen import ViewerScreen
from msadb.tui.widgets.table import Table
from msadb.workspace.interface import Workspace
from msadb.workspace.internal import submit_merge
from msadb.workspace.sources import RunSource

_NOTE_WIDTH = 160

# The figures of more rows take so long that they hold up the list of sequences.
_MOST_JUDGED_UNASKED = 100_000


class RunsPane(Vertical):
    """Runs, the newest first. Marked ones are those to compare, merge or delete."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("v", "view", "View the run; enter also does", "View"),
        key("w", "export", "Export the run to a file", "Export"),
        key("L", "describe('label')", "Label the run", "Label"),
        key("n", "describe('note')", "Keep a note with the run", "Note"),
        key("asterisk", "star", "Star the run, which protects it, or unstar it", "Star"),
        key("d,delete", "delete", "Delete the marked runs, or this one", "Delete"),
        key("e", "build('extend')", "Extend the run with the project's new sequences", "Extend"),
        key("f", "build('refine')", "Refine the run", "Refine"),
        key("space", "mark", "Mark the run, to compare, merge or delete several"),
        key("m", "merge", "Merge the marked runs, each keeping its columns"),
        key("Q", "quality", "Show this run's quality flags on the Sequences tab"),
        key("i", "record", "Show the run's whole record"),
        key("p", "methods", "Show a methods paragraph for a paper"),
    ]

    class Build(Message):
        """The user wants to extend or refine a run."""

        def __init__(self, builder: str, run: Run) -> None:
            super().__init__()
            self.builder, self.run = builder, run

    class Judge(Message):
        """The run for the sequences' flags: the newest, or one that the user has `asked` for."""

        def __init__(self, run: int | None, asked: bool = False) -> None:
            super().__init__()
            self.run, self.asked = run, asked

    class Started(Message):
        """A job was queued."""

        def __init__(self, job: Job) -> None:
            super().__init__()
            self.job = job

    class Changed(Message):
        """A run was labelled or deleted."""

    def __init__(self, workspace: Workspace, project: str) -> None:
        super().__init__()
        self.workspace, self.project = workspace, project
        self.table = Table[Run](lambda run: run.run)
        self.marked: set[int] = set()
        self._numbers: list[int] = []

    def compose(self) -> ComposeResult:
        yield self.table
        yield Static(classes="empty")
        yield Static(classes="detail")

    def reload(self, has_members: bool) -> None:
        """Ask the store again."""
        step = "[b]r[/b] to align the sequences" if has_members else "[b]a[/b] to add sequences"
        self.query_one(".empty", Static).update(f"No runs yet. Press {step}.")
        fetch(self, lambda: self.workspace.runs(self.project), self._show, topic="runs")

    def _show(self, runs: list[Run]) -> None:
        numbers = [run.run for run in runs]
        self.marked &= set(numbers)
        columns = run_columns(runs, self.marked, self.app.size.width)
        cells = dict(zip(numbers, zip(*columns.values(), strict=True), strict=True))
        self.table.fill(list(columns), runs, lambda run: cells[run.run])
        self.set_class(not runs, "is-empty")
        self.on_data_table_row_highlighted()
        self.refresh_bindings()
        if numbers != self._numbers:
            self._numbers = numbers
            judge = next((run for run in runs if not run.where), runs[0] if runs else None)
            is_cheap = judge is not None and judge.sequences <= _MOST_JUDGED_UNASKED
            self.post_message(self.Judge(judge.run if judge and is_cheap else None))

    def on_data_table_row_highlighted(self) -> None:
        if run := self.table.current:
            lines = [summary_of(run), *[f"Note: {clipped(run.note, _NOTE_WIDTH)}"] * bool(run.note)]
            if run.out_of_date:
                reason = run.out_of_date_reason or "the project has changed"
                lines.append(f"Out of date: {reason}. Press r for a new run, or e to extend it.")
            text = literal("\n".join(lines)) + warnings(run.notices)
            self.query_one(".detail", Static).update(text)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        return bool(self.table.items)

    def on_data_table_row_selected(self, event: DataTable.RowSelected) -> None:
        event.stop()
        self.action_view()

    def action_view(self) -> None:
        if run := self.table.current:
            self.app.push_screen(ViewerScreen(RunSource(self.workspace, run), self.project))

    def action_mark(self) -> None:
        if run := self.table.current:
            self.marked ^= {run.run}
            self._show(self.table.items)
            self.table.action_cursor_down()

    def _changed(self, _: object) -> None:
        self.post_message(self.Changed())

    def action_describe(self, kind: str) -> None:
        if run := self.table.current:

            def store(text: str) -> Run:
                values: dict[str, Any] = {kind: text}
                return self.workspace.mark(run, **values)

            title, advice = f"Run {run.run}", f"Its {kind}; an empty line removes it:"
            text = one_line(getattr(run, kind))
            self.app.push_screen(Prompt(title, advice, store, self._changed, text, True))

    def action_star(self) -> None:
        if run := self.table.current:
            change(self, lambda: self.workspace.mark(run, starred=not run.starred), self._changed)

    def action_delete(self) -> None:
        runs = [run for run in self.table.items if run.run in self.marked]
        if not (runs := runs or list(filter(None, [self.table.current]))):
            return
        if starred := next((run for run in runs if run.starred), None):
            self.notify(f"Run {starred.run} is starred. Press * on it first.", severity="warning")
            return

        def delete() -> None:
            change(self, lambda: self.workspace.delete_runs(*runs), self._changed)

        titles = ", ".join(f"{run.run} ({run.label or run.method})" for run in runs)
        question = (
            f"Delete run{'s' * (len(runs) > 1)} {clipped(titles, 300)}? This cannot be undone. "
            "Runs that were built on them stay whole."
        )
        self.app.push_screen(Confirm("Delete", question, delete))

    def action_merge(self) -> None:
        if len(runs := sorted(self.marked)) < 2:
            self.notify("Mark two runs or more with space, and press m.")
            return
        change(
            self,
            lambda: submit_merge(self.workspace, self.project, runs),
            lambda job: self.post_message(self.Started(job)),
        )

    def action_quality(self) -> None:
        if run := self.table.current:
            self.post_message(self.Judge(run.run, asked=True))

    def action_methods(self) -> None:
        def show(found: Provenance) -> None:
            text = "\n".join([provenance_text(found), *found.notices])
            self.app.push_screen(TextDialog(f"The methods of run {found.run}", literal(text)))

        if run := self.table.current:
            fetch(self, lambda: self.workspace.provenance(run), show, topic="methods")

    def action_record(self) -> None:
        if run := self.table.current:
            left_out = {"members_digest", "from_store", "notices", "options"}
            fields = _lines(run.model_dump(mode="json", exclude=left_out))
            options = ["", "Options", *_lines(run.options)] if run.options else []
            text = "\n".join([*fields, *options, *run.notices])
            self.app.push_screen(TextDialog(f"Run {run.run}", literal(text)))

    def action_build(self, builder: str) -> None:
        if run := self.table.current:
            self.post_message(self.Build(builder, run))

    def action_export(self) -> None:
        if run := self.table.current:
            self.app.push_screen(ExportDialog(RunSource(self.workspace, run)))


def _lines(fields: dict[str, Any]) -> list[str]:
    given = {name: value for name, value in fields.items() if value is not None}
    return [f"{name:<20} {clipped(str(value), 52)}" for name, value in given.items()]
