"""The line that says what is under the cursor."""

from textual.content import Content
from textual.widgets import Static

from msadb.core.units import counted
from msadb.tui.text import clipped
from msadb.tui.viewer.view import View

_SHORTEST_NAME = 12


class StatusLine(Static):
    """The cursor's position, residue and scores, and as much of the row's name as fits."""

    def describe(self, view: View, note: str = "") -> None:
        """Describe the cell under the cursor. A `note` replaces its scores."""
        facts = [f"row {view.line + 1:,}", f"column {view.column + 1:,}"]
        cell = view.tiles.cell(view.line, view.column)
        if cell:
            facts.append("gap" if cell.letter == "-" else f"{cell.letter}{cell.residue}")
        if selection := view.rectangle:
            facts.append(f"{len(selection[0]):,} × {counted(len(selection[1]), 'column')} selected")
        elif note:
            facts.append(note)
        elif cell:
            facts += [clipped(segment.type, 20) for segment in cell.segments]
            if cell.confidence is not None:
                facts.append(f"confidence {cell.confidence:.2f}")
            if view.summary and self.size.width >= 100:
                facts.append(f"conservation {view.summary.conservation[view.column]:.2f}")
        text = " · ".join(facts)
        name = clipped(
            cell.name if cell else "…", max(_SHORTEST_NAME, self.size.width - len(text) - 3)
        )
        self.update(Content.assemble((name, "bold"), " · ", text), layout=False)
