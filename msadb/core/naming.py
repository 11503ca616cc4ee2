"""How users name runs and the fields of metadata."""

import re

from msadb.core.errors import InputError

LONGEST_LABEL = 200
LONGEST_NOTE = 100_000


def checked_label(label: str) -> str:
    """A run's label, without the spaces around it. An empty one means none."""
    label = label.strip()
    if len(label) > LONGEST_LABEL or not label.isprintable():
        raise InputError(
            f"{label[:60]!r} cannot label a run. Use up to {LONGEST_LABEL} printable characters "
            "on one line, and put longer text into the run's note."
        )
    return label


def checked_note(note: str) -> str:
    """A run's note, without the spaces around it. It may have several lines."""
    if len(note) > LONGEST_NOTE or re.search(r"[\0\ud800-\udfff]", note):
        raise InputError(f"A run's note is text of up to {LONGEST_NOTE:,} characters. Shorten it.")
    return note.strip()


def field_key(title: str) -> str:
    """A field's name without case, spaces and punctuation. `%` and `#` tell fields apart."""
    return re.sub(r"[^\w%#+]+|_", "", title.casefold()) or title


def run_number(text: str) -> int | None:
    """The number that the text is, if it is all digits. Other text names a project or a file."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 100 else None
