"""Rows that come in blocks of named pieces, as in Clustal, Stockholm and MSF."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from msadb.formats import limits
from msadb.formats.records import Record, tidy_piece, too_long, too_many_records
from msadb.formats.text import Text, excerpt, place

RowKey = tuple[str, int]  # A name, and how many rows above have the same one.


@dataclass(slots=True)
class GrowingRow:
    """A row so far, with the lines of its first and its latest piece."""

    first_line: int
    last_line: int
    letters: bytearray = field(default_factory=bytearray)


class InterleavedRows:
    """Joins pieces by name. A name that comes twice in one block stands for two rows."""

    def __init__(self, text: Text) -> None:
        self._text = text
        self._in_block: dict[str, int] = {}
        self._previous_line = 0
        self.rows: dict[RowKey, GrowingRow] = {}

    def see(self, line: int) -> None:
        """Call for every line that is not blank: a jump in the numbers starts a block."""
        if line > self._previous_line + 1:
            self._in_block = {}
        self._previous_line = line

    def latest(self, name: str) -> RowKey:
        """The row of this name that got a piece last."""
        return name, self._in_block.get(name, 0)

    def add(self, name: str, piece: str, line: int) -> None:
        """Append a piece to the row that its name and its place in the block stand for."""
        occurrence = self._in_block[name] = self._in_block.get(name, -1) + 1
        self.add_to((name, occurrence), piece, line)

    def add_to(self, key: RowKey, piece: str, line: int) -> None:
        """Check a piece and append it to a row."""
        name = key[0]
        if (row := self.rows.get(key)) is None:
            if len(self.rows) >= limits.MAX_RECORDS:
                raise too_many_records(self._text.origin)
            row = self.rows[key] = GrowingRow(line, line)
        row.last_line = line
        row.letters += tidy_piece(name, piece, line, self._text.origin)
        if len(row.letters) > limits.MAX_SEQUENCE_LENGTH:
            raise too_long(name, place(self._text.origin, line))

    def records(self) -> Iterator[Record]:
        """The rows, which must be equally long: else residues have been lost."""
        widths = Counter(len(row.letters) for row in self.rows.values())
        usual = max(widths, key=lambda width: (widths[width], width), default=0)
        for (name, _), row in self.rows.items():
            if len(row.letters) != usual:
                raise self._text.error(
                    row.last_line,
                    f"{excerpt(name)} has {len(row.letters):,} columns where other rows have "
                    f"{usual:,}. Check that the file is complete and that names hold no spaces.",
                )
        for (name, _), row in self.rows.items():
            yield name, row.letters.decode(), row.first_line


def name_and_rest(line: str) -> tuple[str, str]:
    """The first word of a line that is not blank, and what follows it."""
    words = line.split(None, 1)
    return words[0], words[1].rstrip() if len(words) > 1 else ""
