"""Tables of metadata: reading their cells, and writing them so that they stay text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from msadb.core.errors import InputError
from msadb.core.escaping import printable, spreadsheet_safe
from msadb.formats import limits
from msadb.formats.delimited import delimited_rows
from msadb.formats.output import atomic_output
from msadb.formats.text import Source, open_text

Rows = list[list[str]]

_SIGNED_NUMBER = re.compile(r"[-+]\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?")
_NEEDS_CARE = re.compile(r"[^ -~]|^\s*[-=+@]")


def read_tables(source: Source, encoding: str | None = None) -> tuple[dict[str, Rows], list[str]]:
    """The rows of a text table or of each sheet of a workbook, by their origin, and notices."""
    tables, cells = dict[str, Rows](), 0
    with open_text(source, encoding) as text:
        text.refuse_empty()
        if text.head.lstrip().startswith(">") and not re.match(r"[^\n]*[\t,;].*\n>", text.head):
            raise text.error(None, "this is FASTA, not a table. `msadb add` takes sequences.")
        for table in text.tables():
            rows = tables[table.origin] = []
            for number, row in delimited_rows(table, least_cells=2):
                if (cells := cells + len(row)) > limits.MAX_METADATA_CELLS:
                    raise table.error(
                        number,
                        f"past the limit of {limits.MAX_METADATA_CELLS:,} cells. "
                        "Leave out the rows or columns that the project does not need.",
                    )
                rows.append([_unguarded(cell) for cell in row] if "'" in "".join(row) else row)
    return tables, text.notices


def write_columns(columns: dict[str, list[Any]], path: Path) -> None:
    """Write a table, whole or not at all."""
    suffixes = [suffix.lower() for suffix in path.suffixes]
    if {".xlsx", ".xls", ".ods"} & set(suffixes[-1:]):
        raise InputError(f"{path}: msadb writes no workbooks. Name a .csv file, which Excel opens.")
    texts = [
        [title, *("" if cell is None else str(cell) for cell in cells)]
        for title, cells in columns.items()
    ]
    with atomic_output(path) as stream:
        write_table(texts, stream, is_csv=".csv" in suffixes[-2:])


def write_table(columns: Iterable[Sequence[str]], stream: BinaryIO, is_csv: bool = False) -> None:
    """Write columns so that neither a terminal nor a spreadsheet takes a cell for a command."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="," if is_csv else "\t", lineterminator="\n")
    writer.writerows(zip(*map(_guarded, columns), strict=True))
    # Excel reads CSV as UTF-8 only after a byte order mark.
    needs_mark = is_csv and not text.getvalue().isascii()
    stream.write(text.getvalue().encode("utf-8-sig" if needs_mark else "utf-8"))


def _guarded(column: Sequence[str]) -> Sequence[str]:
    changed = {
        cell: spreadsheet_safe(printable(cell))
        for cell in filter(_NEEDS_CARE.search, set(column))
        if not _SIGNED_NUMBER.fullmatch(cell)
    }
    return [changed.get(cell, cell) for cell in column] if changed else column


def _unguarded(cell: str) -> str:
    """Without the apostrophe that keeps a cell from being a formula."""
    return cell[1:] if cell[:1] == "'" and spreadsheet_safe(cell[1:]) == cell else cell
