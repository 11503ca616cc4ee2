"""The columns and words that tell a project's runs apart."""

from rich.text import Text

from msadb.core.member_lists import MEMBER_PREFIX
from msadb.core.records import Run
from msadb.core.run_words import option_words, state_words
from msadb.core.units import format_seconds
from msadb.tui.text import ago, cell, clipped, number

# The methods of runs that msadb did not compute, and that so took no time.
GIVEN_METHODS = ("import", "simulate")
_LEAST_OPTIONS_WIDTH = 14
# While the screen is too narrow, these give way in turn. The line below the table has them all.
_DISPENSABLE = (">time", "made", ">columns", "method")


def run_columns(runs: list[Run], marked: set[int], width: int) -> dict[str, list[Text]]:
    """The cells by heading, fitted to the screen. A column that no run uses is left out."""
    choices = [" ".join(_choices(run)) for run in runs]
    columns = {
        ">run": [
            number(f"{'●' * (run.run in marked)}{'*' * run.starred} {run.run}") for run in runs
        ],
        "label": [cell(run.label, max(14, width // 6), "bold") for run in runs],
        "method": [cell(run.method, 12) for run in runs],
        "options": [cell(text, _LEAST_OPTIONS_WIDTH) for text in choices],
        ">from": [cell("", 0) if not run.parents else number(_parents(run)) for run in runs],
        ">rows": [number(run.sequences) for run in runs],
        ">columns": [number(run.columns) for run in runs],
        ">time": [number(_time(run)) for run in runs],
        "made": [cell(ago(run.created)) for run in runs],
        "state": [
            cell(", ".join(word.partition(":")[0] for word in state_words(run)), 22, "italic")
            for run in runs
        ],
    }
    columns = {heading: cells for heading, cells in columns.items() if any(cells) or not runs}

    def spare() -> int:
        widths = (
            max([len(heading.lstrip(">")), *(text.cell_len for text in cells)])
            for heading, cells in columns.items()
        )
        return width - 1 - sum(taken + 2 for taken in widths)

    for heading in _DISPENSABLE:
        if spare() < 0:
            del columns[heading]
    if "options" in columns:
        room = _LEAST_OPTIONS_WIDTH + max(0, spare())
        columns["options"] = [cell(text, room) for text in choices]
    return columns


def summary_of(run: Run) -> str:
    """How the run was made, in a sentence."""
    parent = f", from run{'s' * (len(run.parents) > 1)} {_parents(run)}" if run.parents else ""
    how = clipped(" ".join([run.method, *_choices(run)]), 160)
    cost = f"{_time(run)}, {run.pairs_computed:,} pairs computed, {run.pairs_reused:,} reused"
    origin = "not computed here" if run.method in GIVEN_METHODS else cost
    made = f"{run.columns:,} columns, made {ago(run.created)}"
    return f"Run {run.run}{parent}: {how}; {made}; {origin}."


def _choices(run: Run) -> list[str]:
    subset = ("[chosen rows]" if c.startswith(MEMBER_PREFIX) else f"[{c}]" for c in run.where)
    return [*subset, *option_words(run)]


def _parents(run: Run) -> str:
    return clipped("+".join(map(str, run.parents)), 12)


def _time(run: Run) -> str:
    return "-" if run.method in GIVEN_METHODS else format_seconds(run.seconds)
