"""A table with a name column and a sequence column, with or without a row of titles."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from msadb.core.units import counted
from msadb.formats.delimited import TableRow, column_key, delimited_rows
from msadb.formats.records import Record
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


def read(text: Text) -> Iterator[Record]:
    """One record per row. Other columns are left out."""
    rows = delimited_rows(text, least_cells=2)
    sample = list(islice(rows, _SAMPLED_ROWS))
    title_row = next((at for at, (_, cells) in enumerate(sample) if _is_title_row(cells)), -1)
    titles = [column_key(cell) for cell in sample[title_row][1]] if title_row >= 0 else []
    sample = sample[title_row + 1 :]
    sequence_column = _sequence_column(titles, sample, text)
    name_column = _name_column(titles, sample, sequence_column)
    if not titles:
        sample = _without_preamble(sample, sequence_column, text)
    skipped = []
    for number, cells in chain(sample, rows):
        name, letters = _cell(cells, name_column), _cell(cells, sequence_column)
        is_comment = cells[0].startswith("#") and not _RESIDUES.fullmatch(letters)
        if is_comment and letters:
            skipped.append(number)  # It may as well be a row that starts with `#N/A`.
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
            yield name.removeprefix(">"), letters, number
    if skipped:
        text.notice(
            f"left out {counted(len(skipped), 'row')} without a sequence, from line {skipped[0]}."
        )


def _cell(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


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
    titled = [column for column, title in enumerate(titles) if _SEQUENCE_TITLE.fullmatch(title)]
    if len(titled) > 1:
        text.notice(f"several columns hold sequences; column {titled[0] + 1} was read.")
    if titled:
        return titled[0]
    rows = [cells for _, cells in sample if sum(map(bool, cells)) > 1 and cells[0][:1] != "#"]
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


def _name_column(titles: list[str], sample: list[TableRow], sequence_column: int) -> int:
    for title in _NAME_TITLES:
        if title in titles and titles.index(title) != sequence_column:
            return titles.index(title)
    # R and pandas write row numbers in a first column that has no title.
    others = [at for at, title in enumerate(titles) if title and at != sequence_column]
    filled = (at for _, row in sample[-1:] for at, cell in enumerate(row) if cell)
    others += [at for at in filled if at != sequence_column]
    return others[0] if others else int(sequence_column == 0)


def _without_preamble(sample: list[TableRow], column: int, text: Text) -> list[TableRow]:
    """The rows after a title, or after column titles that msadb does not know."""
    for start, (number, cells) in enumerate(sample):
        cell = _cell(cells, column)
        is_title = not cell and (len(cells) <= column or " " in "".join(cells))
        if _RESIDUES.fullmatch(cell) or (cell == cell.upper() and not is_title):
            return sample[start:]
        if not cells[0].startswith("#"):
            text.notice(f"line {number}, {excerpt(' '.join(cells))}, was taken for a title.")
    return []
