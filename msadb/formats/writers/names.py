"""Names for formats that cannot hold a whole header."""

import re
from collections.abc import Callable

from msadb.core.sequence import first_word
from msadb.core.units import counted
from msadb.formats.text import excerpt

TREE_SYNTAX = "():;,[]'"  # Programs that build trees refuse these in names.

# Columns are counted in bytes by some programs and in characters by others, so only ASCII is safe.
_NOT_A_WORD = re.compile(r"[^!-~]|^[#>]|^/(?=/)")


def one_word_names(
    names: list[str],
    format: str,
    *,
    longest: int = 255,
    forbidden: str = "",
    forbidden_first: str = "",
) -> tuple[list[str], list[str]]:
    """The first word of each header, made legal and unique; and a notice if any name changed."""
    underscores = str.maketrans(dict.fromkeys(forbidden, "_"))
    words = []
    for name in names:
        word = _NOT_A_WORD.sub("_", _unaccented(first_word(name))).translate(underscores)[:longest]
        words.append("_" + word[1:] if not word or word[0] in forbidden_first else word)
    labels = unique_names(words, names, longest)
    return labels, renaming_notices(names, labels, f"{format} cannot hold every name as it is")


def unique_names(
    wanted: list[str],
    originals: list[str],
    longest: int | None = None,
    key: Callable[[str], str] = str,
) -> list[str]:
    """`wanted`, with `_2`, `_3`... where a `key` repeats. An unchanged name has the first pick."""
    owners: dict[str, int] = {}
    for row in sorted(range(len(wanted)), key=lambda row: wanted[row] != originals[row]):
        owners.setdefault(key(wanted[row]), row)
    # Names that differ only where a suffix cuts them share a counter, to keep this linear.
    counters: dict[str, int] = {}
    labels = []
    for row, name in enumerate(wanted):
        label = name
        stem = key(name if longest is None else name[: longest - 7])
        while owners.setdefault(key(label), row) != row:
            counters[stem] = counters.get(stem, 1) + 1
            suffix = f"_{counters[stem]}"
            label = (name if longest is None else name[: longest - len(suffix)]) + suffix
        labels.append(label)
    return labels


def renaming_notices(names: list[str], labels: list[str], reason: str) -> list[str]:
    """One notice with an example, or none if the labels are the names."""
    changed = [(name, label) for name, label in zip(names, labels, strict=True) if name != label]
    if not changed:
        return []
    name, label = next((pair for pair in changed if first_word(pair[0]) != pair[1]), changed[0])
    return [
        f"{reason}: {counted(len(changed), 'name')} changed, such as {excerpt(name)} to "
        f"{excerpt(label)}. FASTA and JSON keep whole names."
    ]


def _unaccented(word: str) -> str:
    if word.isascii():
        return word
    import unicodedata

    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", word))
