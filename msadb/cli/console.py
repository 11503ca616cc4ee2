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


def print_json_rows(columns: dict[str, list[Any]]) -> None:
    """Columns as a JSON list with an object on each line, which is far quicker than indenting."""
    pattern = "{" + ", ".join(f"{json.dumps(key).replace('%', '%%')}: %s" for key in columns) + "}"
    # A column of plain values is encoded in one call. No value holds a raw line break.
    cells = (
        json.dumps(values, separators=("\n", ":"))[1:-1].splitlines() for values in columns.values()
    )
    lines = ",\n  ".join(pattern % row for row in zip(*cells, strict=True))
    print(f"[\n  {lines}\n]" if lines else "[]")


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Columns that line up, numbers to the right. Without a header, the first row is plain."""
    print_columns(header, list(zip(*rows, strict=True)) or [()] * len(header))


def print_columns(header: Sequence[str], columns: Sequence[Sequence[Any]]) -> None:
    """Like `print_table`, for a table that comes as columns."""
    padded = []
    for position, values in enumerate(columns):
        kinds = set(map(type, values))
        texts = [
            *header[position : position + 1],
            *(values if kinds == {str} else map(_cell, values)),
        ]
        padded.append(_padded(texts, to_right=bool(header and kinds & {int, float})))
    if lines := ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]:
        say("\n".join(lines))


def _padded(texts: list[str], to_right: bool) -> list[str]:
    whole = "".join(texts)
    if whole.isascii() and whole.isprintable():
        width = max(map(len, texts))
        return [text.rjust(width) if to_right else text.ljust(width) for text in texts]
    from rich.cells import cell_len

    from msadb.core.escaping import printable

    shown = {text: printable(text).replace("\t", " ").replace("\n", " ") for text in set(texts)}
    widths = {text: len(cell) if cell.isascii() else cell_len(cell) for text, cell in shown.items()}
    width = max(widths.values())
    spaces = {text: " " * (width - own) for text, own in widths.items()}
    return [
        spaces[text] + shown[text] if to_right else shown[text] + spaces[text] for text in texts
    ]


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
