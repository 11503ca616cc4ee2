"""Tables: rounded as Markdown, and whole as TSV with the machine in `#` lines at the top."""

import csv
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

PEERS_NOTE = "Peers: "
Row = dict[str, Any]


@dataclass
class Table:
    """Rows by column name. None is an empty cell; `formats` has format specifications by column."""

    columns: list[str]
    notes: list[str]
    formats: Mapping[str, str] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)

    @classmethod
    def load(cls, file: Path) -> "Table":
        """A saved table, with numbers as numbers."""
        lines = file.read_text("utf-8").splitlines()
        notes = [line.removeprefix("# ") for line in lines if line.startswith("# ")]
        columns, *rows = csv.reader(lines[len(notes) :], delimiter="\t")
        parsed = [dict(zip(columns, map(_parsed, row), strict=True)) for row in rows]
        return cls(columns, notes, rows=parsed)

    def save(self, file: Path) -> None:
        """As TSV."""
        with file.open("w", encoding="utf-8", newline="") as stream:
            stream.writelines(f"# {note}\n" for note in self.notes)
            writer = csv.writer(stream, delimiter="\t", lineterminator="\n")
            writer.writerows([self.columns, *(row.values() for row in self.rows)])

    def where(self, column: str, value: Any) -> "Table":
        """The rows that have this value."""
        rows = [row for row in self.rows if row[column] == value]
        return Table(self.columns, self.notes, self.formats, rows)

    def split(self, column: str) -> dict[Any, "Table"]:
        """A table for each of a column's values, in their order."""
        return {value: self.where(column, value) for value in dict.fromkeys(self[column])}

    def __getitem__(self, column: str) -> list[Any]:
        return [row[column] for row in self.rows]

    def markdown_head(self) -> str:
        """The two lines above the rows."""
        return f"{_line(self.columns)}\n|{'---|' * len(self.columns)}"

    def markdown_row(self, row: Row) -> str:
        """Unless a column has a format, its fractions get three significant digits."""
        return _line(_shown(cell, self.formats.get(column)) for column, cell in row.items())


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _shown(cell: Any, form: str | None) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    if form is None:
        form = ",.0f" if not isinstance(cell, float) or abs(cell) >= 99.95 else "#.3g"
    return format(cell, form)


def _parsed(text: str) -> Any:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text or None
