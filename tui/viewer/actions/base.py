"""What every topic of the viewer builds on: the grid, the status line and the title."""

from textual.app import ComposeResult

from msadb.tui.viewer.grid import AlignmentGrid
from msadb.tui.viewer.ordering import Order
from msadb.tui.viewer.status import StatusLine
from msadb.tui.widgets.page import Page
from msadb.workspace.sources import Source


class ViewerPage(Page):
    """One alignment in a grid, above a status line."""

    def __init__(self, source: Source, *trail: str) -> None:
        super().__init__(*trail, source.title)
        self.source, self.grid = source, AlignmentGrid(source)
        self.view, self.order = self.grid.view, Order()
        self._note, self._noted_at = "", (0, 0)

    def body(self) -> ComposeResult:
        yield self.grid
        yield StatusLine()

    def show(self, note: str | None = "") -> None:
        """Redraw. A note stays in the status line until the cursor moves; None keeps the last."""
        if note is not None:
            self._note, self._noted_at = note, (self.view.line, self.view.column)
        self.grid.redraw()
        facts = [f"{self.source.height:,} × {self.source.width:,}"]
        facts += [f"by {self.order.title}"] * (self.order.kind != "input")
        facts += ["differences"] * (self.view.baseline is not None)
        self.summarise(" · ".join(facts))
        self.refresh_bindings()

    def on_alignment_grid_changed(self) -> None:
        if self._noted_at != (self.view.line, self.view.column):
            self._note = ""
        self.query_one(StatusLine).describe(self.view, self._note)

    def report(self, problem: str) -> None:
        """Say why something that was announced in the status line did not happen."""
        self.notify(problem, severity="warning")
        self.show()
