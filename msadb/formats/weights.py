"""Weights of sequences and of pairs: lines of `NAME WEIGHT` or `NAME NAME WEIGHT`.

A file can also give single pairs a weight of their own. Weights run from 0.01 to 100. Separate the
fields with spaces, tabs, commas or semicolons, but not with spaces if a name holds any. A
spreadsheet's CSV works as it is, with titles above the weights and with decimal commas. Columns
after the one titled `weight` are ignored.
"""

from collections.abc import Iterator
from itertools import chain

from msadb.core.errors import InputError
from msadb.core.sequence import NameIndex
from msadb.formats.delimited import column_key, data_lines, splittings
from msadb.formats.text import excerpt

MIN_WEIGHT, MAX_WEIGHT = 0.01, 100
# Spaces come last: `strain 1,2` is CSV, not the weight 1.2 with a decimal comma.
_DELIMITERS = ";,| "
_HELP = (
    f"Write NAME WEIGHT or NAME NAME WEIGHT, with a weight from {MIN_WEIGHT} to {MAX_WEIGHT}; "
    "put tabs or commas between names that hold spaces."
)


def parse_weights(text: str, names: NameIndex) -> Iterator[tuple[list[int], float]]:
    """Each line's one or two positions in `names`, in rising order, and its weight.

    Titles above the first weight are skipped: lines with no sequence's name and no final number.
    """
    has_weights, titles = False, list[list[str]]()
    for number, line in data_lines(text):
        readings = list(splittings(line, _DELIMITERS))
        readings += [_by_titles(cells, titled) for cells in readings for titled in titles]
        readings = [filled for cells in readings if (filled := list(filter(None, cells)))]
        numeric = [(cells[:-1], w) for cells in readings if (w := _number(cells[-1])) is not None]
        if not (has_weights or numeric or any(map(names.matches, chain(*readings)))):
            titles = list(splittings(line, _DELIMITERS))
            continue
        valid = [
            (labels, weight)
            for labels, weight in numeric
            if len(labels) in (1, 2) and MIN_WEIGHT <= weight <= MAX_WEIGHT
        ]
        if not valid:
            raise InputError(f"Line {number} of the weights is {excerpt(line)}. {_HELP}")
        labels, weight = max(valid, key=lambda reading: all(map(names.matches, reading[0])))
        try:
            rows = sorted(map(names.find, labels))
        except InputError as error:
            raise InputError(f"Line {number} of the weights: {error}") from None
        if len(set(rows)) < len(rows):
            raise InputError(f"Line {number} of the weights names one row twice. {_HELP}")
        has_weights = True
        yield rows, weight
    if not has_weights and (titles or not text.strip()):
        raise InputError(
            f"The weights {excerpt(text.strip())} are neither a file nor a known kind. "
            f"Use equal, tree or a file; score also takes positions. {_HELP}"
        )


def _by_titles(cells: list[str], titles: list[str]) -> list[str]:
    """The names and then the weight, if a title says where that is. Notes after it are dropped."""
    keys = list(map(column_key, titles))
    if len(cells) != len(keys) or "weight" not in keys:
        return []
    column = keys.index("weight")
    return cells[: column + 1] if column else [*cells[1:], cells[0]]


def _number(cell: str) -> float | None:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None
