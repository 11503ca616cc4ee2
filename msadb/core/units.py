"""Sizes and counts as people write and read them."""

import re

from msadb.core.errors import InputError

_UNITS = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
_SIZE = re.compile(r"\s*(\d{1,18}(?:\.\d+)?)\s*([kmgt]?)(i?)b?\s*", re.IGNORECASE)


def parse_bytes(text: str) -> int:
    """The bytes in `500M`, `2GB`, `1.5GiB` or a plain number."""
    match = _SIZE.fullmatch(text)
    if not match:
        raise InputError(f"{text!r} is not a size. Write it like 500M or 2G.")
    number, unit, binary = match.groups()
    factor = 1024 ** list(_UNITS).index(unit.lower()) if binary else _UNITS[unit.lower()]
    return int(float(number) * factor)


def format_bytes(size: float) -> str:
    """A size to about three digits, such as `1.25 GB`."""
    for unit in ("B", "kB", "MB", "GB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} TB"


def counted(count: int, noun: str) -> str:
    """`1 pair`, `1,200 pairs`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: list[str], most: int = 5) -> str:
    """The first few names, quoted, and how many more there are."""
    shown = ", ".join(repr(name) for name in names[:most])
    return shown + (f" and {len(names) - most:,} more" if len(names) > most else "")


def format_seconds(seconds: float) -> str:
    """A duration in its one or two largest units, such as `3 min 20 s`."""
    if seconds < 59.5:
        return f"{seconds:.2g} s" if seconds >= 0.01 else f"{seconds:.3f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def format_ranges(numbers: list[int]) -> str:
    """Rising numbers as `1-4, 7, 9-12`."""
    held = set(numbers)
    starts = (number for number in numbers if number - 1 not in held)
    ends = (number for number in numbers if number + 1 not in held)
    spans = zip(starts, ends, strict=True)
    return ", ".join(str(start) if start == end else f"{start}-{end}" for start, end in spans)
