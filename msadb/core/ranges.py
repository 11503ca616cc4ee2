"""A range of positions as people write it, such as `266-21555`."""

import re

from msadb.core.errors import InputError

_NUMBER = r"\s*([0-9]{1,3}(?:,[0-9]{3}){1,3}|[0-9]{1,12})?\s*"
_RANGE = re.compile(rf"{_NUMBER}(?:(-|–|\.\.|:){_NUMBER})?")


def parse_range(text: str, lowest: int, highest: int, owner: str) -> tuple[int, int]:
    """The first and the last position, both included. An end that is left out is `owner`'s own."""
    found = _RANGE.fullmatch(text)
    if not (found and (found[1] or found[3])):
        raise InputError(f"{text[:60]!r} is not a range. Write it as FROM-TO, like 120-180.")
    first = int(found[1].replace(",", "")) if found[1] else lowest
    last = int(found[3].replace(",", "")) if found[3] else highest if found[2] else first
    if not (lowest <= first <= highest and lowest <= last <= highest):
        raise InputError(
            f"The range {text.strip()} lies outside {owner}, {lowest}-{highest}. "
            "Give a range within those."
        )
    if first > last:
        raise InputError(f"The range {text.strip()} runs backwards. Write {last}-{first}.")
    return first, last
