"""Numbers as people write them in tables: `1,234.5`, `1.234,5`, `1 234`, `1e-5`, `45%`, `2 kb`."""

import re
from collections.abc import Iterable
from math import nan

_NUMBER = re.compile(
    r"([-+−]?)\s?([\d.,][\d.,' ’\xa0\u202f]{0,40}?)([eE][-+−]?\d{1,3})?"
    r"\s?(%|bp|nt|aa|kbp?|k|mbp?)?",
    re.IGNORECASE,
)
_FACTORS = {"k": 1e3, "m": 1e6}
_SPACERS = str.maketrans("", "", "' ’\xa0\u202f")
_SPACED = re.compile(r"\d{1,3}(?:[' ’\xa0\u202f]\d{3})+(?:[.,]\d+)?")
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}
_DECIMAL_COMMA = re.compile(r"[-+−]?(?:0,\d+|[\d. ]*\d,(?:\d\d?|\d{4,})|\d+\.\d{3},\d+)\s?%?")


def uses_decimal_comma(cells: Iterable[str]) -> bool:
    """Whether any cell has a comma that cannot be one between thousands."""
    return any("," in cell and _DECIMAL_COMMA.fullmatch(cell) for cell in cells)


def parse_number(text: str, decimal_comma: bool = False) -> float:
    """The number, or NaN. `decimal_comma` settles what `1,200` and `1.200` mean.

    >>> parse_number("1,200"), parse_number("1,200", True), parse_number("3,5"), parse_number("2kb")
    (1200.0, 1.2, 3.5, 2000.0)
    """
    if text.isdecimal():
        return float(text)
    if not (found := _NUMBER.fullmatch(text)):
        return nan
    sign, digits, exponent, unit = found.groups("")
    if _SPACED.fullmatch(digits):
        digits = digits.translate(_SPACERS)
    for mark, other in (",.", ".,"):
        whole, _, fraction = digits.partition(other)
        is_clear = other in digits or digits.count(mark) > 1
        if _GROUPED[mark].fullmatch(whole) and (is_clear or decimal_comma == (mark == ".")):
            digits = f"{whole.replace(mark, '')}.{fraction}"
            break
    try:
        number = float(f"{sign}{digits.replace(',', '.')}{exponent}".replace("−", "-"))
    except ValueError:
        return nan
    return number * _FACTORS.get(unit[:1].lower(), 1)
