"""The condition that lists members by their numbers, as in `member:1-4,7`.

It has no operator, so no field of metadata can be mistaken for it.
"""

import re
from collections.abc import Iterable

import numpy as np

from msadb.core.arrays import Array
from msadb.core.units import format_ranges

MEMBER_PREFIX = "member:"
_SPAN = re.compile(r"\s*([0-9]{1,18})(?:-([0-9]{1,18}))?\s*")


def member_condition(members: Iterable[int]) -> str:
    """The condition that just these members meet."""
    return MEMBER_PREFIX + format_ranges(sorted(set(members))).replace(" ", "")


def are_listed(condition: str, members: Array) -> Array | None:
    """A mask of the members that a condition lists, or None if it is of another kind."""
    if not condition.startswith(MEMBER_PREFIX):
        return None
    found = [_SPAN.fullmatch(part) for part in condition.removeprefix(MEMBER_PREFIX).split(",")]
    spans = [sorted((int(span[1]), int(span[2] or span[1]))) for span in found if span]
    if len(spans) < len(found):
        return None
    firsts, lasts = np.sort(np.array(spans, np.int64), axis=0).T
    return np.searchsorted(firsts, members, "right") > np.searchsorted(lasts, members)
