"""The words in which every front end tells one run from another."""

from typing import Any

from msadb.core.records import Cache, Provenance, Run
from msadb.core.units import counted

_LONGEST_VALUE = 30


def option_text(value: Any) -> str:
    """An option's value as `--set` takes it."""
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def is_file_text(value: Any) -> bool:
    """Whether an option's value is the content of a file, such as a tree or a matrix."""
    return isinstance(value, str) and (len(value) > _LONGEST_VALUE or not value.isprintable())


def option_words(run: Run) -> list[str]:
    """`key=value` for each option that differs from its default. A file's text is left out."""
    return [f"{key}={short_option_text(value)}" for key, value in run.changed_options.items()]


def short_option_text(value: Any) -> str:
    """An option's value for a table's cell."""
    if isinstance(value, list):
        text = ",".join(map(str, value))
        return counted(len(value), "name") if is_file_text(text) else text
    return "(file)" if is_file_text(value) else option_text(value)


def cache_contents(cache: Cache) -> str:
    """How many pairs the cache holds, and apart from them, how many sequences' embeddings."""
    embeddings = sum(cached.pairs for cached in cache.schemes if " embeddings, " in cached.scheme)
    pairs = counted(cache.pairs - embeddings, "pair")
    return f"{pairs} and {counted(embeddings, 'embedding')}" if embeddings else pairs


def state_words(run: Run) -> list[str]:
    """Whether the run is a reference, was stopped early, or is out of date, and why."""
    reason = f": {run.out_of_date_reason}" if run.out_of_date_reason else ""
    marks = {
        "reference": run.reference,
        "stopped": not run.complete,
        f"out of date{reason}": run.out_of_date,
    }
    return [mark for mark, applies in marks.items() if applies]


def provenance_text(found: Provenance) -> str:
    """The paragraph on one line, for pasting, and then the references and the commands."""
    lines = [found.paragraph, "", "References:", *found.references, ""]
    return "\n".join([*lines, f"These commands write it as run{found.run}.fasta:", *found.commands])
