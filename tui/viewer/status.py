"""The line that says what is under the cursor."""

from rich.cells import cell_len
from textual.content import Content
from textual.widgets import Static

from msadb.core.units import counted
from msadb.tui.text import clipped
from msadb.tui.viewer.tiles import Cell
from msadb.tui.viewer.view import View

_SHORTEST_NAME = 10
_BETWEEN = " · "


class StatusLine(Static):
    """The cursor's position and residue, then such other facts and so much of the name as fit."""

    def describe(self, view: View, note: str = "") -> None:
        """Describe the cell under the cursor. A `note` comes before the other facts."""
        cell, reference = view.tiles.cell(view.line, view.column), view.reference
        place = f"ref {reference.position(view.column)}" if reference else None
        facts = [f"row {view.line + 1:,}", place or f"column {view.column + 1:,}"]
        if cell:
            facts.append("gap" if cell.letter == "-" else f"{cell.letter}{cell.residue}")
        if selection := view.rectangle:
            width = int(view.shown.kept[selection[1].start : selection[1].stop].sum())
            facts.append(
                f"{len(view.marked or selection[0]):,} × {counted(width, 'column')} selected"
            )
        elif note:
            facts.append(note)
        name, room = cell.name if cell else "…", self.size.width - len(_BETWEEN)
        for spellings in _further_facts(view, cell):
            left = room - min(len(name), _SHORTEST_NAME) - cell_len(_BETWEEN.join([*facts, ""]))
            facts += [text for text in spellings if cell_len(text) <= left][:1]
        text = _BETWEEN.join(facts)
        name = clipped(name, max(_SHORTEST_NAME, room - cell_len(text)))
        self.update(Content.assemble((name, "bold"), _BETWEEN, text), layout=False)


def _further_facts(view: View, cell: Cell | None) -> list[list[str]]:
    """The most wanted first, each in ever shorter spellings."""
    facts, profile, column = [], view.profile, view.column
    if (partner := view.partners.get(column)) is not None:
        where = view.reference.position(partner) if view.reference else f"{partner + 1:,}"
        bases = f"{view.tiles.letter(view.line, column)}:{view.tiles.letter(view.line, partner)}"
        facts.append([f"{bases} with {where}"])
    facts += [[clipped(segment.type, 20)] for segment in (cell.segments if cell else ())]
    if profile and (shares := profile.composition(column)):
        mark = "~" * (profile.rows < view.source.height)
        facts.append([mark + ", ".join(shares[:count]) for count in (3, 2, 1)])
    if cell and cell.confidence is not None:
        facts.append([f"confidence {cell.confidence:.2f}", f"conf. {cell.confidence:.2f}"])
    if hidden := view.shown.hidden_before(column):
        facts.append([f"{hidden:,} hidden before"])
    if view.reference:
        facts.append([f"column {column + 1:,}"])
    if profile:
        facts.append([f"conservation {profile.conservation[column]:.2f}"])
    return facts
