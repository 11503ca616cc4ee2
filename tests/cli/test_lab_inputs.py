"""Folders, structures, traces, code pages and figures, through the real entry point."""

from pathlib import Path

import pytest

import msadb
from tests.formats.lab_files import LAB_FILES, mmcif


def test_structures_bring_their_segments(cli):
    Path("models").mkdir()
    Path("models/one.pdb").write_bytes(LAB_FILES["pdb"])
    Path("models/copy.pdb").write_bytes(LAB_FILES["pdb"])
    Path("models/two.cif").write_text(mmcif("MKILEFQRIS"))
    Path("models/notes.txt").write_text("Solved in March\n")
    assert cli("align models --json")["annotated_sequences"] == 3
    assert "'notes.txt'" in cli("add p models")
    assert "1ABC_B\t2\t5\thelix" in cli("annotations p -f table")


def test_trimming_and_the_encoding_are_options(cli):
    Path("read.ab1").write_bytes(LAB_FILES["abi"])
    Path("names.csv").write_bytes("name,sequence\n사람,ACGTACGT\n".encode("euc-kr"))
    Path("parts.csv").write_bytes("name,start,end,type\n사람,2,4,exon\n".encode("euc-kr"))
    options = "read.ab1 names.csv --trim-quality 20 --encoding euc-kr"
    rows = cli(f"align {options} -a parts.csv --json")["alignment"]
    assert [row["name"] for row in rows] == ["clone7 [trim-quality=20] [kept=3..14]", "사람"]
    assert "cut 4 of 16 bases" in cli(f"add p {options}")
    assert "1 segment on 1 sequence" in cli("annotate p parts.csv --encoding euc-kr")
    Path("rows.fa").write_bytes(">사람\nAC-T\n>b\nACGT\n".encode("euc-kr"))
    cli("import q rows.fa --encoding euc-kr")
    assert ">사람" in cli("export q")
    assert cli("score q --reference rows.fa --encoding euc-kr --json")["reference_rows"] == 2


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_python_reads_as_the_command_does(tmp_path):
    (tmp_path / "a.ab1").write_bytes(LAB_FILES["abi"])
    (tmp_path / "b.csv").write_bytes("name,sequence\n사람,ACGTACGT\n".encode("euc-kr"))
    (tmp_path / "c.dna").write_bytes(LAB_FILES["snapgene"])
    alignment = msadb.align(read := msadb.read(tmp_path, encoding="euc-kr", trim_quality=20))
    assert alignment.names[:2] == ["clone7 [trim-quality=20] [kept=3..14]", "사람"]
    assert alignment.segments[2] and msadb.align(read[:2]).segments is None
    with pytest.raises(msadb.InputError, match="from 0 to 93"):
        msadb.read(tmp_path, trim_quality=0.2)
    (tmp_path / "parts.csv").write_bytes("name,start,end,type\n사람,2,4,exon\n".encode("euc-kr"))
    with msadb.connect(tmp_path / "store.sqlite") as workspace:
        workspace.add("p", read)
        assert workspace.annotate("p", tmp_path / "parts.csv", encoding="euc-kr").sets[0].segments


def test_figures_and_their_options(cli):
    Path("pair.fa").write_text(">a\nMKVLAWEEDQ\n>b\nMKVLWEEDQ\n")
    assert "cannot write an alignment as .docx" in cli("align pair.fa -o paper.docx", 2)
    cli("align pair.fa -o figure.png")
    assert Path("figure.png").read_bytes().startswith(b"\x89PNG")
    assert "4.3 bits" in cli("export 1 -f svg --tracks logo --colours plain --page-width 85")
    assert "No sequence is named 'c'" in cli("export 1 -o figure.pdf --number-by c", 2)
    assert "cannot show" in cli("export 1 -o rows.fa --tracks logo", 2)
    assert not list(Path().glob("*.pdf")) + list(Path().glob("*.docx"))
