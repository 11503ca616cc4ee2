import csv
import io
import json
import re
import subprocess
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from Bio import AlignIO
from Bio.Seq import Seq
from Bio.SeqUtils.CheckSum import gcg

from msadb.core.alignment import Alignment
from msadb.core.alphabet import AMINO_ACIDS, Alphabet
from msadb.core.colours import residue_colours
from msadb.core.errors import InputError
from msadb.core.segment import Segment
from msadb.core.tree import Tree
from msadb.formats import columns
from msadb.formats.figure_style import FigureStyle
from msadb.formats.newick import parse_newick
from msadb.formats.read import read_alignment
from msadb.formats.write import OUTPUT_FORMATS, choose_format, write_alignment
from msadb.formats.writers import matrices
from tests.formats.examples import random_alignment, written
from tests.parts import program

BIOPYTHON_NAMES = {
    "fasta": "fasta", "clustal": "clustal", "stockholm": "stockholm", "phylip": "phylip-relaxed",
    "phylip-strict": "phylip", "nexus": "nexus", "msf": "msf",
}  # fmt: skip
AWKWARD_NAMES = [
    "same name", "same name", "same_2", "Müller 中", "#=GC x", "//", "it's (a:b); [c]",
    "<script>&\"\x1b", "=cmd|x", "1", "a_very_long_name_1", "a_very_long_name_2", "CLUSTAL",
]  # fmt: skip


def with_tracks(alignment):
    return replace(
        alignment,
        confidence=np.linspace(0, 1, alignment.width, dtype=np.float32),
        residue_confidence=np.resize(np.uint8([0, 128, 255]), len(alignment.layout.columns)),
        segments=((Segment(1, 3, "helix"), Segment(0, 4, "<b>", 2.5)),)
        + ((),) * (len(alignment) - 1),
    )


def small(*rows, alphabet=Alphabet.PROTEIN):
    return Alignment.from_rows(zip("abcdef", rows, strict=False), alphabet)


@pytest.mark.parametrize("format", BIOPYTHON_NAMES)
@pytest.mark.parametrize("names", [None, AWKWARD_NAMES])
@pytest.mark.parametrize("letters", [AMINO_ACIDS + "acdeX*?", "ACGUacguNR"])
def test_biopython_and_msadb_read_back_the_same(saved, format, names, letters):
    alignment = with_tracks(random_alignment(1, len(names or "abcdef"), 131, letters, names))
    text, notices = written(alignment, format)
    theirs = AlignIO.read(io.StringIO(text), BIOPYTHON_NAMES[format])
    ours = read_alignment(saved(text)).alignment
    assert [str(record.seq) for record in theirs] == ours.rows == alignment.rows
    assert bool(notices) == (ours.names != alignment.names)
    if names is None or format == "fasta":
        assert ours.names == alignment.names
    else:
        assert len(set(ours.names)) == len({record.id for record in theirs}) == len(names)


@pytest.mark.parametrize("format", [name for name in OUTPUT_FORMATS if name != "vcf"])
@pytest.mark.parametrize("rows", [["M"], ["MKE", "---"], ["", ""]])
def test_the_smallest_alignments_can_be_written(format, rows):
    tree = Tree(np.array([[0, 1]][: len(rows) - 1], np.int32).reshape(-1, 2), np.ones(3))
    stream = io.BytesIO()
    write_alignment(replace(small(*rows), tree=tree), stream, format)
    assert stream.getvalue().endswith(b"IEND\xaeB`\x82" if format == "png" else b"\n")


@pytest.mark.parametrize("format", ["clustal", "msf", "a2m", "consensus", "identity", "svg"])
def test_output_does_not_depend_on_the_size_of_blocks(monkeypatch, format):
    alignment = random_alignment(2, 9, 250)
    whole = written(alignment, format)
    monkeypatch.setattr(columns, "_CELLS_PER_BLOCK", 500)
    monkeypatch.setattr(matrices, "_PAIRS_PER_BLOCK", 20)
    monkeypatch.setattr(matrices, "_COLUMNS_PER_BLOCK", 7)
    assert written(alignment, format) == whole


@pytest.mark.parametrize("format", ["stockholm", "a2m", "a3m", "clustal", "phylip-strict"])
def test_hmmer_reads_back_every_residue(saved, tmp_path, format):
    alignment = with_tracks(random_alignment(3, len(AWKWARD_NAMES), names=AWKWARD_NAMES))
    if format in ("a2m", "a3m"):  # These keep whole headers, and HMMER needs unique first words.
        alignment = random_alignment(3)
    dialect = {"a3m": "a2m", "phylip-strict": "phylip"}.get(format, format)
    options = ["--amino", "--informat", dialect, "-O", tmp_path / "back", tmp_path / "model"]
    hmmbuild = program("hmmbuild", "Install the package hmmer.")
    command = [hmmbuild, "--cpu", "1", "--EmN", "2", "--EvN", "2", "--EfN", "2", *options]
    subprocess.run(
        [*command, saved(written(alignment, format)[0])], check=True, capture_output=True
    )
    back = read_alignment(tmp_path / "back").alignment
    assert [item.residues.upper() for item in back.sequences] == [
        item.residues.upper() for item in alignment.sequences
    ]


def test_a2m_and_a3m_mark_insertions(saved):
    alignment = small("M-KE-", "MLkEF", "--KEF")
    text, notices = written(alignment, "a2m")
    assert text.split()[1::2] == ["M.KE-", "MlKEF", "-.KEF"]
    assert "changed the case in 1 sequence" in notices[0]
    text, _ = written(alignment, "a3m")
    assert text.split()[1::2] == ["MKE", "MlKEf", "-KEf"]
    assert read_alignment(saved(text)).alignment.layout == alignment.layout


def test_a_stop_is_never_an_insertion(saved):
    alignment = small("ME--", "MEF*", "ME--")
    assert read_alignment(saved(written(alignment, "a3m")[0])).alignment.layout == alignment.layout


def test_stockholm_carries_confidence_structure_and_descriptions():
    alignment = Alignment.from_rows([("a the first", "MK-VE"), ("b", "MKLVE")], Alphabet.PROTEIN)
    text, notices = written(with_tracks(alignment), "stockholm")
    back = AlignIO.read(io.StringIO(text), "stockholm")
    assert (back[0].description, notices) == ("the first", [])
    assert back[0].letter_annotations == {
        "posterior_probability": "05.*0",
        "secondary_structure": "CH.HC",
    }
    assert re.search(r"#=GC PP_cons +0358\*\n", text)


def test_clustal_marks_conservation():
    text, _ = written(small("MIcW-", "mLSK-", "MVAWE"), "clustal")
    assert text.splitlines()[-1][16:] == "*:.  "


def test_msf_checksums_are_those_of_gcg():
    alignment = random_alignment(4)
    total, *checks = map(int, re.findall(r"Check: +(\d+)", written(alignment, "msf")[0]))
    assert checks == [gcg(Seq(row.replace("-", "."))) for row in alignment.rows]
    assert total == sum(checks) % 10_000


def test_nexus_declares_letters_that_its_datatype_lacks(saved):
    text, _ = written(small("MEUO", "MEFL"), "nexus")
    assert 'symbols="O U"' in text
    assert read_alignment(saved(text)).alignment.rows == ["MEUO", "MEFL"]


def test_json_has_everything(saved):
    alignment = with_tracks(random_alignment(5, len(AWKWARD_NAMES), names=AWKWARD_NAMES))
    text, _ = written(alignment, "json")
    document = json.loads(text)
    assert len(document["confidence"]) == document["columns"] == alignment.width
    assert document["sequences"][0]["confidence"][:3] == [0, 0.5, 1]
    assert document["sequences"][0]["segments"][0] == {
        "start": 2, "end": 3, "type": "helix", "weight": 10,
    }  # fmt: skip
    assert list(read_alignment(saved(text)).alignment) == list(alignment)


def test_the_tree_has_unique_leaves_or_is_missed():
    alignment = Alignment.from_rows([("a b", "M"), ("a b", "M")], Alphabet.PROTEIN)
    with pytest.raises(InputError, match="no guide tree"):
        written(alignment, "newick")
    text, notices = written(replace(alignment, tree=Tree(np.array([[0, 1]]), np.ones(3))), "newick")
    assert parse_newick(text).labels == ["", "a b", "a b_2"]
    assert notices


def test_matrices_agree_with_counting_by_hand():
    def identity(one, other):
        both = [(a, b) for a, b in zip(one.upper(), other.upper(), strict=True)]
        both = [(a, b) for a, b in both if a not in "-X" and b not in "-X"]
        return sum(a == b for a, b in both) / len(both)

    alignment = random_alignment(6, len(AWKWARD_NAMES), names=AWKWARD_NAMES)
    expected = np.array([[identity(a, b) for a in alignment.rows] for b in alignment.rows])
    titles, *table = csv.reader(io.StringIO(written(alignment, "identity")[0]), delimiter="\t")
    assert titles[1:] == [row[0] for row in table]
    assert "'=cmd|x" in titles
    assert np.allclose(np.float64([row[1:] for row in table]), 100 * expected, atol=0.006)
    count, *lines = written(alignment, "distance")[0].splitlines()
    assert int(count) == len(alignment)
    assert np.allclose(np.float64([line.split()[1:] for line in lines]), 1 - expected, atol=6e-5)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.rows = [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if dict(attributes).get("class") == "row":
            self.rows.append("")

    def handle_data(self, data):
        if self.rows:
            self.rows[-1] += data.strip("\n")


def test_the_page_shows_rows_and_tracks_and_runs_nothing():
    alignment = with_tracks(random_alignment(7, len(AWKWARD_NAMES), names=AWKWARD_NAMES))
    text, _ = written(alignment, "html", style=FigureStyle("colour-blind"))
    page = Page(text)
    assert page.rows[3:] == [name.replace("\x1b", "\\x1b") + row for name, row in alignment]
    assert not re.search(r"<script|src=|href=|url\(|@import", text)
    assert [tag["id"] for _, tag in page.tags if "checked" in tag] == ["colour-blind"]
    helix = next(tag for _, tag in page.tags if tag.get("title", "").startswith("helix 2–3"))
    assert f"--start:{alignment.layout.row(0)[1]};" in helix["style"]
    assert sum("height:" in tag.get("style", "") for _, tag in page.tags) == alignment.width


def test_the_figure_is_well_formed_and_shows_rows_and_tracks():
    alignment = with_tracks(random_alignment(8, len(AWKWARD_NAMES), 50, names=AWKWARD_NAMES))
    text, _ = written(alignment, "svg")
    groups = [
        "".join(item.text for item in group.findall("{*}text")) for group in ElementTree.XML(text)
    ]
    for sequence, row in zip(alignment.sequences, alignment.rows, strict=True):
        assert sequence.name.replace("\x1b", "\\x1b") + "1" + row + str(len(sequence)) in groups
    assert {"confidence10", "helix", "<b>"} <= set(groups)
    assert residue_colours(Alphabet.PROTEIN)["A"] in text


def test_the_format_comes_from_the_option_then_the_extension():
    assert choose_format(Path("a.aln"), "PHYLIP") == "phylip"
    assert choose_format(Path("a.STO.gz"), None) == choose_format(None, "sto") == "stockholm"
    assert choose_format(Path("a.out"), None) == choose_format(None, None) == "fasta"
    with pytest.raises(InputError, match=r"'docx'.*clustal"):
        choose_format(None, "docx")
