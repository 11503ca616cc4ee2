"""A project's sequences, with a search. A long list arrives a page at a time."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import Input, Static

from msadb.core.records import Member
from msadb.tui.background import change, fetch
from msadb.tui.dialogs.dialog import Confirm
from msadb.tui.keys import key
from msadb.tui.text import cell, literal, number
from msadb.tui.widgets.table import Table
from msadb.workspace.interface import Workspace

PAGE = 200
_NO_MEMBERS = "No sequences yet. Press [b]a[/b] to add a file of them."


class MembersPane(Vertical):
    """The members whose header holds the searched text."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("slash", "search", "Search the names", "Search"),
        key("d,delete", "remove", "Remove the sequence from the project", "Remove"),
        Binding("escape", "end_search", show=False),
        Binding("down", "to_table", show=False),
    ]

    class Removed(Message):
        """The project has one member fewer."""

    def __init__(self, workspace: Workspace, project: str) -> None:
        super().__init__()
        self.workspace, self.project = workspace, project
        self.table = Table[Member](lambda member: member.member)
        self._has_more = False

    def compose(self) -> ComposeResult:
        yield Input(placeholder="/ searches the names", compact=True)
        yield self.table
        yield Static(classes="empty")
        yield Static(classes="detail")

    def reload(self) -> None:
        """Ask again for as many members as are shown."""
        self._load([], max(PAGE, len(self.table.items)))

    def _load(self, kept: list[Member], count: int) -> None:
        search, self._has_more = self.query_one(Input).value, False

        def show(found: list[Member]) -> None:
            self._has_more, width = len(found) == count, self.app.size.width - 14
            self.table.fill(
                (">length", "name"),
                kept + found,
                lambda member: (number(member.length), cell(member.name, width)),
            )
            nothing = literal(f"No name holds “{search}”.") if search else _NO_MEMBERS
            self.query_one(".empty", Static).update(nothing)
            self.set_class(not self.table.items, "is-empty")
            self._describe()

        def look_up() -> list[Member]:
            return self.workspace.members(
                self.project, search=search, offset=len(kept), limit=count
            )

        fetch(self, look_up, show, topic="members")

    def on_mount(self) -> None:
        self.watch(self.table, "scroll_y", self._load_more, init=False)

    def _load_more(self) -> None:
        lowest = max(self.table.cursor_row, self.table.scroll_y + self.table.size.height)
        if self._has_more and lowest > len(self.table.items) - PAGE // 4:
            self._load(self.table.items, PAGE)

    def on_data_table_row_highlighted(self) -> None:
        self._describe()

    def _describe(self) -> None:
        if member := self.table.current:
            shown = f"{len(self.table.items):,}{' and more' if self._has_more else ''}"
            place = f"{self.table.cursor_row + 1:,} of {shown}: {member.name}"
            self.query_one(".detail", Static).update(literal(place))

    def on_input_changed(self) -> None:
        self._load([], PAGE)

    def on_input_submitted(self) -> None:
        self.action_to_table()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        field = self.query_one(Input)
        return action != "end_search" or field.has_focus or bool(field.value)

    def action_search(self) -> None:
        self.query_one(Input).focus()

    def action_to_table(self) -> None:
        self.table.focus()

    def action_end_search(self) -> None:
        self.query_one(Input).value = ""
        self.table.focus()

    def action_remove(self) -> None:
        if member := self.table.current:

            def remove() -> None:
                change(
                    self,
                    lambda: self.workspace.remove(self.project, member.member),
                    lambda _: self.post_message(self.Removed()),
                )

            question = f"Remove {member.name} from the project? Earlier runs keep it."
            self.app.push_screen(Confirm("Remove", question, remove))
