"""Any spelling of a file gives the clean result."""

import bz2
import gzip
import random

import pytest

from msadb.core.sequence import Sequence
from msadb.formats.annotations import bind_annotations, read_annotations
from msadb.formats.newick import parse_newick
from msadb.formats.text import read_text
from tests.formats.examples import ANNOTATION_FILES, PAIR, SEQUENCE_FILES, TREES, pairs_in

SEQUENCES = [Sequence(*pair) for pair in PAIR]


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


def bound(path):
    return bind_annotations(read_annotations(path).entries, SEQUENCES)[0]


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


@pytest.mark.parametrize("content", TREES.values())
def test_spellings_of_trees(saved, content):
    chance = random.Random(1)
    for _ in range(40):
        assert parse_newick(read_text(saved(respelled(content, chance)))) == parse_newick(content)
