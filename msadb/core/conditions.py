"""The conditions of `--where`, such as `host=human`, `length>=200` and `date<2024-06`.

A year or a month is a span of days, and must lie wholly on the wanted side: `2024` is not before
`2024-06`. A notice counts the cells that could not be compared. If the result depends on whether
`01/04/2024` is in January or April, and the column does not tell, the condition is refused.
"""

import re
from dataclasses import dataclass
from math import isnan

import numpy as np

from msadb.core.arrays import Array
from msadb.core.cells import Cells
from msadb.core.errors import InputError
from msadb.core.naming import field_key
from msadb.core.spelled_dates import parse_date
from msadb.core.spelled_numbers import parse_number
from msadb.core.units import counted, listed

_OPERATOR = re.compile(r"[<>!=]=|!~|=~|<>|=[<>]|[=<>~≤≥≠]")
_SPELLINGS = {
    "==": "=", "=<": "<=", "=>": ">=", "<>": "!=", "=~": "~", "≤": "<=", "≥": ">=", "≠": "!=",
}  # fmt: skip
_QUOTED = re.compile(r"(['\"])(.*)\1", re.DOTALL)
_LONGEST = 100_000


@dataclass(frozen=True)
class Condition:
    """A field, one of `= != < <= > >= ~ !~`, and a value."""

    field: str
    operator: str
    value: str

    @classmethod
    def parse(cls, text: str, fields: list[str]) -> "Condition":
        """The condition on one of the fields, whose own name may hold an operator."""
        operators = list(_OPERATOR.finditer(text))
        if not operators or len(text) > _LONGEST:
            raise InputError(
                f"{text[:60]!r} is no condition. Write it like host=human, length>=200 or "
                "name~kinase, and put it in quotes, since the shell takes < and > for itself."
            )
        by_key = {field_key(field): field for field in fields}
        for found in operators[:10]:
            if field := by_key.get(field_key(text[: found.start()])):
                value = text[found.end() :].strip()
                quoted = _QUOTED.fullmatch(value)
                return cls(
                    field, _SPELLINGS.get(found[0], found[0]), quoted[2] if quoted else value
                )
        raise unknown_field(text[: operators[0].start()].strip(), fields)

    def __str__(self) -> str:
        return f"{self.field}{self.operator}{self.value}"

    def holds(self, cells: Cells, notices: list[str]) -> Array:
        """A mask of the cells that meet the condition. Text is compared without its case."""
        wanted = self.value.casefold()
        if self.operator.endswith("~"):
            met = np.array([wanted in text for text in cells.folded], bool)
        elif self.operator in ("=", "!="):
            met = cells.equal_to(wanted, or_first_word=self.field == "name")
            if self.field != "name":
                met |= self._compared(cells, "=")[0]
        else:
            met, is_comparable = self._compared(cells, self.operator)
            self._report(cells, ~(is_comparable | cells.is_missing), notices)
        return (~met if self.operator.startswith("!") else met)[cells.codes]

    def _compared(self, cells: Cells, operator: str) -> tuple[Array, Array]:
        """Which texts meet the condition as numbers or dates, and which are such."""
        met, is_comparable = np.zeros((2, len(cells.texts)), bool)
        # In a condition a lone point is a decimal one, whatever the column's habit.
        number = parse_number(self.value, "," in self.value and cells.decimal_comma)
        is_date = parse_date(self.value) is not None
        if not isnan(number):
            is_comparable = ~np.isnan(cells.numbers)
            met = _relation(operator, cells.numbers, cells.numbers, number, number)
        elif not is_date and operator != "=":
            raise InputError(
                f"In {str(self)[:80]!r}, the value is neither a number nor a date. "
                "Write it like 200, 0.5 or 2024-06-30, or compare text with = or ~."
            )
        if is_date and not (is_comparable | cells.is_missing).all():
            by_date, are_dates = self._compared_dates(cells, operator)
            met, is_comparable = np.where(is_comparable, met, by_date), is_comparable | are_dates
        return met, is_comparable

    def _compared_dates(self, cells: Cells, operator: str) -> tuple[Array, Array]:
        readings = []
        for day_first in cells.day_orders or ([True, False] if _may_swap(self.value) else [True]):
            first, last = cells.spans(day_first).T
            span = parse_date(self.value, day_first)
            assert span is not None
            readings.append(_relation(operator, first, last, *span))
        if not np.array_equal(readings[0], readings[-1]):
            example = next(filter(_may_swap, [self.value, *cells.texts]))
            raise InputError(
                f"What {str(self)[:80]!r} selects depends on whether the day or the month comes "
                f"first in dates like {example!r}. Write them like 2024-06-30."
            )
        return readings[0], ~np.isnan(first)

    def _report(self, cells: Cells, is_unreadable: Array, notices: list[str]) -> None:
        if is_unreadable.any():
            texts = [cells.texts[code][:40] for code in np.flatnonzero(is_unreadable)[:3]]
            count = counted(int(is_unreadable[cells.codes].sum()), "sequence")
            notices.append(
                f"{self} leaves out {count} whose {self.field} cannot be compared with "
                f"{self.value}, such as {listed(texts)}."
            )


def unknown_field(typed: str, fields: list[str]) -> InputError:
    """The error for a field that the project does not have."""
    from msadb.core.options import suggestion

    similar = [field for field in fields if field_key(typed) in field_key(field)] if typed else []
    hint = f" Did you mean {similar[0]!r}?" if similar else suggestion(typed, fields)
    return InputError(
        f"There is no field {typed[:60]!r}.{hint} The project has {listed(fields, 20)}, and "
        "`msadb metadata` adds others."
    )


def _may_swap(text: str) -> bool:
    return parse_date(text, True) != parse_date(text, False)


def _relation(operator: str, first: Array, last: Array, low: float, high: float) -> Array:
    """Where all of a span lies before, within or after the span from `low` to `high`."""
    if operator == "=":
        return (first >= low) & (last <= high)
    return {"<": last < low, "<=": last <= high, ">": first > high, ">=": first >= low}[operator]
