"""Rows of cells from CSV, TSV and their relatives, for sequences and for annotations."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import compress, islice

from msadb.core.units import listed
from msadb.formats import limits
from msadb.formats.text import Text

TableRow = tuple[int, list[str]]  # A line number, and the cells that start on it.

# The first cell of a row that sums up a spreadsheet.
SUMMARY_ROW = re.compile(
    r"(?i)(?:grand |sub)?(?:totals?|sum|summe|gesamt|mean|average|count|合计|总计|合計|합계|итого)"
    r"(?:\s*[:=(].*|\s+\d.*)?"
)
_SAMPLED_LINES = 200
_SPACE = re.compile(r"[^\S ]")
_TSV = re.compile(r'[^\t]*+(?:\t(?:"(?:[^"]++|"")*+"|[^" \t][^\t]*+)?)++')
_COMMENT_OR_EMPTY = re.compile(r'[\s"]*+#|[\s,;|"]*+$')
_MARKDOWN_RULE = re.compile(r"[ |]*+:?-{3,}+:? *+\|[ |:-]*+")
_QUOTED_CELL = re.compile(r'"[^"]*"')


def delimited_rows(text: Text, least_cells: int) -> Iterator[TableRow]:
    """The rows that hold anything, with their cells trimmed."""
    delimiter = text.delimiter or _delimiter(text.head, least_cells)
    # The csv module's limit, which is for the whole process, is below the length of a genome.
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_LENGTH))
    pending: list[int] = []  # The lines of the row being read: a quoted cell may span several.

    ruled = delimiter == "|" and any(map(_MARKDOWN_RULE.fullmatch, text.head.split("\n")))

    def lines() -> Iterator[str]:
        for number, line in text.lines():
            if delimiter == "|" and not pending:
                if _MARKDOWN_RULE.fullmatch(line):
                    continue
                if len(framed := line.strip()) > 1 and framed[0] == framed[-1] == "|" and ruled:
                    line = framed[1:-1]
            pending.append(number)
            if delimiter == " ":
                line = _SPACE.sub(" ", line.strip())
            # Free text in a comment may have a quotation mark that is never closed.
            is_comment = line.startswith("#") and not (delimiter == "\t" and _TSV.fullmatch(line))
            yield (line.replace('"', "") if is_comment else line) + "\n"

    try:
        for row in csv.reader(lines(), delimiter=delimiter, skipinitialspace=True):
            cells = list(map(str.strip, row))
            if len(pending) > 1 and any(delimiter in cell and "\n" in cell for cell in cells[-1:]):
                raise csv.Error("a quoted cell takes in the rows after it")
            if any(cells):
                yield pending[0], cells
            pending.clear()
    except csv.Error as error:
        raise text.error(
            pending[0], f"the table cannot be read: {error}. Check the quotation marks."
        ) from None


def tables_with(text: Text, fits: Callable[[Text], bool], content: str) -> Iterator[Text]:
    """The text itself, or the sheets of a workbook that fit, with a notice of the others."""
    fitting = [fits(sheet) for sheet in text.tables()] if len(text.sheets) > 1 else [True]
    if not any(fitting):
        raise text.error(None, f"no sheet holds {content}. Give the columns their usual titles.")
    others = [name for name, fit in zip(text.sheets, fitting, strict=False) if not fit]
    if others:
        text.notice(f"left out the sheets without {content}: {listed(others)}.")
    return compress(text.tables(), fitting)


def data_lines(text: str) -> Iterator[tuple[int, str]]:
    """The numbered lines of an option's text, without comments and rows of empty cells."""
    for number, line in enumerate(text.removeprefix("\ufeff").splitlines(), start=1):
        if not _COMMENT_OR_EMPTY.match(line):
            yield number, line.strip(" ")


def splittings(line: str, delimiters: str) -> Iterator[list[str]]:
    """The cells of a line under each delimiter that it holds, or under tabs if it has any.

    This is for files whose names may hold any of the delimiters, so that only the caller can tell
    which splitting makes sense. A space stands for any white space, and is always tried.
    """
    for delimiter in "\t" if "\t" in line else delimiters:
        if delimiter in line or delimiter == " ":
            cells = line.split(None if delimiter == " " else delimiter)
            yield [cell.strip() for cell in cells]
            if '"' in line and len(line) <= csv.field_size_limit():
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
                yield [cell.strip() for cell in cells]


def column_key(title: str) -> str:
    """A column's title without case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", title.casefold())


def _delimiter(head: str, least_cells: int) -> str:
    """The delimiter that cuts the most lines into one same number of cells; else spaces."""
    lines = (line for line in head.split("\n") if line.strip() and not line.startswith("# "))
    sample = [_QUOTED_CELL.sub("x", line).strip() for line in islice(lines, _SAMPLED_LINES)]

    def agreement(delimiter: str) -> int:
        counts = Counter(line.count(delimiter) for line in sample)
        return max((rows for cuts, rows in counts.items() if cuts + 1 >= least_cells), default=0)

    best = max("\t;,|", key=agreement)
    return best if agreement(best) else " "
