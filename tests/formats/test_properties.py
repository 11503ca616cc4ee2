"""Any spelling of a file gives the clean result, and any damage a result or an InputError."""

import bz2
import gzip
import random
import re

import pytest

from msadb.core.alphabet import RESIDUE_LETTERS
from msadb.core.errors import InputError
from msadb.core.sequence import Sequence
from msadb.formats.annotations import ANNOTATION_FORMATS, bind_annotations, read_annotations
from msadb.formats.newick import parse_newick
from msadb.formats.read import INPUT_FORMATS, read_alignment, read_sequences
from msadb.formats.text import read_text
from tests.formats.examples import ANNOTATION_FILES, PAIR, SEQUENCE_FILES, pairs_in

SEQUENCES = [Sequence(*pair) for pair in PAIR]
TREES = [
    "((a:1,'b''s':2e-1)x:0.5[&note],\nc:3,d);\n",
    "#NEXUS\nbegin trees;\ntranslate 1 a, 2 'b c';\ntree t = [&U] (1:1,2:2);\nend;\n",
]
DEBRIS = [*"\n\n\t ,;:'\"[](){}>@#*-.=/0\0é²٣", "999999999", "9" * 5000, "-1", "nan", "//\n"]


def respelled(content, chance, *, title=True):
    lines = content.splitlines()
    if chance.random() < 0.4:
        lines = [line + chance.choice(["", " ", "  "]) for line in lines]
    if chance.random() < 0.4:
        lines = [part for line in lines for part in [line] + [""] * (chance.random() < 0.3)]
    if title and chance.random() < 0.4:
        lines.insert(0, chance.choice(["Sequences from the café", "# exported today", ""]))
    ending = chance.choice(["\n", "\r\n", "\r"])
    encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
    data = (ending.join(lines) + ending * chance.randrange(3)).encode(encoding)
    return chance.choice([bytes, gzip.compress, bz2.compress])(data)


def damaged(content, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(content) + 1)
        lines = content.splitlines(keepends=True) or [""]
        line = chance.choice(lines)
        content = chance.choice(
            [
                content[:start],
                content[:start] + content[start + chance.randint(1, 9) :],
                content[:start] + chance.choice(DEBRIS) + content[start:],
                content[:start] + chance.choice(DEBRIS) + content[start + 1 :],
                content.replace(line, "", 1),
                content.replace(line, line * 2, 1),
            ]
        )
    return content


def bound(path, format=None):
    return bind_annotations(read_annotations(path, format).entries, SEQUENCES)[0]


def refused(read, *arguments):
    try:
        read(*arguments)
    except InputError:
        return True
    return False


@pytest.mark.parametrize("format", SEQUENCE_FILES)
def test_spellings_of_sequence_files(saved, format):
    chance, content = random.Random(format), SEQUENCE_FILES[format]
    clean = pairs_in(saved(content))
    for _ in range(40):
        assert pairs_in(saved(respelled(content, chance, title=format != "json"))) == clean


@pytest.mark.parametrize("name", ANNOTATION_FILES)
def test_spellings_of_annotation_files(saved, name):
    chance, content = random.Random(name), ANNOTATION_FILES[name]
    clean = bound(saved(content, name))
    for _ in range(40):
        assert bound(saved(respelled(content, chance), name)) == clean


@pytest.mark.parametrize("content", TREES)
def test_spellings_of_trees(saved, content):
    chance = random.Random(1)
    for _ in range(40):
        assert parse_newick(read_text(saved(respelled(content, chance)))) == parse_newick(content)


@pytest.mark.parametrize("format", SEQUENCE_FILES)
def test_damaged_sequence_files(saved, format):
    def read(path, format):
        for sequence in read_sequences(path, format).sequences:
            assert sequence.name
            assert re.fullmatch(f"[{RESIDUE_LETTERS}]*", sequence.residues)
        assert read_alignment(path, format, reference=True).alignment.layout.is_valid()

    chance = random.Random(format)
    formats = [None, None, format, chance.choice(list(INPUT_FORMATS))]
    paths = (saved(damaged(SEQUENCE_FILES[format], chance)) for _ in range(150))
    assert sum(refused(read, path, chance.choice(formats)) for path in paths)


@pytest.mark.parametrize("name", [*ANNOTATION_FILES, "genbank", "uniprot"])
def test_damaged_annotation_files(saved, name):
    def read(path, format):
        for position, segments in bound(path, format).items():
            for segment in segments:
                assert 0 <= segment.start < segment.end <= len(SEQUENCES[position])
                assert 1 <= segment.weight <= 10

    chance, content = random.Random(name), (ANNOTATION_FILES | SEQUENCE_FILES)[name]
    formats = [None] * 30 + list(ANNOTATION_FORMATS)
    paths = (saved(damaged(content, chance), name) for _ in range(150))
    assert sum(refused(read, path, chance.choice(formats)) for path in paths)


@pytest.mark.parametrize("content", TREES)
def test_damaged_trees(content):
    chance = random.Random(2)
    assert sum(refused(parse_newick, damaged(content, chance)) for _ in range(1000))
