"""A ruler over columns whose numbers may skip, as at hidden columns, or pause, as in insertions."""

from collections.abc import Sequence


def ruler(numbers: Sequence[int]) -> str:
    """A tick where each ten begins, with its number to the right if that fits. 0 is no number.

    >>> ruler([8, 9, 10, 0, 0, 11, 23, 24, 25, 26, 29, 30])
    '  ╷10 ╷23  ╷'
    """
    ticks, previous = [], None
    for place, number in enumerate(numbers):
        if number:
            has_skipped = previous is not None and abs(number - previous) > 1
            is_new_ten = has_skipped and number // 10 != (previous or 0) // 10
            if number == 1 or number % 10 == 0 or is_new_ten:
                ticks.append((place, str(number)))
            previous = number
    text = ""
    for place, label in ticks:
        if place > len(text) or not text:
            # Half a number would mislead.
            text = text.ljust(place) + "╷" + label * (place + len(label) < len(numbers))
    return text.ljust(len(numbers))
