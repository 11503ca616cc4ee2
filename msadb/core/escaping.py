"""Keeping users' text plain text, in a terminal or a spreadsheet."""

import re

# Controls but tab and line feed, the marks that reverse the direction of text, lone surrogates.
_UNPRINTABLE = re.compile(
    r"[\0-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """The text with control characters spelled out, as in `\\x1b`. Tabs and line feeds stay."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def spreadsheet_safe(text: str) -> str:
    """The text for one cell, with an apostrophe in front if it would be taken for a formula."""
    is_formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if is_formula else text
