"""A method for msadb: hang every sequence on the longest one."""

import re

from pydantic import Field

from msadb import plugin


class LongestOptions(plugin.Options):
    """Each field becomes a `--set` option, a keyword, and a field of the terminal UI's form."""

    opening: float = Field(default=10, ge=0, le=1000, description="Cost of starting a gap.")


def align(family: plugin.Family, options: LongestOptions) -> list[str]:
    """A gapped row for each of the family's sequences."""
    members = range(len(family.sequences))
    longest = max(members, key=lambda member: len(family.sequences[member]))
    pairs = family.pairs([(longest, member) for member in members], gap_open=options.opening)
    # A row's pieces: what precedes the longest sequence, then each residue with what follows it.
    cut = [
        [pair.second[slice(*piece.span())] for piece in re.finditer("^-*|[^-]-*", pair.first)]
        for pair in pairs
    ]
    widths = [max(map(len, pieces)) for pieces in zip(*cut, strict=True)]
    return [
        "".join(piece.ljust(width, "-") for piece, width in zip(pieces, widths, strict=True))
        for pieces in cut
    ]


METHOD = plugin.method("longest", "Hang every sequence on the longest one.", LongestOptions, align)
