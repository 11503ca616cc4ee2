"""The label that each format gives a row."""

import re
from collections.abc import Callable
from functools import partial

from msadb.core.alignment import Alignment
from msadb.core.sequence import first_word
from msadb.core.units import counted
from msadb.formats.labels import distinct_labels, numbered, safe_labels, unaccented
from msadb.formats.text import excerpt

SAFE_NAMES_ADVICE = "--names safe gives each row one plain label in every format."

_TREE_SYNTAX = "():;,[]'"  # Programs that build trees refuse these in names.
# Columns are counted in bytes by some programs and in characters by others, so only ASCII is safe.
_NOT_A_WORD = re.compile(r"[^!-~]|^[#>]|^/(?=/)")


def _one_word(
    names: list[str], longest: int = 255, forbidden: str = "", forbidden_first: str = ""
) -> list[str]:
    underscores = str.maketrans(dict.fromkeys(forbidden, "_"))

    def spelled(name: str) -> str:
        words = (_NOT_A_WORD.sub("_", unaccented(word)) or "_" for word in name.split())
        text = " ".join(words).translate(underscores)
        return "_" + text[1:] if not text or text[0] in forbidden_first else text

    return distinct_labels(names, spelled, longest)


# By format or by the value of `--names`. The other formats keep whole headers.
_LABELLERS: dict[str, Callable[[list[str]], list[str]]] = {
    "clustal": _one_word,
    "stockholm": _one_word,
    "vcf": partial(_one_word, forbidden=","),
    "msf": partial(_one_word, forbidden="!"),
    "phylip": partial(_one_word, forbidden=_TREE_SYNTAX),
    "phylip-strict": partial(_one_word, longest=10, forbidden=_TREE_SYNTAX),
    "distance": partial(_one_word, forbidden=_TREE_SYNTAX, forbidden_first="=+-@"),
    "nexus": partial(numbered, key=lambda name: name.casefold().replace("_", " ")),
    "newick": numbered,
    "safe": safe_labels,
    "short": partial(safe_labels, style="short"),
}


def row_labels(alignment: Alignment, style: str) -> list[str]:
    """Each row's label in a format, or under `--names`.

    Rows that were taken from a larger alignment get the labels that they have there.
    """
    if style not in _LABELLERS:
        return alignment.names
    labeller, origin = _LABELLERS[style], alignment.origin
    if origin is not None:
        labels = labeller(origin.names)
        chosen = [labels[row] for row in origin.rows.tolist()]
        if len(set(chosen)) == len(chosen):  # Else a row was taken twice.
            return chosen
    return labeller(alignment.names)


def one_word_names(alignment: Alignment, format: str, title: str) -> tuple[list[str], list[str]]:
    """The format's labels, and a notice if any name changed."""
    labels = row_labels(alignment, format)
    reason = f"{title} cannot hold every name as it is"
    return labels, renaming_notices(alignment.names, labels, reason)


def renaming_notices(names: list[str], labels: list[str], reason: str) -> list[str]:
    """One notice with an example, or none if the labels are the names."""
    changed = [(name, label) for name, label in zip(names, labels, strict=True) if name != label]
    if not changed:
        return []
    name, label = next((pair for pair in changed if first_word(pair[0]) != pair[1]), changed[0])
    return [
        f"{reason}: {counted(len(changed), 'name')} changed, such as {excerpt(name)} to "
        f"{excerpt(label)}. {SAFE_NAMES_ADVICE} --name-map FILE lists the labels."
    ]


def length_notices(labels: list[str], longest: int, program: str, style: str) -> list[str]:
    """A notice if a program that reads this format would refuse a label for its length."""
    label = max(labels, key=len)
    if len(label) <= longest:
        return []
    return [
        f"{program} names of over {longest} characters, such as {excerpt(label)}. "
        f"--names {style} shortens them."
    ]
