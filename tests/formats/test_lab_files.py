import gzip
import io

import numpy as np
import pytest
from Bio import SeqIO

from msadb.core.errors import InputError
from msadb.formats import limits
from msadb.formats.annotations import bind_annotations, read_annotations
from msadb.formats.quality import good_stretch
from msadb.formats.read import read_sequences
from msadb.formats.text import read_text
from tests.formats.examples import pairs_in
from tests.formats.lab_files import LAB_FILES, RESIDUES, SHEETS, mmcif, pdb, rezipped, workbook


def spans(path):
    bound, _ = bind_annotations(read_annotations(path).entries, read_sequences(path).sequences)
    return [(segment.start + 1, segment.end, segment.type) for segment in bound[0]]


def test_a_trace_is_whole_unless_it_is_trimmed(saved):
    path = saved(gzip.compress(LAB_FILES["abi"]))
    record = SeqIO.read(io.BytesIO(LAB_FILES["abi"]), "abi")
    assert pairs_in(path) == [(record.id, str(record.seq))] == [("clone7", "NNACGTACGTACGTNN")]
    assert "poor ends, 4 of its 16 bases" in read_sequences(path).notices[0]
    (trimmed,) = read_sequences(path, trim_quality=20).sequences
    assert trimmed.name == "clone7 [trim-quality=20] [kept=3..14]"
    assert trimmed.residues == "ACGTACGTACGT"


def test_fastq_is_trimmed(saved):
    path = saved("@a\nACGTAC\n+\n#5II5#\n@b\nACG\n+\nIII\n@c\nAC\n+\n##\n")
    read = read_sequences(path, trim_quality=20)
    assert [sequence.residues for sequence in read.sequences] == ["CGTA", "ACG", ""]
    assert "cut 4 of 11 bases" in read.notices[0]


def test_the_kept_stretch_is_the_best_of_all():
    for qualities in np.random.default_rng(0).integers(0, 45, (50, 20)):
        gains = 0.01 - 10.0 ** (qualities / -10)
        best = max(gains[start:end].sum() for end in range(21) for start in range(end + 1))
        assert gains[slice(*good_stretch(qualities, 20))].sum() == pytest.approx(best, abs=1e-6)


def test_snapgene_has_its_topology_and_features(saved):
    path = saved(LAB_FILES["snapgene"], "pUC.dna")
    assert pairs_in(path) == [("pUC [topology=circular]", "ACGTACGTACGT")]
    expected = [(1, 3, "CDS:ori"), (2, 5, "CDS:lacZ"), (7, 7, "CDS:site"), (11, 12, "CDS:ori")]
    assert spans(path) == expected


@pytest.mark.parametrize(
    ("deposited", "observed", "numbers", "helix", "strand", "expected"),
    [
        (RESIDUES, "KVLEEFQPR", "7 8 8A 9 10 11 12 13 14", "7 8A", "11 13", [2, 4, 7, 9]),
        (RESIDUES, "MKVQPRI", "-1 0 1 50 51 52 53", "-1 1", "51 53", [1, 3, 9, 11]),
        # Only the numbers tell which of the alanines have atoms.
        ("KAAAAAAAAW", "KAAAAW", "1 2 5 6 9 10", "5 6", "9 10", [5, 6, 9, 10]),
        (RESIDUES, "VLEEFQ", "3 4 5 6 7 8", "2 4", "7 9", [2, 4, 7, 9]),
        ("", "MKVLEEF", "1 2 2A 2B 9 10 11", "2 2B", "9 11", [2, 4, 5, 7]),
    ],
)
def test_segments_follow_the_numbering(
    saved, deposited, observed, numbers, helix, strand, expected
):
    path = saved(pdb(deposited, observed, numbers, helix.split(), strand.split()))
    assert pairs_in(path) == [("1ABC_A", deposited or observed)]
    assert spans(path) == [(*expected[:2], "helix"), (*expected[2:], "strand")]


def test_a_model_without_a_code_is_named_by_its_file(saved):
    path = saved(pdb("", "MKV", "1 2 3", "12", "33", code=""), "ranked_0.pdb")
    assert pairs_in(path) == [("ranked_0_A", "MKV")]


@pytest.mark.parametrize("deposited", [True, False])
def test_mmcif(saved, deposited):
    path = saved(mmcif(RESIDUES, deposited))
    assert pairs_in(path) == [("1ABC_B", RESIDUES)]
    assert spans(path) == [(2, 5, "helix"), (7, 9, "strand")]


def test_structures_with_missing_parts_are_refused(saved):
    with pytest.raises(InputError, match="SEQRES lists 11 residues of chain 'A'"):
        read_sequences(saved(LAB_FILES["pdb"].replace(b" ILE SER", b" ILE")))
    with pytest.raises(InputError, match="a row of _atom_site has too few"):
        read_sequences(saved(LAB_FILES["mmcif"][:-5]))


def test_a_workbook_gives_every_sheet_that_fits(saved):
    path = saved(LAB_FILES["xlsx"])
    assert pairs_in(path) == [("17", RESIDUES), ('a "b", c', "MKILEFQRIS")]
    assert "without sequences: 'Notes'" in read_sequences(path).notices[0]
    assert spans(path) == [(2, 5, "helix")]
    with pytest.raises(InputError, match="several sheets"):
        read_text(path)
    assert read_text(saved(workbook({"one": [["a", 2.5]]}))) == "a\t2.5\n"
    with pytest.raises(InputError, match="sheet 'March', line 7"):
        read_sequences(saved(workbook({"March": [*SHEETS["March"], ["x", "MK%V"]]})))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda xml: xml + b" " * 2_000_000, "limit for a workbook"),
        (lambda xml: xml.replace(b'<row r="4"', b'<row r="999999999"'), "limit for a workbook"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "XML entities"),
    ],
)
def test_workbooks_that_swell_are_refused(saved, monkeypatch, change, cause):
    monkeypatch.setattr(limits, "MAX_DOCUMENT_BYTES", 1_000_000)
    monkeypatch.setattr(limits, "MAX_WORKBOOK_CELLS", 1000)
    with pytest.raises(InputError, match=cause):
        read_sequences(saved(rezipped(LAB_FILES["xlsx"], "sheet2.xml", change)))


@pytest.mark.parametrize(
    ("kind", "limit"),
    [
        *((kind, "MAX_SEQUENCE_LENGTH") for kind in LAB_FILES),
        *((kind, "MAX_DOCUMENT_BYTES") for kind in ("abi", "snapgene", "xlsx")),
        *((kind, "MAX_SEGMENTS") for kind in ("pdb", "mmcif", "snapgene")),
        ("rtf", "MAX_RICH_TEXT_BYTES"),
        ("mmcif", "MAX_STRUCTURE_VALUES"),
        ("pdb", "MAX_STRUCTURE_RESIDUES"),
    ],
)
def test_the_limits_hold(saved, monkeypatch, kind, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="limit of 1 "):
        read_sequences(saved(LAB_FILES[kind]))


def test_rich_text(saved):
    assert pairs_in(saved(LAB_FILES["rtf"])) == [("café α", RESIDUES)]


def test_a_folder_stands_for_its_sequence_files(saved, tmp_path):
    saved(LAB_FILES["abi"], "b.ab1")
    saved(">a\nACGT\n", "a.txt")
    saved("Well,Status\nA1,OK\n", "plate.csv")
    saved(b"\0\0\1", ".DS_Store")
    read = read_sequences(tmp_path)
    assert [sequence.name for sequence in read.sequences] == ["a", "clone7"]
    assert "skipped 1 item without sequences: 'plate.csv'" in read.notices[0]
    saved(LAB_FILES["abi"][:50], "c.ab1")
    with pytest.raises(InputError, match=r"c\.ab1: this Sanger trace is damaged"):
        read_sequences(tmp_path)
