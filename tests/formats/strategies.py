"""Hypothesis strategies for names, alignments, trees, annotations and damage."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from msadb.core.alignment import Alignment
from msadb.core.alphabet import RESIDUE_LETTERS, Alphabet
from msadb.core.segment import Segment
from msadb.core.tree import Tree

# What some format takes for syntax.
MARKS = [
    *" \t,;:'\"[](){}<>@#*-.=/\\|%!+_&é中\xa0\x0c\u2028",
    *("//", "..", "#=GS", "#NEXUS", "CLUSTAL", "MSF:", "Name:", "Len:", "LOCUS  ", "P1;", "ID   "),
    *("end;", "matrix", "name", "start", "end", "track a=", "1", "12", "ACGT", "a", "A", "nan"),
]
DEBRIS = [*MARKS, *"\n\r\0²٣", "\n\n", "//\n", "999999999", "9" * 5000, "-1", "1e999", "inf"]

_characters = st.characters(codec="utf-8", exclude_characters="\0\r\n\ufeff")
names = (
    st.one_of(st.text(_characters, max_size=15), st.lists(st.sampled_from(MARKS), max_size=4))
    .map(lambda parts: "".join(parts).strip())
    .filter(bool)
)
segment_types = st.sampled_from(["helix", "strand", "domain:Ig, C1", "=a", "a%20b", '"x" y', "é;#"])


@st.composite
def trees(draw, leaves):
    free, children = list(range(leaves)), []
    while len(free) > 1:
        children.append([free.pop(draw(st.integers(0, len(free) - 1))) for _ in range(2)])
        free.append(leaves + len(children) - 1)
    lengths = [draw(st.floats(0, 1e6)) for _ in range(2 * leaves - 1)]
    return Tree(np.array(children, np.int32).reshape(-1, 2), np.array(lengths))


@st.composite
def segments(draw, length):
    found = set()
    for _ in range(draw(st.integers(0, 3)) if length else 0):
        start = draw(st.integers(0, length - 1))
        end, weight = draw(st.integers(start + 1, length)), draw(st.integers(10, 100)) / 10
        found.add(Segment(start, end, draw(segment_types), weight))
    return tuple(sorted(found))


@st.composite
def alignments(draw, unique=False):
    """With a tree, confidence and segments. Widths lie around those at which lines wrap."""
    labels = draw(st.lists(names, min_size=1, max_size=5, unique=unique))
    width = draw(st.integers(1, 12) | st.sampled_from([49, 50, 51, 59, 60, 61, 121]))
    letters = draw(st.sampled_from(["ACGT", "acgun", "MKVLE", RESIDUE_LETTERS]))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    table = random.choice(list(letters), (len(labels), width))
    for row in table:
        row[random.random(width) < draw(st.sampled_from([0, 0.3, 0.9, 1]))] = "-"
    empty = np.flatnonzero((table == "-").all(axis=0))
    table[random.integers(len(labels), size=len(empty)), empty] = letters[0]
    alphabet = Alphabet.PROTEIN if "E" in letters else Alphabet.NUCLEOTIDE
    plain = Alignment.from_rows(zip(labels, map("".join, table), strict=True), alphabet)
    return replace(
        plain,
        tree=draw(trees(len(labels))),
        confidence=random.random(width),
        residue_confidence=random.integers(256, size=len(plain.layout.columns), dtype=np.uint8),
        segments=tuple(draw(segments(len(sequence))) for sequence in plain.sequences),
    )


@st.composite
def damaged(draw, content):
    """The bytes after one to three accidents."""
    for _ in range(draw(st.integers(1, 3))):
        lines = content.splitlines(keepends=True) or [b""]
        if draw(st.booleans()):
            start, length = draw(st.integers(0, len(content))), draw(st.integers(0, 9))
        else:
            line = draw(st.integers(0, len(lines) - 1))
            start, length = sum(map(len, lines[:line])), len(lines[line])
        before, piece, after = (
            content[:start],
            content[start : start + length],
            content[start + length :],
        )
        accident = draw(st.sampled_from(["cut", "drop", "debris", "bytes", "move", "repeat"]))
        if accident == "cut":
            content = before
        elif accident == "drop":
            content = before + after
        elif accident == "debris":
            content = before + draw(st.sampled_from(DEBRIS)).encode() + after
        elif accident == "bytes":
            content = before + draw(st.binary(min_size=1, max_size=4)) + after
        elif accident == "move":
            content = draw(st.sampled_from([piece + before + after, before + after + piece]))
        else:
            # Enough to show a cost that grows with the square of the size.
            times = draw(st.sampled_from([2, 2, 3, 100_000 // max(10, len(piece))]))
            content = before + piece * times + after
    return content
