"""Tables that people read in a terminal, and that programs and spreadsheets read from a file."""

import sys
from pathlib import Path
from typing import Any

from msadb.cli.console import print_columns, print_json_rows


def deliver_table(columns: dict[str, list[Any]], output: Path | None, as_json: bool) -> None:
    """Lined up on a terminal. In a pipe or a file it is TSV, or CSV if the file is named so."""
    if output is not None or not (as_json or sys.stdout.isatty()):
        write_columns(columns, output or Path("-"))
    if as_json:
        print_json_rows(columns)
    elif output is None and sys.stdout.isatty():
        print_columns(list(columns), list(columns.values()))


def write_columns(columns: dict[str, list[Any]], path: Path) -> None:
    """Write a table, whole or not at all."""
    from msadb.core.errors import InputError
    from msadb.formats.metadata import write_table
    from msadb.formats.output import atomic_output

    suffixes = [suffix.lower() for suffix in path.suffixes]
    if {".xlsx", ".xls", ".ods"} & set(suffixes[-1:]):
        raise InputError(f"{path}: msadb writes no workbooks. Name a .csv file, which Excel opens.")
    texts = [
        [title, *("" if cell is None else str(cell) for cell in cells)]
        for title, cells in columns.items()
    ]
    with atomic_output(path) as stream:
        write_table(texts, stream, is_csv=".csv" in suffixes[-2:])
