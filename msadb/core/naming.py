"""How users name runs: by number, and by label."""

from msadb.core.errors import InputError

LONGEST_LABEL = 200


def checked_label(label: str) -> str:
    """A run's label, without the spaces around it. An empty one means none."""
    label = label.strip()
    if len(label) > LONGEST_LABEL or not label.isprintable():
        raise InputError(
            f"{label[:60]!r} cannot label a run. Use up to {LONGEST_LABEL} printable characters "
            "on one line, and put longer text into the run's note."
        )
    return label


def run_number(text: str) -> int | None:
    """The number that the text is, if it is all digits. Other text names a project or a file."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 100 else None
