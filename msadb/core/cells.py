"""A column of text that can be compared and sorted as text, as numbers or as dates."""

from functools import cached_property
from math import nan

import numpy as np

from msadb.core.arrays import Array
from msadb.core.sequence import first_word
from msadb.core.spelled_dates import day_orders, parse_date
from msadb.core.spelled_numbers import parse_number, uses_decimal_comma

_MISSING = {"", "na", "n/a", "#n/a", "nan", "none", "null", "?", "-", ".", "unknown", "missing"}


class Cells:
    """Each different text is parsed once: cell i is `texts[codes[i]]`."""

    def __init__(self, cells: list[str]) -> None:
        numbering, self.codes = _numbered(cells)
        self.texts = list(numbering)
        self._spans: dict[bool, Array] = {}

    @cached_property
    def folded(self) -> list[str]:
        """The texts without their case."""
        return [text.casefold() for text in self.texts]

    def equal_to(self, wanted: str, or_first_word: bool = False) -> Array:
        """Which folded texts are the wanted one. An index serves the conditions of many runs."""
        met = self._by_text[1] == self._by_text[0].get(wanted, -1)
        if or_first_word:
            met |= self._by_word[1] == self._by_word[0].get(wanted, -1)
        return met

    @cached_property
    def _by_text(self) -> tuple[dict[str, int], Array]:
        return _numbered(self.folded)

    @cached_property
    def _by_word(self) -> tuple[dict[str, int], Array]:
        return _numbered(list(map(first_word, self.folded)))

    @cached_property
    def is_missing(self) -> Array:
        """Which texts are empty, or a usual word for a missing value."""
        return np.array([text in _MISSING for text in self.folded], bool)

    @cached_property
    def decimal_comma(self) -> bool:
        """Whether the column writes one and a half as `1,5`."""
        return uses_decimal_comma(self.texts)

    @cached_property
    def numbers(self) -> Array:
        """Each text's number, or NaN."""
        return np.array([parse_number(text, self.decimal_comma) for text in self.texts], float)

    @cached_property
    def day_orders(self) -> list[bool]:
        """The values of `day_first` that fit the column."""
        return day_orders(self.texts)

    def spans(self, day_first: bool) -> Array:
        """A texts × 2 table of each date's first and last day, with NaN for other texts."""
        if day_first not in self._spans:
            spans = [parse_date(text, day_first) or (nan, nan) for text in self.texts]
            self._spans[day_first] = np.array(spans, float).reshape(-1, 2)
        return self._spans[day_first]

    def order(self, descending: bool = False) -> Array:
        """The cells' positions, sorted as the kind that most of them are. Others come last."""
        keys, filled = self.numbers, int((~self.is_missing).sum())
        if np.isfinite(keys).sum() < filled:
            days = self.spans(self.day_orders != [False])[:, 0]
            keys = max(keys, days, key=lambda kind: int(np.isfinite(kind).sum()))
        if 2 * np.isfinite(keys).sum() <= filled:
            by_text = sorted(range(len(self.texts)), key=self.folded.__getitem__)
            keys = np.where(self.is_missing, nan, np.argsort(by_text))
        return np.argsort((-keys if descending else keys)[self.codes], kind="stable")


def _numbered(texts: list[str]) -> tuple[dict[str, int], Array]:
    """A number for each different text, and the texts' numbers."""
    numbering = {text: code for code, text in enumerate(dict.fromkeys(texts))}
    return numbering, np.fromiter(map(numbering.__getitem__, texts), np.int64, len(texts))
