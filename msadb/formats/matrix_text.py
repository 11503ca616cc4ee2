"""A substitution matrix in NCBI's layout, or as a spreadsheet saves it.

It has a line of letters, then a line per letter; a lower triangle is enough. Spaces, tabs, commas
or semicolons part the values, which count to two decimals. A letter that the matrix lacks scores
the mean of the states that it may stand for: U counts as C, and O as K.
"""

import numpy as np

from msadb.core.arrays import Array
from msadb.core.errors import InputError

_LARGEST_SCORE = 10_000
_FEWEST_LETTERS = 4
_HELP = "Write a line of letters, then one line per letter with that letter and its scores."


def parse_matrix(text: str) -> tuple[str, Array]:
    """The letters and their symmetric scores. A triangle is enough; titles are passed over."""
    lines = [(number, line.split("#")[0]) for number, line in enumerate(text.splitlines(), 1)]
    start, separator, header = _header([line for _, line in lines])
    columns = [column for column, field in enumerate(header) if _is_letter(field)]
    letters = "".join(header[column] for column in columns).upper()
    if repeated := next((letter for letter in letters if letters.count(letter) > 1), None):
        raise InputError(f"Line {start + 1} of the matrix has the letter {repeated} twice. {_HELP}")
    scores = np.full((len(letters), len(letters)), np.nan)
    rows = [(number, _fields(line, separator)) for number, line in lines[start + 1 :]]
    rows = [(number, row) for number, row in rows if any(map(str.isdigit, "".join(row)))]
    for row, (number, fields) in enumerate(rows):
        labels = [field.upper() for field in fields if _is_letter(field)]
        if labels and labels[0] in letters:
            row = letters.index(labels[0])
        if labels and (separator is None or (_is_letter(fields[0]) and columns[0] == 0)):
            fields = fields[1:]
        if separator is not None:
            fields = [fields[column] for column in columns if column < len(fields)]
        if row >= len(letters) or len(fields) > len(letters):
            raise InputError(f"Line {number} of the matrix does not fit {letters}. {_HELP}")
        scores[row, : len(fields)] = [_score(field, number) for field in fields]
    scores = np.where(np.isnan(scores), scores.T, scores)
    for faulty, fault in ((np.isnan(scores), "no score"), (scores != scores.T, "two scores")):
        if faulty.any():
            first, second = (letters[index] for index in np.argwhere(faulty)[0])
            raise InputError(
                f"The matrix has {fault} for {first} against {second}. "
                "Give one for every two letters, the same both ways."
            )
    return letters, scores


def _header(lines: list[str]) -> tuple[int, str | None, list[str]]:
    for position, line in enumerate(lines):
        for separator in (";", ",", "|", None):
            fields = _fields(line, separator)
            if sum(map(_is_letter, fields)) >= max(_FEWEST_LETTERS, len(fields) / 2):
                return position, separator, fields
    raise InputError(f"The matrix has no line of letters. {_HELP}")


def _fields(line: str, separator: str | None) -> list[str]:
    return [field.strip().strip("\"'") for field in line.split(separator)]


def _is_letter(field: str) -> bool:
    return len(field) == 1 and field.isascii() and (field.isalpha() or field == "*")


def _score(field: str, line: int) -> float:
    try:
        value = float(field.replace("−", "-").replace(",", ".") or "nan")
    except ValueError:
        value = np.inf
    if abs(value) > _LARGEST_SCORE:
        raise InputError(
            f"Line {line} of the matrix has {field[:20]!r} for a score. "
            f"Write a plain number within ±{_LARGEST_SCORE:,}."
        )
    return value
