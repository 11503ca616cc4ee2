"""A project's runs, and what can be done with one."""

from typing import Any, ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import DataTable, Static

from msadb.core.records import Run
from msadb.core.units import format_seconds
from msadb.tui.background import fetch
from msadb.tui.dialogs.help import TextDialog
from msadb.tui.keys import key
from msadb.tui.text import ago, cell, clipped, literal, number
from msadb.tui.viewer.export import ExportDialog
from msadb.tui.viewer.screen import ViewerScreen
from msadb.tui.widgets.table import Table
from msadb.workspace.interface import Workspace
from msadb.workspace.sources import RunSource

# The methods of runs that msadb did not compute, and that so took no time.
GIVEN_METHODS = ("import", "simulate")
_HEADINGS = ("", ">run", "method", ">rows", ">columns", ">time", "made", "")


class RunsPane(Vertical):
    """Runs, the newest first. Marked ones are those to compare."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("v", "view", "View the run; enter also does", "View"),
        key("space", "mark", "Mark the run, to compare only the marked ones"),
        key("i", "record", "Show the run's whole record"),
        key("e", "build('extend')", "Extend the run with the project's new sequences", "Extend"),
        key("f", "build('refine')", "Refine the run", "Refine"),
        key("w", "export", "Export the run to a file"),
    ]

    class Build(Message):
        """The user wants to extend or refine a run."""

        def __init__(self, builder: str, run: Run) -> None:
            super().__init__()
            self.builder, self.run = builder, run

    def __init__(self, workspace: Workspace, project: str) -> None:
        super().__init__()
        self.workspace, self.project = workspace, project
        self.table = Table[Run](lambda run: run.run)
        self.marked: set[int] = set()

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
        is_longer = len(runs) > len(self.table.items)
        self.table.fill(_HEADINGS, runs, self._cells)
        if is_longer:
            self.table.move_cursor(row=0)
        self.set_class(not runs, "is-empty")
        self.on_data_table_row_highlighted()
        self.refresh_bindings()

    def _cells(self, run: Run) -> tuple[Text, ...]:
        states = {"reference": run.reference, "stopped": not run.complete}
        states["out of date"] = run.out_of_date
        return (
            cell("●" if run.run in self.marked else " "),
            number(run.run),
            cell(run.label or run.method, 14),
            number(run.sequences),
            number(run.columns),
            number("-" if run.method in GIVEN_METHODS else format_seconds(run.seconds)),
            cell(ago(run.created)),
            cell(", ".join(state for state in states if states[state]), style="italic"),
        )

    def on_data_table_row_highlighted(self) -> None:
        if run := self.table.current:
            parent = f", from run {run.parent}" if run.parent else ""
            pairs = f"{run.pairs_computed:,} pairs computed, {run.pairs_reused:,} reused"
            origin = "not computed here" if run.method in GIVEN_METHODS else pairs
            lines = [f"Run {run.run}{parent}: {run.alphabet}; {origin}."]
            if run.out_of_date:
                lines.append(
                    "The project has changed since. Press e to extend it, or r for a new run."
                )
            self.query_one(".detail", Static).update(literal("\n".join(lines + run.notices)))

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
