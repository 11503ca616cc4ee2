"""The commands around annotations, through the real entry point."""

from pathlib import Path

import pytest

FAMILY = ">a [Homo sapiens]\nMKVLAWEEDQ\n>b\nvlweedq\n>c\nMKVLAWEDQH\n"
TABLE = "name\tstart\tend\ttype\na\t3\t8\tH\nb\t1\t5\talpha-helix\n"


@pytest.fixture(autouse=True)
def _input_files(tmp_path):
    (tmp_path / "family.fa").write_text(FAMILY)
    (tmp_path / "parts.tsv").write_text(TABLE)


def test_annotate_list_run_export_and_remove(cli):
    cli("add p family.fa")
    assert "msadb annotate" in cli("run p -m segments", 2)
    assert "parts.tsv added: 2 segments on 2 sequences" in cli("annotate p parts.tsv")
    assert "parts.tsv replaced" in cli("annotate p parts.tsv")
    assert "helix (2)" in cli("annotations p")
    assert "b\t0\t5\thelix" in cli("annotations p -f bed")
    assert "(2 annotated)" in cli("run p -m segments -o out.html")
    assert "helix" in Path("out.html").read_text()

    assert cli("annotations p --remove parts.tsv --json") == []
    assert "out of date" in cli("runs p")
    assert "b\t1\t5\thelix" in cli("export 1 --annotations residues -f table")
    row = cli("export 1 --json")["alignment"][1]["row"]
    columns = [column for column, letter in enumerate(row, start=1) if letter != "-"]
    assert columns[0] > 1
    assert f"b\t{columns[0]}\t{columns[4]}\thelix" in cli("export 1 --annotations columns -f table")
    cli("run p")
    assert "used no annotations" in cli("export 2 --annotations columns", 2)


def test_align_forgets_the_annotations_of_an_earlier_call(cli):
    assert cli("align family.fa --annotations parts.tsv --json")["annotated_sequences"] == 2
    assert "annotated_sequences" not in cli("align family.fa --json")


def test_each_takes_a_folder_by_stem(cli):
    Path("other.fa").write_text(FAMILY)
    Path("known").mkdir()
    assert "No file in known" in cli("align --each family.fa other.fa -a known -o out", 2)
    Path("known/other.tsv").write_text(TABLE)
    runs = cli("align --each family.fa other.fa -a known -o out --json")
    assert [run.get("annotated_sequences") for run in runs] == [None, 2]


def test_anchors_come_from_a_file(cli):
    Path("anchors.txt").write_text("a:1 b:7\n")
    rows = cli("align family.fa --set anchors=anchors.txt --json")["alignment"]
    assert rows[0]["row"].index("M") == rows[1]["row"].index("q")
    assert cli("refine 1 --set anchors=anchors.txt --json")["options"]["anchors"] == "a:1 b:7\n"


def test_aligning_without_annotations_leaves_a_projects_sets_alone(cli):
    Path("two.fa").write_text(">a\nMKVLAWEEDQ\n>b\nMKVLWEEDQ\n")
    Path("two.bed").write_text("a\t1\t5\thelix\n")
    cli("add two two.fa")
    cli("annotate two two.bed --name annotations")
    assert cli("align two.fa -p two --json")["annotated_sequences"] == 1
