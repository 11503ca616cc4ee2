"""Parts of a stored run. Their cost follows the rows asked for, not the run's size."""

from msadb.core.errors import InputError
from msadb.core.window import Window, cut_window
from msadb.store.alignments import load_alignment
from msadb.store.runs import run_shape
from msadb.workspace.backend import LocalResources

MOST_ROWS = 10_000
MOST_CELLS = 10_000_000


def get_window(
    local: LocalResources,
    run: int,
    first_row: int = 0,
    row_count: int = 100,
    start: int = 0,
    stop: int | None = None,
) -> Window:
    """Consecutive rows over columns `start` to before `stop`, from 0, clipped to the run."""
    _check_size(row_count, 0)
    with local.store.reading() as connection:
        height, _ = run_shape(connection, run)
    rows = range(max(first_row, 0), min(first_row + row_count, height))
    return get_window_of_rows(local, run, list(rows), start, stop)


def get_window_of_rows(
    local: LocalResources, run: int, rows: list[int], start: int = 0, stop: int | None = None
) -> Window:
    """The given rows, in that order, over columns `start` to before `stop`, clipped to the run."""
    with local.store.reading() as connection:
        _, width = run_shape(connection, run)
        start = min(max(start, 0), width)
        stop = width if stop is None else min(max(stop, start), width)
        _check_size(len(rows), stop - start)
        alignment = load_alignment(connection, run, rows).alignment
    return cut_window(alignment, rows, start, stop)


def _check_size(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or rows * columns > MOST_CELLS:
        raise InputError(
            f"A window has at most {MOST_ROWS:,} rows and {MOST_CELLS:,} cells. "
            "Ask for several, or for the whole alignment."
        )
