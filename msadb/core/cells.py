"""A column of text that can be compared and sorted as text, as numbers or as dates."""

from functools import cached_property
from math import nan

import numpy as np

from msadb.core.arrays import Array
from msadb.core.spelled_dates import day_orders, parse_date
from msadb.core.spelled_numbers import parse_number, uses_decimal_comma

_MISSING = {"", "na", "n/a", "#n/a", "nan", "none", "null", "?", "-", ".", "unknown", "missing"}


class Cells:
    """Each different text is parsed once: cell i is `texts[codes[i]]`."""

    def __init__(self, cells: list[str]) -> None:
        numbering = {text: code for code, text in enumerate(dict.fromkeys(cells))}
        self.texts = list(numbering)
        self.codes = np.fromiter(map(numbering.__getitem__, cells), np.int64, len(cells))
        self._spans: dict[bool, Array] = {}

    @cached_property
    def folded(self) -> list[str]:
        """The texts without their case."""
        return [text.casefold() for text in self.texts]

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
