"""A project's sequences with their metadata and flags, to search, sort, mark, remove and align."""

from dataclasses import replace
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import Input, Static

from msadb.core.member_lists import member_condition
from msadb.core.records import MemberColumns, Quality
from msadb.core.units import counted, listed
from msadb.formats.metadata import write_columns
from msadb.tui.background import change, fetch
from msadb.tui.dialogs.chooser import Chooser
from msadb.tui.dialogs.dialog import Confirm, Prompt
from msadb.tui.dialogs.files import typed_path
from msadb.tui.dialogs.form import conditions_in, refuse_existing
from msadb.tui.keys import key
from msadb.tui.projects.member_listing import Choice, Listing
from msadb.tui.text import clipped, literal, warnings
from msadb.tui.widgets.long_table import LongTable
from msadb.workspace.interface import Workspace
from msadb.workspace.internal import member_columns

_NO_MEMBERS = "No sequences yet. Press [b]a[/b] to add a file of them."
_FILTER_ADVICE = """\
Conditions joined by “and”, such as host=human, length>=200, date<2024-06 or name~kinase. \
An empty line shows all."""
_PROJECT_ORDER = ""


class MembersPane(Vertical):
    """It asks the store only while it is `in_view`, since a large project's list is long."""

    BINDINGS: ClassVar[list[BindingType]] = [
        key("slash", "search", "Search the names", "Search"),
        key("f", "filter", "Filter by conditions, such as host=human", "Filter"),
        key("F", "flagged", "Show only the flagged sequences, or all again", "Flagged"),
        key("s", "sort", "Sort by any column; a click on a heading also does", "Sort"),
        key("S", "reverse", "Reverse the order"),
        key("space", "mark", "Mark the sequence, to remove or align several", "Mark"),
        key("asterisk,ctrl+a", "mark_all", "Mark all the sequences shown, or none", "All"),
        key("d,delete", "remove", "Remove the marked sequences, or this one", "Remove"),
        key("w", "write", "Write the table as it is shown to a file"),
        key("escape", "widen", "Clear the search, then the marks, then the filter", "Clear"),
        Binding("down", "to_table", show=False),
    ]

    class Removed(Message):
        """The project has fewer members."""

    def __init__(self, workspace: Workspace, project: str) -> None:
        super().__init__()
        self.workspace, self.project, self.table = workspace, project, LongTable()
        self.choice = Choice()
        self._listing: Listing | None = None
        self._words: list[str] = []
        self._members: MemberColumns | None = None
        self._judge: int | None = None
        self._quality: Quality | None = None
        self._is_in_view, self._is_stale = False, True

    def compose(self) -> ComposeResult:
        field = Input(placeholder="a part of the name; enter keeps it, esc clears it", compact=True)
        field.can_focus = False
        yield field
        yield self.table
        yield Static(classes="empty")
        yield Static(classes="detail")

    def set_in_view(self, is_in_view: bool) -> None:
        """Catch up with the store when the tab comes to the front."""
        self._is_in_view = is_in_view
        self._catch_up()

    def reload(self) -> None:
        """The project has changed."""
        self._is_stale = True
        self._catch_up()

    def judge_by(self, run: int | None) -> None:
        """Take the flags and figures from this run."""
        if run != self._judge:
            self._judge, self._quality = run, None
            if self._members:
                self._take(self._members)
            self._catch_up()

    def _catch_up(self) -> None:
        if self._is_in_view and self._is_stale:
            self._is_stale, where = False, list(self.choice.where)
            fetch(self, lambda: self._look_up(where), self._take, topic="all", failed=self._failed)
        run, is_judging = self._judge, any(w.name == f"run {self._judge}" for w in self.workers)
        if self._is_in_view and run and self._quality is None and not is_judging:
            fetch(self, lambda: self.workspace.quality(run), self._judged, topic=f"run {run}")

    def _look_up(self, where: list[str]) -> MemberColumns:
        return member_columns(self.workspace, self.project, where)

    def _failed(self, problem: str) -> None:
        """As when `undo` has taken away the field of the filter."""
        self.notify(problem, severity="error")
        if self.choice.where:
            self.choice = replace(self.choice, where=())
            self.reload()

    def _judged(self, quality: Quality) -> None:
        if quality.run == self._judge:
            self._quality = quality
            if self._members:
                self._take(self._members)

    def _take(self, members: MemberColumns) -> None:
        """The columns of a large project take a second to make, so a thread makes them."""
        self._members, quality, choice = members, self._quality, self.choice

        def tabulate() -> Listing:
            listing = Listing(members, {row.member: row for row in quality.rows} if quality else {})
            listing.order(choice)
            return listing

        def show(listing: Listing) -> None:
            self._listing = listing
            if not choice.where:
                self.table.marked &= set(members.members)
            self._arrange(self.choice)

        fetch(self, tabulate, show, topic="listing")

    def _arrange(self, choice: Choice) -> None:
        self.choice = choice
        if (listing := self._listing) is None:
            return
        arrow = " ▼" if choice.descending else " ▲"
        columns = [
            replace(column, heading=column.heading + arrow * (column.heading == choice.sort))
            for column in listing.columns
        ]
        order, line = listing.order(choice), self.table.line if choice.words == self._words else 0
        self.table.fill(listing.keys, columns, order, line)
        self._words = choice.words
        nothing = literal(f"No sequence fits {', '.join(choice.words)}. Press esc to see all.")
        self.query_one(".empty", Static).update(nothing if choice.words else _NO_MEMBERS)
        self.set_class(not len(order), "is-empty")
        self.refresh_bindings()

    def on_long_table_moved(self) -> None:
        table, listing = self.table, self._listing
        if listing is None or table.row is None:
            return
        name, judged = listing.members.names[table.row], listing.judged[table.row]
        place = f"{table.line + 1:,} of {len(table.order):,}: {name}"
        if judged and judged.nearest and judged.nearest_identity is not None:
            place += f" · {judged.nearest_identity:.0%} identical to {clipped(judged.nearest, 24)}"
        facts = [f"{len(table.marked):,} marked"] * bool(table.marked)
        facts += [f"only {', '.join(self.choice.words)}"] * bool(self.choice.words)
        if self._quality and listing.quality:
            facts.append(f"{listing.flagged:,} flagged in run {self._judge}")
        else:
            facts.append(f"judging run {self._judge}…" if self._judge else "a run will bring flags")
        text = literal(f"{place}\n{' · '.join(facts)}") + warnings(listing.members.notices)
        self.query_one(".detail", Static).update(text)

    @property
    def subset(self) -> list[str]:
        """The conditions that choose the marked sequences or else those shown, if any."""
        table, choice = self.table, self.choice
        if not (members := table.marked or table.keys[table.order].tolist()):
            return []
        if table.marked or choice.search or choice.only_flagged:
            return [member_condition(members)]
        return list(choice.where)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool | None:
        is_typing = self.query_one(Input).has_focus
        if action == "widen":
            return is_typing or bool(self.choice.words or self.table.marked)
        if action == "to_table":
            return is_typing
        return bool(len(self.table.order) or self.choice.words)

    def action_search(self) -> None:
        field = self.query_one(Input)
        field.display = field.can_focus = True
        self.screen.set_focus(field)

    def on_input_changed(self, event: Input.Changed) -> None:
        self._arrange(replace(self.choice, search=event.value))

    def on_input_submitted(self) -> None:
        self.action_to_table()

    def action_to_table(self) -> None:
        self.screen.set_focus(self.table)

    def on_input_blurred(self, event: Input.Blurred) -> None:
        if self.screen.focused is not event.input:
            event.input.display, event.input.can_focus = bool(event.value), False

    def action_widen(self) -> None:
        field = self.query_one(Input)
        if field.has_focus or field.value:
            self.action_to_table()
            field.value, field.display = "", False
        elif self.table.marked:
            self.table.marked = set()
            self._arrange(self.choice)
        else:
            self.choice = replace(self.choice, where=(), only_flagged=False)
            self.reload()

    def action_filter(self) -> None:
        def look_up(text: str) -> tuple[list[str], MemberColumns]:
            return conditions_in(text), self._look_up(conditions_in(text))

        def show(found: tuple[list[str], MemberColumns]) -> None:
            self.workers.cancel_group(self, "all")
            self.choice = replace(self.choice, where=tuple(found[0]))
            self._take(found[1])

        fields = ["name", "length", *(self._listing.members.fields if self._listing else ())]
        advice = f"{_FILTER_ADVICE}\nFields: {clipped(', '.join(fields), 240)}"
        text = " and ".join(self.choice.where)
        self.app.push_screen(Prompt("Filter", advice, look_up, show, text, takes_nothing=True))

    def action_flagged(self) -> None:
        self._arrange(replace(self.choice, only_flagged=not self.choice.only_flagged))

    def action_sort(self) -> None:
        if self._listing:
            entries = {_PROJECT_ORDER: "the project's order"}
            entries |= {column.heading: column.heading for column in self._listing.columns}
            self.app.push_screen(Chooser("Sort by", entries, self._sort_by, self.choice.sort))

    def on_long_table_heading_clicked(self, message: LongTable.HeadingClicked) -> None:
        if self._listing:
            self._sort_by(self._listing.columns[message.column].heading)

    def _sort_by(self, heading: str) -> None:
        is_again = heading == self.choice.sort and not self.choice.descending
        self._arrange(replace(self.choice, sort=heading or None, descending=is_again))

    def action_reverse(self) -> None:
        self._arrange(replace(self.choice, descending=not self.choice.descending))

    def action_mark(self) -> None:
        if (row := self.table.row) is not None:
            self.table.marked ^= {int(self.table.keys[row])}
            self.table.action_move(1, 0)
            self.refresh_bindings()

    def action_mark_all(self) -> None:
        table = self.table
        shown = set(table.keys[table.order].tolist())
        table.marked = table.marked - shown if shown <= table.marked else table.marked | shown
        self._arrange(self.choice)

    def action_remove(self) -> None:
        table, listing = self.table, self._listing
        if listing is None or not (table.marked or table.row is not None):
            return
        doomed = set(table.marked) or {int(table.keys[table.order[table.line]])}
        shown = [row for row in table.order.tolist() if listing.members.members[row] in doomed]
        which = listed([clipped(listing.members.names[row], 60) for row in shown], 3)
        if unseen := len(doomed) - len(shown):
            which += f"{', and ' * bool(shown)}{unseen:,} marked that the filter hides"

        def removed(_: object) -> None:
            table.marked -= doomed
            self.notify(f"Removed {counted(len(doomed), 'sequence')}. Press u to undo.")
            self.post_message(self.Removed())

        def remove() -> None:
            change(self, lambda: self.workspace.remove(self.project, *doomed), removed)

        question = (
            f"Remove {counted(len(doomed), 'sequence')}: {which}? Earlier runs stay as they are."
        )
        self.app.push_screen(Confirm("Remove", question, remove))

    def action_write(self) -> None:
        if (listing := self._listing) is None:
            return
        rows = self.table.order.tolist()

        def write(text: str) -> str:
            refuse_existing(path := typed_path(text))
            write_columns(
                {c.heading: [c.texts[row] for row in rows] for c in listing.columns}, path
            )
            return f"Wrote {counted(len(rows), 'row')} to {path}."

        advice = "A .csv file, or any other name for TSV:"
        self.app.push_screen(Prompt("Write the table", advice, write, self.notify, "sequences.csv"))
