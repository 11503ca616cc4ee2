"""A named sequence, and finding one by the name that a user typed."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from msadb.core.errors import InputError, NotFoundError

_MOST_SUGGESTED = 3


@dataclass(frozen=True, slots=True)
class Sequence:
    """A named sequence. Its `len` is its number of residues.

    Parameters
    ----------
    name
        The whole header, without the `>`.
    residues
        The letters in their original case, without gaps. They are checked when they are aligned
        or stored, not here.

    Examples
    --------
    >>> len(msadb.Sequence("HBA_HUMAN haemoglobin alpha", "VLSPADKTNV"))
    10
    """

    name: str
    residues: str

    def __len__(self) -> int:
        return len(self.residues)


def first_word(name: str) -> str:
    """The identifier part of a header."""
    words = name.split(maxsplit=1)
    return words[0] if words else ""


class NameIndex:
    """Matches a label to a whole header or, failing that, to a header's first word."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_header: dict[str, list[int]] = defaultdict(list)
        self._by_word: dict[str, list[int]] = defaultdict(list)
        for position, name in enumerate(names):
            self._by_header[name].append(position)
            self._by_word[first_word(name)].append(position)

    def matches(self, label: str) -> list[int]:
        """Every position that the label could mean."""
        return self._by_header.get(label) or self._by_word.get(label, [])

    def find(self, label: str) -> int:
        """The one position that the label means."""
        found = self.matches(label)
        if not found:
            raise NotFoundError(f"No sequence is named {label!r}. {self._advice(label)}")
        if len(found) > 1:
            raise InputError(
                f"{label!r} matches {len(found)} sequences. "
                "Give the whole header, or make the names unique."
            )
        return found[0]

    def _advice(self, label: str) -> str:
        wanted = label.casefold()
        holders = (first_word(name) for name in self._by_header if wanted in name.casefold())
        if wanted and (words := list(dict.fromkeys(islice(holders, _MOST_SUGGESTED)))):
            return f"Did you mean {' or '.join(map(repr, words))}?"
        example = next((f", such as {word!r}" for word in self._by_word), "")
        return f"Give a whole header or its first word{example}."
