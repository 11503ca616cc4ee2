"""A table with a name column and a sequence column, with or without a row of titles.

Tabs, commas, semicolons or bars part the cells. Titles such as `name` or `id` and `sequence` choose
the columns; without titles, the content does. A column of numbers gives names only under a title
such as `ID`. A row such as `Total` is left out.
"""

import re
from collections.abc import Iterator
from itertools import chain, islice

from msadb.core.errors import InputError
from msadb.core.units import counted
from msadb.formats.delimited import SUMMARY_ROW, TableRow, column_key, delimited_rows, tables_with
from msadb.formats.records import Record, tidy_row
from msadb.formats.sniff import unknown_format
from msadb.formats.text import Text, excerpt

_SAMPLED_ROWS = 200
_NAME_TITLES = (
    "name", "header", "id", "identifier", "sequencename", "seqname", "sequenceid", "seqid",
    "accession", "entry", "entryname", "label", "proteinid", "proteinname", "geneid", "genename",
    "gene", "strain", "isolate", "sampleid", "sample", "taxon", "species",
)  # fmt: skip
_SEQUENCE_TITLE = re.compile(
    r"(?:aa|nt|dna|rna|cds|protein|peptide|nucleotide|aminoacid|aligned)?"
    r"(?:seq|seqs|sequences?|sequenz|séquence|secuencia)(?:aa|nt|53)?|residues"
)
# Words are letters too, so without a title a cell must look more like a sequence than a word.
_RESIDUES = re.compile(r"[A-Z*?.~\s-]+|[ACGTUNacgtun.~\s-]+|[A-Za-z*?.~\n-]{20,}")
_NUMBER = re.compile(r"[-+]?\d[\d.,' ]*+(?:[eE][-+]?\d+)?\s*+(?:%|aa|bp|nt|k?Da)?")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|DIV/0!|[A-Z]+[!?])")
_IDENTIFIER_TITLE = re.compile(
    r".*(?<!ac)(?<!plasm)(?<!lip)id|.*(?:identifier|name|accession)|no|nr|num|number|gi"
    r"|(?:sample|clone|strain|isolate|seq|sequence|construct)(?:no|nr|num|number)|clone"
)


def read(text: Text) -> Iterator[Record]:
    """One record per row, of every sheet that has sequences. Other columns are metadata."""
    for table in tables_with(text, has_sequence_column, "sequences"):
        for record in _records(table):
            if text.sheets:
                tidy_row(record, table.origin)  # Here an error can still name the sheet.
            yield record


def has_sequence_column(text: Text) -> bool:
    """Whether a table, among others that hold notes or measurements, clearly has sequences."""
    try:
        written_titles, sample = _titles_and_sample(delimited_rows(text, least_cells=2))
        titles = list(map(column_key, written_titles))
        titled = [at for at, title in enumerate(titles) if _SEQUENCE_TITLE.fullmatch(title)]
        column = titled[0] if titled else _sequence_column(titles, sample, text)
    except InputError:
        return False
    cells = [_cell(cells, column) for _, cells in sample]
    if titled and not {"start", "from", "begin"} & set(titles):
        return any(re.fullmatch(r"[A-Za-z*?.~\s-]+", cell) for cell in cells)
    return any(_RESIDUES.fullmatch(cell) and len(max(cell.split(), key=len)) > 15 for cell in cells)


def _titles_and_sample(rows: Iterator[TableRow]) -> tuple[list[str], list[TableRow]]:
    sample = list(islice(rows, _SAMPLED_ROWS))
    title_row = next((at for at, (_, cells) in enumerate(sample) if _is_title_row(cells)), -1)
    return sample[title_row][1] if title_row >= 0 else [], sample[title_row + 1 :]


def _records(text: Text) -> Iterator[Record]:
    rows = delimited_rows(text, least_cells=2)
    written_titles, sample = _titles_and_sample(rows)
    titles = list(map(column_key, written_titles))
    sequence_column = _sequence_column(titles, sample, text)
    name_column = _name_column(titles, sample, sequence_column)
    fields = {
        column: title
        for column, title in enumerate(written_titles)
        if column not in (sequence_column, name_column)
        and not (titles[column] in ("", "length") or _SEQUENCE_TITLE.fullmatch(titles[column]))
    }
    if not titles:
        sample = _without_preamble(sample, sequence_column, text)
    skipped = []
    for number, cells in chain(sample, rows):
        name, letters = _cell(cells, name_column), _cell(cells, sequence_column)
        label = next(filter(None, cells))
        if SUMMARY_ROW.fullmatch(label) and (label == letters or not _is_sequence(letters)):
            text.notice(f"left out line {number}, {excerpt(label)}, which sums up the table.")
            continue
        is_comment = _starts_comment(cells[0]) and not _RESIDUES.fullmatch(letters)
        if is_comment and letters:
            skipped.append(number)  # It may as well be a row that starts with `#1`.
        if is_comment or (titles and [column_key(cell) for cell in cells[:2]] == titles[:2]):
            continue
        if len(cells) <= sequence_column and (len(cells) > 1 or " " not in cells[0]):
            raise text.error(
                number,
                f"the row {excerpt(cells[0])} has {counted(len(cells), 'cell')}, and sequences are "
                f"in column {sequence_column + 1}. Check the row's delimiters.",
            )
        if len(cells) <= sequence_column or not (name or letters):
            skipped.append(number)
        elif titles and any(cells[len(titles) :]):
            raise text.error(
                number,
                f"the row {excerpt(name)} has more cells than there are titles. "
                "Put a name that holds the delimiter in double quotes.",
            )
        else:
            text.metadata.append({title: _cell(cells, at) for at, title in fields.items()})
            yield name.removeprefix(">"), letters, number
    if skipped:
        text.notice(
            f"left out {counted(len(skipped), 'row')} without a sequence, from line {skipped[0]}."
        )


def _cell(cells: list[str], column: int | None) -> str:
    return cells[column] if column is not None and column < len(cells) else ""


def _starts_comment(cell: str) -> bool:
    return cell.startswith("#") and not _SPREADSHEET_ERROR.fullmatch(cell)


def _is_sequence(cell: str) -> bool:
    return bool(cell.strip("-. ")) and (cell.isalpha() or bool(_RESIDUES.fullmatch(cell)))


def _is_title_row(cells: list[str]) -> bool:
    keys = [column_key(cell) for cell in cells if cell]
    if len(keys) < 2:
        return False
    if any(_SEQUENCE_TITLE.fullmatch(key) for key in keys):
        # A sequence may itself be called `seq`.
        return any(key in _NAME_TITLES for key in keys) or not _holds_residues(cells)
    return any(key in _NAME_TITLES for key in keys) and not _holds_residues(cells)


def _holds_residues(cells: list[str]) -> bool:
    titles = (*_NAME_TITLES, "protein", "peptide", "dna", "rna", "aa", "cds")
    return any(
        _RESIDUES.fullmatch(cell) and key not in titles and not _SEQUENCE_TITLE.fullmatch(key)
        for cell, key in zip(cells, map(column_key, cells), strict=True)
    )


def _sequence_column(titles: list[str], sample: list[TableRow], text: Text) -> int:
    # A column such as `Residues` may hold counts.
    titled = [
        column
        for column, title in enumerate(titles)
        if _SEQUENCE_TITLE.fullmatch(title)
        and not (sample and all(_NUMBER.fullmatch(_cell(cells, column)) for _, cells in sample))
    ]
    if len(titled) > 1:
        text.notice(f"several columns hold sequences; column {titled[0] + 1} was read.")
    if titled:
        return titled[0]
    rows = [row for _, row in sample if sum(map(bool, row)) > 1 and not _starts_comment(row[0])]
    letters = {}
    for column in range(min(max(map(len, rows), default=0), 1000)):
        filled = [cell for cells in rows if (cell := _cell(cells, column))]
        fitting = [cell for cell in filled if _RESIDUES.fullmatch(cell)]
        if fitting and 2 * len(fitting) >= len(filled):
            letters[column] = sum(map(len, fitting))
    if letters:
        return max(letters, key=lambda column: (letters[column], column))
    if titles:
        raise text.error(None, "no column holds sequences. Give that column the title 'sequence'.")
    raise unknown_format(text)


def _name_column(titles: list[str], sample: list[TableRow], sequence_column: int) -> int | None:
    for title in _NAME_TITLES:
        if title in titles and titles.index(title) != sequence_column:
            return titles.index(title)
    # R and pandas write row numbers in a first column that has no title.
    others = [at for at, title in enumerate(titles) if title and at != sequence_column]
    rows = [cells for _, cells in sample if _is_sequence(_cell(cells, sequence_column))]
    filled = (at for row in rows[-1:] for at, cell in enumerate(row) if cell)
    others += [at for at in filled if at != sequence_column]
    for column in others[:_SAMPLED_ROWS]:
        cells = [cell for row in rows if (cell := _cell(row, column))]
        # A length or a mass is no name.
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
        if 2 * numbers < len(cells) or _IDENTIFIER_TITLE.fullmatch(_cell(titles, column)):
            return column
    return None


def _without_preamble(sample: list[TableRow], column: int, text: Text) -> list[TableRow]:
    """The rows after a title, or after column titles that msadb does not know."""
    for start, (number, cells) in enumerate(sample):
        cell = _cell(cells, column)
        is_title = not cell and (len(cells) <= column or " " in "".join(cells))
        if _RESIDUES.fullmatch(cell) or (cell == cell.upper() and not is_title):
            return sample[start:]
        if not _starts_comment(cells[0]):
            text.notice(f"line {number}, {excerpt(' '.join(cells))}, was taken for a title.")
    return []
