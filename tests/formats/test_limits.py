import gzip
import os
import subprocess
import sys

import pytest

from msadb.core.errors import InputError, TooLargeError
from msadb.formats import limits
from msadb.formats.annotations import read_annotations
from msadb.formats.newick import parse_newick
from msadb.formats.read import clean_sequences, read_alignment, read_sequences
from tests.formats.examples import ANNOTATION_FILES, SEQUENCE_FILES, random_alignment, written
from tests.formats.lab_files import LAB_FILES

CAPPED_READER = """
import pathlib, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
from msadb.core.errors import InputError
from msadb.formats.read import read_sequences
for name in sys.argv[1:]:
    try:
        read_sequences(pathlib.Path(name))
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_bombs_are_refused_within_a_gigabyte(saved):
    bombs = {
        "line of more than": (b">a\n", b"A" * 10**6),
        "residues": (b">a\n", (b"A" * 99 + b"\n") * 10**4),
        "500 MB": (b"", b">a\n" + b"A" * 10**6 + b"\n"),
        "20,000,000 lines": (b"", b"\n" * 10**6),
    }
    paths = [
        saved(gzip.compress(start) + gzip.compress(filling, 1) * 2000, f"bomb{number}")
        for number, (start, filling) in enumerate(bombs.values())
    ]
    messages = subprocess.check_output(
        [sys.executable, "-c", CAPPED_READER, *paths],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        text=True,
    )
    for cause, message in zip(bombs, messages.splitlines(), strict=True):
        assert cause in message


@pytest.mark.parametrize("format", SEQUENCE_FILES)
@pytest.mark.parametrize(
    ("limit", "enough"), [("MAX_RECORDS", 2), ("MAX_SEQUENCE_LENGTH", 12), ("MAX_HEADER_LENGTH", 3)]
)
def test_every_reader_keeps_the_limits(saved, monkeypatch, format, limit, enough):
    monkeypatch.setattr(limits, limit, enough - 1)
    with pytest.raises(InputError, match=f"limit of {enough - 1} "):
        read_sequences(saved(SEQUENCE_FILES[format]))


def test_records_from_memory_may_reach_a_limit_but_not_pass_it(monkeypatch):
    monkeypatch.setattr(limits, "MAX_RECORDS", 2)
    assert len(clean_sequences([("a", "A")] * 2, "the list").sequences) == 2
    with pytest.raises(InputError, match="limit of 2 sequences"):
        clean_sequences(iter(lambda: ("a", "A"), None), "the endless list")


def test_the_limits_of_trees_segments_and_a3m(saved, monkeypatch):
    for limit in "MAX_TREE_DEPTH", "MAX_SEGMENTS", "MAX_ALIGNMENT_CELLS":
        monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="limit of 1 levels"):
        parse_newick("((a,b),c);")
    with pytest.raises(InputError, match="limit of 1 cells"):
        read_alignment(saved(SEQUENCE_FILES["a3m"]))
    for name, content in ANNOTATION_FILES.items():
        with pytest.raises(InputError, match="limit of 1 segments"):
            read_annotations(saved(content, name))


@pytest.mark.parametrize("format", ["clustal", "stockholm", "msf", "phylip", "nexus", "embl"])
def test_many_lines_are_refused_sooner_if_they_are_short(saved, monkeypatch, format):
    path = saved(SEQUENCE_FILES[format])
    monkeypatch.setattr(limits, "MAX_SHORT_LINES", 3)
    with pytest.raises(InputError, match="limit of 3 short lines"):
        read_sequences(path)
    monkeypatch.setattr(limits, "SHORT_LINE_LENGTH", 5)
    assert len(read_sequences(path).sequences) == 2
    monkeypatch.setattr(limits, "MAX_PARSED_LINES", 4)
    monkeypatch.setattr(limits, "MAX_REPARSED_LINES", 4)
    with pytest.raises(InputError, match="limit of 4 lines"):
        read_sequences(path)


def test_segments_are_counted_before_any_is_parsed(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SEGMENTS", 2)
    assert read_annotations(saved("track name=a1\n# 1 2\n" + "one\t1\t5\n" * 2, "a.bed")).entries
    with pytest.raises(InputError, match="limit of 2 segments"):
        read_annotations(saved("backwards\t5\t1\n" * 3, "a.bed"))


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("one.ss2", "MAX_STRUCTURES"),
        ("one.dssp", "MAX_STRUCTURES"),
        ("a.sto", "MAX_STRUCTURES"),
        ("other.horiz", "MAX_STRUCTURE_RESIDUES"),
        ("a.xml", "MAX_SYNTAX_MARKS"),
    ],
)
def test_the_limits_of_structures(saved, monkeypatch, name, limit):
    monkeypatch.setattr(limits, limit, 0)
    with pytest.raises(InputError, match="limit of 0 "):
        read_annotations(saved(ANNOTATION_FILES[name], name))


def test_the_limits_of_stems_and_of_helix_records(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STRUCTURE_RESIDUES", 9)
    with pytest.raises(InputError, match="limit of 9 residues"):
        read_sequences(saved(LAB_FILES["vienna"]))
    rows = "".join(f"{name} GGAAACC\n#=GR {name} SS ((...))\n" for name in "ab")
    read = read_sequences(saved(f"# STOCKHOLM 1.0\n{rows}//\n"))
    assert not read.annotations and "left out the SS lines" in read.notices[0]
    monkeypatch.setattr(limits, "MAX_SEGMENTS", 2)
    helix = b"HELIX    1   1 ALA A  500  ALA A  509  1\n"
    with pytest.raises(InputError, match="limit of 2 segments"):
        read_sequences(saved(helix + LAB_FILES["pdb"]))


def test_notices_do_not_pile_up(saved):
    notices = read_annotations(saved("some more words\n" * 500 + "one 2 5 H\n")).notices
    assert len(notices) == limits.MAX_NOTICES + 1


@pytest.mark.parametrize(
    ("format", "limit"),
    [("html", "MAX_HTML_RESIDUES"), ("svg", "MAX_SVG_CELLS"), ("identity", "MAX_MATRIX_ROWS")],
)
def test_output_that_nothing_could_open_is_refused(monkeypatch, format, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(TooLargeError):
        written(random_alignment(0), format)
