"""What changed in a project, and taking the last change back."""

from collections.abc import Callable

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.dom import DOMNode
from textual.widgets import Static

from msadb.core.records import Change
from msadb.tui.background import change, fetch
from msadb.tui.dialogs.dialog import Confirm
from msadb.tui.text import ago, cell, literal
from msadb.tui.widgets.table import Table
from msadb.workspace.interface import Workspace

_PAGE = 500
_UNDOABLE = ("members", "annotations", "metadata")
_USER_WIDTH, _OTHER_WIDTH = 14, 18


class HistoryPane(Vertical):
    """The changes, the newest first. Older ones arrive when the cursor reaches the end."""

    def __init__(self, workspace: Workspace, project: str) -> None:
        super().__init__()
        self.workspace, self.project = workspace, project
        self.table, self._wanted = Table[Change](lambda entry: entry.change), _PAGE

    def compose(self) -> ComposeResult:
        yield self.table
        yield Static("No change is recorded yet.", classes="empty")
        yield Static(classes="detail")

    def reload(self) -> None:
        """Ask the store again."""
        limit = self._wanted
        fetch(
            self, lambda: self.workspace.history(self.project, limit=limit), self._show, topic="all"
        )

    def _show(self, changes: list[Change]) -> None:
        users = min(_USER_WIDTH, max((len(entry.user) for entry in changes), default=0))
        room = self.app.size.width - _OTHER_WIDTH - users

        def cells(entry: Change) -> tuple[Text, ...]:
            what = cell("(undone) " * entry.undone + entry.summary, room, "dim" * entry.undone)
            return cell(ago(entry.created)), cell(entry.user, _USER_WIDTH), what

        self.table.fill(("when", "who", "what"), changes, cells)
        self.set_class(not changes, "is-empty")
        self.on_data_table_row_highlighted()

    def on_data_table_row_highlighted(self) -> None:
        if entry := self.table.current:
            self.query_one(".detail", Static).update(literal(_described(entry)))
        if self.table.cursor_row == self._wanted - 1:
            self._wanted += _PAGE
            self.reload()


def offer_undo(
    owner: DOMNode, workspace: Workspace, project: str, then: Callable[[], None]
) -> None:
    """Ask first, since there is no redo, and on a server the last change may be a colleague's."""
    app = owner.app

    def last_change() -> Change | None:
        entries = workspace.history(project)
        return next((e for e in entries if e.kind in _UNDOABLE and not e.undone), None)

    def ask(entry: Change | None) -> None:
        if entry is None:
            app.notify("No change of sequences, annotations or metadata is left to take back.")
        else:
            question = f"Take back this change? Runs stay as they are.\n\n{_described(entry)}"
            app.push_screen(Confirm("Undo", question, undo))

    def undo() -> None:
        change(owner, lambda: workspace.undo(project), report)

    def report(entry: Change) -> None:
        app.notify(f"Took back: {entry.summary}")
        then()

    fetch(owner, last_change, ask, topic="undo")


def _described(entry: Change) -> str:
    return f"{entry.created.astimezone():%Y-%m-%d %H:%M}, {entry.user}: {entry.summary}"
