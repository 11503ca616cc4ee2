"""Dates as people write them. Each is a span of days, since many give only a year or a month."""

import re
from calendar import monthrange
from collections.abc import Iterable
from datetime import date

Span = tuple[int, int]  # The first and the last day, as ordinals.

_MONTHS = (
    "january janvier januar enero", "february février februar febrero", "march mars märz marzo mrz",
    "april avril abril", "may mai mayo", "june juin juni junio", "july juillet juli julio",
    "august août agosto", "september septembre septiembre", "october octobre oktober octubre",
    "november novembre noviembre", "december décembre dezember diciembre",
)  # fmt: skip
_MONTH_NAMED = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"
}
_TIME = re.compile(r"[t ,]+\d\d?:\d\d(?::[\d.]+)?\s?(?:[ap]m)?\s?(?:z|utc|[-+]\d\d:?\d\d)?$")
_UNKNOWN_PARTS = re.compile(r"(?<=\d{4})((?:[-/.]\d\d)??)(?:[-/.](?:xx|00|\?\?))+$")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.年]\s?(\d\d?)(?:[-/.月]\s?(\d\d?))?)?[年月日.]?")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_MONTH_YEAR = re.compile(r"(\d\d?)[-/](\d{4})")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_PART = re.compile(r"(\d+)(?:st|nd|rd|th)?|([^\W\d_]+)")
_LONGEST = 60
# POSIX reads 69 as 1969, and 68 as 2068.
_FIRST_SHORT_YEAR = 69


def day_orders(cells: Iterable[str]) -> list[bool]:
    """Whether the day comes first in dates like `3/4/2024`: both if unclear, neither if absent."""
    matches = filter(None, (_YEAR_LAST.match(cell) for cell in cells))
    parts = [(int(found[1]), int(found[3])) for found in matches if found[2] != "."]
    day_first = any(first > 12 for first, _ in parts)
    month_first = any(second > 12 for _, second in parts)
    if not parts:
        return []
    return [day_first] if day_first != month_first else [True, False]


def parse_date(text: str, day_first: bool = True) -> Span | None:
    """The days that the text may mean, or None if it is no date.

    >>> parse_date("Jun-2024") == parse_date("2024-06-XX") == parse_date("2024-06-01/2024-06-30")
    True
    """
    if len(text) > _LONGEST:
        return None
    text = text.lower()
    if span := _single(text, day_first):
        return span
    # GenBank gives a period as two dates.
    start, _, end = text.partition("/")
    first, last = (_single(start, day_first), _single(end, day_first)) if end else (None, None)
    return (first[0], last[1]) if first and last and first[0] <= last[1] else None


def _single(text: str, day_first: bool) -> Span | None:
    text = _UNKNOWN_PARTS.sub(r"\1", _TIME.sub("", text))
    if found := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return _span(*found.groups(""))
    if found := _MONTH_YEAR.fullmatch(text):
        return _span(found[2], found[1])
    if found := _YEAR_LAST.fullmatch(text):
        day, mark, month, year = found.groups()
        if int(month) > 12 or not (day_first or mark == "." or int(day) > 12):
            day, month = month, day
        return _span(year, month, day)
    parts = _PART.findall(text)
    numbers, words = [number for number, _ in parts if number], [word for _, word in parts if word]
    if len(words) != 1 or words[0] not in _MONTH_NAMED or len(numbers) not in (1, 2):
        return None
    year, *days = numbers if len(numbers[0]) == 4 else reversed(numbers)
    # Without a year of four digits, `Jun-15` may as well be a day.
    return _span(year, str(_MONTH_NAMED[words[0]]), *days) if days or len(year) == 4 else None


def _span(year: str, month: str = "", day: str = "") -> Span | None:
    number = int(year)
    if len(year) == 2:
        number += 1900 if number >= _FIRST_SHORT_YEAR else 2000
    try:
        first = date(number, int(month or 1), int(day or 1))
        last_month = int(month or 12)
        last = date(number, last_month, int(day or monthrange(number, last_month)[1]))
    except (ValueError, OverflowError):
        return None
    return first.toordinal(), last.toordinal()
