"""What the user has chosen to see of an alignment, and where they are in it."""

from dataclasses import dataclass, field

from msadb.core.views import ColumnSummary
from msadb.tui.viewer.dendrogram import Dendrogram
from msadb.tui.viewer.tiles import Tiles
from msadb.workspace.sources import Source

TRACKS = ("consensus", "conservation", "confidence", "segments", "core")


@dataclass
class View:
    """The cursor is at `line` and `column`, and a selection runs from there to `anchor`.

    `marked` and the keys of `matches` are rows. `offered` are the tracks that the alignment has.
    With a `baseline`, letters that equal its letters show as dots.
    """

    source: Source
    tiles: Tiles
    line: int = 0
    column: int = 0
    anchor: tuple[int, int] | None = None
    marked: set[int] = field(default_factory=set)
    scheme: str = "standard"
    name_width: int = 12
    offered: set[str] = field(default_factory=lambda: {"consensus", "conservation"})
    hidden: set[str] = field(default_factory=set)
    summary: ColumnSummary | None = None
    baseline: str | None = None
    baseline_row: int | None = None
    matches: dict[int, list[tuple[int, int]]] = field(default_factory=dict)
    tree: Dendrogram | None = None
    disputed: set[int] | None = None

    @property
    def row(self) -> int:
        """The row under the cursor."""
        return int(self.tiles.order[self.line])

    @property
    def tracks(self) -> list[str]:
        """The tracks below the rows."""
        return [track for track in TRACKS if track in self.offered and track not in self.hidden]

    @property
    def margin(self) -> int:
        """The cells left of the letters: the tree, a mark, the name and a space."""
        return (self.tree.width if self.tree else 0) + self.name_width + 2

    @property
    def rectangle(self) -> tuple[range, range] | None:
        """The selected lines and columns."""
        if self.anchor is None:
            return None
        top, bottom = sorted((self.anchor[0], self.line))
        left, right = sorted((self.anchor[1], self.column))
        return range(top, bottom + 1), range(left, right + 1)

    def selection(self) -> tuple[list[int], range] | None:
        """The selected rows and columns. Marked rows take precedence over the rectangle's."""
        lines, columns = self.rectangle or (range(0), range(self.source.width))
        rows = sorted(self.marked, key=self.tiles.line_of.__getitem__)
        rows = rows or self.tiles.order[lines.start : lines.stop].tolist()
        return (rows, columns) if rows else None
