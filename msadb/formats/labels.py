"""Unique labels for headers, which do not depend on the order of the rows.

A safe label has at most 30 letters, digits, underscores and dots, and a short one at most ten. It
is the header's first word, without accents. Where first words collide, it takes more of the header,
and if that is too long, the header's start and the part that sets it apart. Only what still
collides gets `_2`, `_3` and so on.

Labels are chosen for the whole run, so they do not depend on which rows are written. They can
differ between runs that hold different headers.
"""

import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

# A label that takes more than the first word stops here, since codeml refuses long ones.
_LONGEST_EXTENDED = 50
_SAFE_LENGTHS = {"safe": 30, "short": 10}
_UNSAFE = re.compile(r"[^A-Za-z0-9_.]+")
_REST_OF_WORD, _REST_OF_FIELD = re.compile(r" ?[^ ]*"), re.compile(r"[^A-Za-z0-9]*[A-Za-z0-9]*")
_WITHOUT_DECOMPOSITION = str.maketrans(
    dict(zip("øØłŁđĐðÐı", "oOlLdDdDi", strict=True))
    | {"ß": "ss", "æ": "ae", "Æ": "Ae", "œ": "oe", "Œ": "Oe", "þ": "th", "Þ": "Th"}
)


def safe_labels(names: list[str], style: str = "safe") -> list[str]:
    """Labels of letters, digits, `_` and `.`, that differ in more than case.

    >>> safe_labels(["Mus musculus", "Mus spretus", "sp|P69905|HBA_HUMAN Hemoglobin", "12"])
    ['Mus_musculus', 'Mus_spretus', 'sp_P69905_HBA_HUMAN', 'n12']
    """

    def spelled(name: str) -> str:
        words = unaccented(name).translate(_WITHOUT_DECOMPOSITION).split()
        text = " ".join(filter(None, (_UNSAFE.sub("_", word).strip("_.") for word in words)))
        # codeml and Nexus take a bare number for a row's position.
        return f"n{text}" if text.partition(" ")[0][:10].isdigit() else text or "seq"

    return distinct_labels(names, spelled, _SAFE_LENGTHS[style], str.lower)


def distinct_labels(
    names: list[str], spelled: Callable[[str], str], longest: int, key: Callable[[str], str] = str
) -> list[str]:
    """A label for each header, made of its legal ASCII words, which `spelled` joins by spaces.

    A header gets the first of these whose `key` is its alone: its first word; its words up to the
    one that tells it from all others; its start with the part that does. The rest are numbered.
    """
    texts = {name: spelled(name) for name in names}
    labels: dict[str, str] = {}
    taken: set[str] = set()

    def settle(wanted: dict[str, str]) -> None:
        counts = Counter(map(key, wanted.values()))
        for name, label in wanted.items():
            if counts[key(label)] == 1 and key(label) not in taken:
                labels[name] = label
                taken.add(key(label))

    def unsettled() -> list[str]:
        return [name for name in texts if name not in labels]

    words = {name: text.partition(" ")[0][:longest] for name, text in texts.items()}
    settle({name: name for name in texts if words[name] == name})
    settle({name: words[name] for name in unsettled()})
    if unsettled():
        shared = _shared_lengths([key(text) for text in texts.values()])
        room = min(longest, _LONGEST_EXTENDED)

        def start(name: str, rest: re.Pattern[str]) -> str:
            text = texts[name]
            end = rest.match(text, shared[key(text)])
            return text[: end.end() if end else None].replace(" ", "_")

        settle({name: start(name, _REST_OF_WORD)[:room] for name in unsettled()})
        settle({name: _abridged(start(name, _REST_OF_FIELD), room) for name in unsettled()})
    order = sorted(range(len(names)), key=lambda row: (names[row] not in labels, names[row]))
    wanted = [labels.get(names[row]) or words[names[row]] for row in order]
    by_row = dict(zip(order, numbered(wanted, longest, key), strict=True))
    return [by_row[row] for row in range(len(names))]


def numbered(
    wanted: list[str], longest: int | None = None, key: Callable[[str], str] = str
) -> list[str]:
    """`wanted`, with `_2`, `_3`... where a `key` repeats."""
    owners: dict[str, int] = {}
    for row, name in enumerate(wanted):
        owners.setdefault(key(name), row)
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


def unaccented(text: str) -> str:
    """The text without the accents that Unicode can take off a letter."""
    if text.isascii():
        return text
    import unicodedata

    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


def _shared_lengths(texts: list[str]) -> dict[str, int]:
    """For each ASCII text, the longest start that it shares with a different one."""
    shared = dict.fromkeys(sorted(texts), 0)
    for first, second in pairwise(list(shared)):
        size = min(len(first), len(second))
        differing = int.from_bytes(first[:size].encode()) ^ int.from_bytes(second[:size].encode())
        shared[second] = size - (differing.bit_length() + 7) // 8
        shared[first] = max(shared[first], shared[second])
    return shared


def _abridged(text: str, longest: int) -> str:
    """The start of a text and its last field, or as much of that field's end as fits."""
    if len(text) <= longest:
        return text
    field = re.split(r"[^A-Za-z0-9]", text[3 - longest :])[-1]
    return f"{text[: longest - len(field) - 1].rstrip('_')}_{field}"
