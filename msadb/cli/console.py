"""What the command line prints besides alignments. Users' text is never taken for markup."""

import json
import logging
import sys
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

CLEAR_LINE = "\r\x1b[K"


def tell(message: str) -> None:
    """One line on standard error, in place of any progress line."""
    from msadb.core.escaping import printable

    start = CLEAR_LINE if sys.stderr.isatty() else ""
    sys.stderr.write(f"{start}{printable(message)}\n")
    sys.stderr.flush()


def notice(message: str) -> None:
    """Something to know about, though the command goes on."""
    tell(f"notice: {message}")


def say(message: str) -> None:
    """One line of the result, on standard output."""
    from msadb.core.escaping import printable

    encoding = sys.stdout.encoding or "utf-8"
    print(printable(message).encode(encoding, "backslashreplace").decode(encoding))


def print_json(document: Any) -> None:
    """A record, a list of records or plain values, as one JSON document."""
    print(json.dumps(document, indent=2, default=lambda record: record.model_dump(mode="json")))


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Columns that line up, numbers to the right. Without a header, the first row is plain."""
    from rich.cells import cell_len

    from msadb.core.escaping import printable

    values = list(rows)
    cells = [[printable(_cell(value)).replace("\t", " ") for value in row] for row in values]
    cells = [list(header), *cells] if header else cells
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    numeric = [
        bool(header) and any(type(row[column]) in (int, float) for row in values)
        for column in range(len(widths))
    ]
    for row in cells:
        padded = (
            " " * (width - cell_len(text)) + text
            if right
            else text + " " * (width - cell_len(text))
            for text, width, right in zip(row, widths, numeric, strict=True)
        )
        say("  ".join(padded).rstrip())


def _cell(value: Any) -> str:
    if isinstance(value, datetime):
        return value.astimezone().strftime("%Y-%m-%d %H:%M")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}" if abs(value) >= 10_000 else str(value)
    if isinstance(value, float):
        return f"{value:.6g}"
    return "-" if value is None else str(value)


class _StderrHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


def show_log_messages() -> None:
    """Print what lower layers announce, such as a first compile."""
    logger = logging.getLogger("msadb")
    logger.setLevel(logging.INFO)
    logger.handlers, logger.propagate = [_StderrHandler()], False
    # The driver would add a line of its own to the message about a failed write.
    logging.getLogger("psycopg").handlers = [logging.NullHandler()]
