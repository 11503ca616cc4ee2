"""The words in which every front end tells one run from another."""

from typing import Any

from msadb.core.records import Run

_LONGEST_VALUE = 30


def option_text(value: Any) -> str:
    """An option's value as `--set` takes it."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def option_words(run: Run) -> list[str]:
    """`key=value` for each option that differs from its default. A file's text is left out."""
    texts = {key: option_text(value) for key, value in run.changed_options.items()}
    return [
        f"{key}={text if len(text) <= _LONGEST_VALUE and text.isprintable() else '(file)'}"
        for key, text in texts.items()
    ]


def state_words(run: Run) -> list[str]:
    """Whether the run is a reference, was stopped early, or is out of date, and why."""
    reason = f": {run.out_of_date_reason}" if run.out_of_date_reason else ""
    marks = {
        "reference": run.reference,
        "stopped": not run.complete,
        f"out of date{reason}": run.out_of_date,
    }
    return [mark for mark, applies in marks.items() if applies]
