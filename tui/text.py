"""Turning values into what a screen shows. Users' text is never markup, and never a control."""

import re
from datetime import UTC, datetime

from rich.cells import cell_len, set_cell_size
from rich.text import Text
from textual.content import Content

from msadb.core.escaping import printable
from msadb.core.units import format_seconds
from msadb.tui.advice import for_screen

# Terminals disagree on the width of these, and of the characters that they join or restyle.
_UNRULY = re.compile(r"[\xad\u200b-\u200f\u2060-\u2064\ufe00-\ufe0f\ufeff\U0001f3fb-\U0001f3ff]")
_EIGHTHS = " ▏▎▍▌▋▊▉"
_AGES = ((86_400, "d"), (3600, "h"), (60, "min"))


def one_line(text: str) -> str:
    """The text on one line, with control characters escaped."""
    spelled = _UNRULY.sub(lambda found: found[0].encode("unicode_escape").decode(), printable(text))
    return spelled.replace("\t", " ").replace("\n", " ")


def clipped(text: str, width: int) -> str:
    """`one_line`, in at most that many cells."""
    line = one_line(text)
    return line if cell_len(line) <= width else set_cell_size(line, max(0, width - 1)) + "…"


def fitted(text: str, width: int) -> str:
    """`one_line`, in exactly that many cells."""
    return set_cell_size(clipped(text, width), width)


def literal(text: str) -> Content:
    """Text for a label, which keeps its lines."""
    return Content("\n".join(map(one_line, text.split("\n"))))


def warnings(notices: list[str]) -> Content:
    """Notices, each on a new line, to follow other text."""
    return literal("".join(f"\n{for_screen(text)}" for text in notices)).stylize("$text-warning")


def cell(text: str, width: int = 60, style: str = "") -> Text:
    """Text for a table."""
    return Text(clipped(text, width), style, no_wrap=True, end="")


def number(value: int | str) -> Text:
    """A right-aligned number for a table."""
    return Text(value if isinstance(value, str) else f"{value:,}", justify="right", end="")


def bar(share: float, width: int) -> str:
    """A bar from the left, in exactly that many cells."""
    whole, part = divmod(round(min(max(share, 0), 1) * width * 8), 8)
    return ("█" * whole + _EIGHTHS[part]).ljust(width)[:width]


def progress(stage: str, share: float, seconds_left: float | None) -> str:
    """A bar, the share, the time left and the stage."""
    left = "" if seconds_left is None else f" {format_seconds(seconds_left)} left ·"
    return f"{bar(share, 10).replace(' ', '·')} {share:4.0%}{left} {stage}"


def ago(moment: datetime) -> str:
    """How long ago, in its largest unit; after a month, the date."""
    seconds = (datetime.now(UTC) - moment).total_seconds()
    if seconds > 30 * 86_400:
        return moment.astimezone().strftime("%Y-%m-%d")
    ages = (f"{int(seconds // size)} {unit} ago" for size, unit in _AGES if seconds >= size)
    return next(ages, "just now")
