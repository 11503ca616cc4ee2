"""Tables that people read in a terminal, and that programs and spreadsheets read from a file."""

import sys
from pathlib import Path
from typing import Any

from msadb.cli.console import print_columns, print_json_rows


def deliver_table(columns: dict[str, list[Any]], output: Path | None, as_json: bool) -> None:
    """Lined up on a terminal. In a pipe or a file it is TSV, or CSV if the file is named so."""
    from msadb.formats.metadata import write_columns

    if output is not None or not (as_json or sys.stdout.isatty()):
        write_columns(columns, output or Path("-"))
    if as_json:
        print_json_rows(columns)
    elif output is None and sys.stdout.isatty():
        print_columns(list(columns), list(columns.values()))
