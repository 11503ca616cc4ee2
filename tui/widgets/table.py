"""A table of records, with vi keys, that keeps its cursor when it is filled again."""

from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar, Generic, TypeVar

from rich.text import Text
from textual.binding import Binding, BindingType
from textual.coordinate import Coordinate
from textual.widgets import DataTable

Item = TypeVar("Item")


class Table(DataTable[Text], Generic[Item]):
    """One row for each item. Cells are `Text`, since a string would be read as markup."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("j", "cursor_down", show=False),
        Binding("k", "cursor_up", show=False),
        Binding("h", "cursor_left", show=False),
        Binding("l", "cursor_right", show=False),
        Binding("g,home", "scroll_top", show=False),
        Binding("G,end", "scroll_bottom", show=False),
        Binding("ctrl+f,ctrl+d", "page_down", show=False),
        Binding("ctrl+b,ctrl+u", "page_up", show=False),
    ]

    def __init__(self, identity: Callable[[Item], object], id: str | None = None) -> None:
        super().__init__(cursor_type="row", id=id)
        self.items: list[Item] = []
        self._identity, self._headings = identity, list[str]()
        self._is_unmeasured = False

    @property
    def current(self) -> Item | None:
        """The item under the cursor."""
        return self.items[self.cursor_row] if 0 <= self.cursor_row < len(self.items) else None

    def fill(
        self,
        headings: Sequence[str],
        items: Iterable[Item],
        cells: Callable[[Item], Sequence[Text]],
    ) -> None:
        """Show these items. A heading that starts with `>` stands to the right."""
        before, current = [*map(self._identity, self.items)], self.current
        self.items, self._is_unmeasured = list(items), True
        after = [*map(self._identity, self.items)]
        if self._headings != list(headings) or before != after[: len(before)]:
            place = self.cursor_row
            if current is not None and self._identity(current) in after:
                place = after.index(self._identity(current))
            self._rebuild(headings)
            self.add_rows(map(cells, self.items))
            self.move_cursor(row=max(0, min(place, len(after) - 1)))
            return
        # The same rows, perhaps with more below: the view stays where the user has scrolled it.
        for row, item in enumerate(self.items[: len(before)]):
            for column, (old, new) in enumerate(
                zip(self.get_row_at(row), cells(item), strict=True)
            ):
                if old != new:
                    self.update_cell_at(Coordinate(row, column), new, update_width=True)
        self.add_rows(map(cells, self.items[len(before) :]))

    def on_idle(self) -> None:
        """Columns get their widths now. Lines drawn before that are cut short, and still cached."""
        if self._is_unmeasured:
            self._is_unmeasured = False
            self.call_next(self.notify_style_update)

    def point_at(self, identity: object) -> None:
        """Put the cursor on an item, if it is there."""
        known = [*map(self._identity, self.items)]
        if identity in known:
            self.move_cursor(row=known.index(identity))

    def _rebuild(self, headings: Sequence[str]) -> None:
        self.clear(columns=True)
        self._headings = list(headings)
        for heading in headings:
            is_figure = heading.startswith(">")
            self.add_column(Text(heading.removeprefix(">"), justify="right" if is_figure else None))
