"""Reading tables of metadata, and matching their rows to sequences."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import Any

from msadb.core.errors import InputError
from msadb.core.monitor import Monitor
from msadb.core.naming import field_key
from msadb.core.sequence import first_word
from msadb.core.units import counted, listed

MetadataLike = str | os.PathLike[str] | Mapping[str, Any] | Iterable[Mapping[str, Any]]
Tables = dict[str, list[list[str]]]

LONGEST_TITLE = 200
_NAME_TITLE = re.compile(
    r"#?(?:(?:seq|sequence|sample|entry|protein|gene|feature)?(?:name|id)|header|identifier"
    r"|accession(?:id|number|version)?|entry|strain|isolate|sample|taxon|label)"
)
_VERSION = re.compile(r"\.\d+$")
_UNSTORABLE = re.compile(r"[\0\ud800-\udfff]")
_ROWS_BEFORE_TITLES = 50


class CleanTables(Tables):
    """Tables that have been read already, which `as_tables` passes on unchanged."""


def as_tables(given: MetadataLike, monitor: Monitor, encoding: str | None = None) -> Tables:
    """Rows of cells, titles included, from a file, from fields by name, or from records."""
    if isinstance(given, CleanTables):
        return given
    if isinstance(given, str | os.PathLike):
        from msadb.formats.metadata import read_tables

        tables, notices = read_tables(Path(given), encoding)
        for notice in notices:
            monitor.notice(notice)
        return CleanTables(tables)
    try:
        if isinstance(given, Mapping):
            records = [{"name": name, **fields} for name, fields in given.items()]
        else:
            records = [{**record} for record in given]
    except TypeError:
        raise InputError(
            "Give metadata as a file's path, as a mapping from names to mappings of fields, or as "
            "a list of mappings, such as a DataFrame's `to_dict('records')`."
        ) from None
    titles = list(dict.fromkeys(title for record in records for title in record))
    rows = [[_cell(record.get(title)) for title in titles] for record in records]
    return {"the metadata": [list(map(str, titles)), *rows]}


def _cell(value: Any) -> str:
    text = "" if value is None else str(value).strip()
    # pandas marks missing values in these ways, and turns a column with any into floats.
    if not isinstance(value, str) and text in ("nan", "NaT", "<NA>"):
        return ""
    return text if isinstance(value, str) else text.removesuffix(".0").removesuffix(" 00:00:00")


def field_title(text: str) -> str:
    """A column's title as the name of a field."""
    return " ".join(_UNSTORABLE.sub("", text).split())[:LONGEST_TITLE]


@dataclass
class MatchedMetadata:
    """Tables matched to a list of headers: for each field, the cells by list index."""

    fields: dict[str, dict[int, str]] = field(default_factory=dict)
    matched: set[int] = field(default_factory=set)
    unmatched_rows: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, tables: Tables, headers: list[str]) -> "MatchedMetadata":
        """Match every table. The column that names the most sequences is its key."""
        result, index, skipped = cls(), _Index(headers), []
        for origin, rows in tables.items():
            if (key := index.key_column(rows)) is None:
                skipped.append(origin)
            else:
                result._add(origin, rows, key, index)
        if len(skipped) == len(tables):
            raise InputError(
                f"{next(iter(tables), 'The metadata')}: no column names the project's sequences. "
                f"Give one their headers or those headers' first words, as in {headers[0][:60]!r}."
            )
        if skipped:
            result.notices.append(f"Left out the sheets that name no sequence: {listed(skipped)}.")
        return result

    def _add(self, origin: str, rows: list[list[str]], key: int, index: "_Index") -> None:
        title_row = _title_row(origin, rows, key, index)
        titles, rows = rows[title_row], rows[title_row + 1 :]
        if {len(row) for row in rows} == {len(titles) + 1} and any(row[-1] for row in rows):
            titles = ["", *titles]  # R gives its column of row names no title.
        row_of = self._rows_by_sequence(origin, rows, key, index)
        self.matched |= row_of.keys()
        columns = zip_longest(titles, *row_of.values(), fillvalue="")
        seen, untitled = set(), []
        for position, (raw_title, *cells) in enumerate(columns):
            title = field_title(raw_title)
            if position == key or index.has_already(title, row_of, cells):
                continue
            if not title:
                # A first column without a title has the row numbers of R or pandas.
                untitled += [str(position + 1)] * (position > 0 and any(cells))
                continue
            if field_key(title) in seen:
                title = f"{title} {position + 1}"
            seen.add(field_key(title))
            self.fields.setdefault(title, {}).update(zip(row_of, cells, strict=True))
        if untitled:
            self.notices.append(
                f"{origin}: left out the cells of column {', '.join(untitled[:5])}, which has no "
                "title. Give it one, or put a value that holds the delimiter in double quotes."
            )

    def _rows_by_sequence(
        self, origin: str, rows: list[list[str]], key: int, index: "_Index"
    ) -> dict[int, list[str]]:
        named = defaultdict(list)
        for row in rows:
            named[_at(row, key)].append(row)
        row_of: dict[int, list[str]] = {}
        conflicting = []
        for name, own_rows in named.items():
            if not (positions := index.matches(name)):
                is_comment = own_rows[0][0].startswith("#") if own_rows[0] else True
                self.unmatched_rows += [] if is_comment else [name or "(no name)"] * len(own_rows)
            elif len(positions) == len(own_rows):
                row_of.update(zip(positions, own_rows, strict=True))
            else:
                conflicting += [name] * any(row != own_rows[-1] for row in own_rows)
                row_of.update(dict.fromkeys(positions, own_rows[-1]))
        if conflicting:
            self.notices.append(
                f"{origin}: {counted(len(conflicting), 'name')} with several rows that differ, of "
                f"which the last was taken: {listed(conflicting)}."
            )
        return row_of


class _Index:
    """Finds sequences by header or first word, or failing those by an accession within it."""

    def __init__(self, headers: list[str]) -> None:
        self._headers = headers
        whole, words, accessions = defaultdict(list), defaultdict(list), defaultdict(list)
        for position, header in enumerate(headers):
            whole[header].append(position)
            words[word := first_word(header)].append(position)
            if "|" in word or "." in word:
                parts = [part for part in word.split("|") if len(part) > 3]
                for part in {*parts, *(_VERSION.sub("", part) for part in parts)}:
                    accessions[part].append(position)
        unique = {part: found for part, found in accessions.items() if len(found) == 1}
        self._positions = unique | words | whole
        self._positions.pop("", None)

    def matches(self, name: str) -> list[int]:
        return self._positions.get(name) or self._positions.get(name.removeprefix(">"), [])

    def key_column(self, rows: list[list[str]]) -> int | None:
        best, most = None, (0, True)
        for position, column in enumerate(zip_longest(*rows, fillvalue="")):
            found = len(self._positions.keys() & {cell.removeprefix(">") for cell in set(column)})
            is_titled = any(map(_is_name_title, column[:_ROWS_BEFORE_TITLES]))
            if (found, is_titled) > most:
                best, most = position, (found, is_titled)
        return best

    def has_already(self, title: str, rows: Mapping[int, Any], cells: list[str]) -> bool:
        """Whether the column only repeats the headers."""
        return field_key(title) == "name" and cells == [self._headers[at] for at in rows]


def _title_row(origin: str, rows: list[list[str]], key: int, index: _Index) -> int:
    """The row of titles. A heading or comments may stand above it."""
    first_match = next(at for at, row in enumerate(rows) if index.matches(_at(row, key)))
    if first_match == 0 and not _is_name_title(_at(rows[0], key)):
        raise InputError(
            f"{origin}: the first row is that of {rows[0][key][:60]!r}. "
            "Put a row above it with a title for each column, such as name, host and date."
        )

    def likeness(at: int) -> tuple[bool, bool, int]:
        row = rows[at]
        filled = sum(map(bool, row)) + (not _at(row, key))
        is_named = _is_name_title(_at(row, key)) and filled > 1
        return is_named, not _at(row, 0).startswith("# "), filled

    return max(range(min(max(first_match, 1), _ROWS_BEFORE_TITLES)), key=likeness)


def _is_name_title(cell: str) -> bool:
    return bool(_NAME_TITLE.fullmatch(field_key(cell)))


def _at(row: list[str], position: int) -> str:
    return row[position] if position < len(row) else ""
