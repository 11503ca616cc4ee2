"""What the user has chosen to see of an alignment, and where they are in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from msadb.tui.viewer.columns import ShownColumns, Thresholds
from msadb.tui.viewer.dendrogram import Dendrogram
from msadb.tui.viewer.profile import LOGO_LINES, Profile
from msadb.tui.viewer.reference import Reference
from msadb.tui.viewer.tiles import Tiles
from msadb.workspace.sources import Source

TRACKS = ("consensus", "conservation", "confidence", "segments", "core", "logo", "structure")


@dataclass
class View:
    """The cursor is at `line` and `column`, and a selection runs from there to `anchor`.

    `marked` and the keys of `matches` are rows. `offered` are the tracks that the alignment has.
    With a `baseline`, letters that equal its letters show as dots. `values` stand beside the names.
    """

    source: Source
    tiles: Tiles
    shown: ShownColumns
    line: int = 0
    column: int = 0
    anchor: tuple[int, int] | None = None
    selects_columns: bool = False
    marked: set[int] = field(default_factory=set)
    scheme: str = "standard"
    name_width: int = 12
    offered: set[str] = field(default_factory=lambda: {"consensus", "conservation", "logo"})
    hidden_tracks: set[str] = field(default_factory=lambda: {"logo"})
    profile: Profile | None = None
    thresholds: Thresholds = field(default_factory=Thresholds)
    reference: Reference | None = None
    baseline: str | None = None
    baseline_row: int | None = None
    matches: dict[int, list[tuple[int, int]]] = field(default_factory=dict)
    tree: Dendrogram | None = None
    values: list[str] | None = None
    value_width: int = 0
    disputed: set[int] | None = None

    @property
    def row(self) -> int:
        """The row under the cursor."""
        return int(self.tiles.order[self.line])

    @property
    def partners(self) -> dict[int, int]:
        """For each column of a base pair, the other."""
        return self.profile.partners if self.profile else {}

    def with_partners(self, columns: Sequence[int]) -> Sequence[int]:
        """The rising columns that it takes to draw these."""
        if not (partners := self.partners):
            return columns
        return sorted({*columns, *(partners[column] for column in columns if column in partners)})

    @property
    def headings(self) -> list[str]:
        """The fixed lines above the rows."""
        present = {
            "ruler": True,
            "disputed": self.disputed is not None,
            "hidden": self.shown.hidden > 0,
            "pinned": self.reference is not None,
        }
        return [heading for heading in present if present[heading]]

    @property
    def tracks(self) -> list[tuple[str, int]]:
        """The fixed lines below the rows: each one's track, and which of its lines it is."""
        tracks = [t for t in TRACKS if t in self.offered and t not in self.hidden_tracks]
        return [(t, level) for t in tracks for level in range(LOGO_LINES if t == "logo" else 1)]

    @property
    def margin(self) -> int:
        """The cells left of the letters: the tree, a mark, the name, its value and a space."""
        return (self.tree.width if self.tree else 0) + self.name_width + self.value_width + 2

    @property
    def rectangle(self) -> tuple[range, range] | None:
        """The selected lines and columns."""
        if self.anchor is None:
            return None
        top, bottom = sorted((self.anchor[0], self.line))
        left, right = sorted((self.anchor[1], self.column))
        lines = range(self.source.height) if self.selects_columns else range(top, bottom + 1)
        return lines, range(left, right + 1)

    def selection(self) -> tuple[list[int], range] | None:
        """The selected rows and columns. Marked rows take precedence over the rectangle's."""
        lines, columns = self.rectangle or (range(0), range(self.source.width))
        rows = sorted(self.marked, key=self.tiles.line_of.__getitem__)
        rows = rows or self.tiles.order[lines.start : lines.stop].tolist()
        return (rows, columns) if rows else None
