"""Text formats as particular programs and people write them."""

import pytest

from msadb.core.errors import InputError
from msadb.formats.annotations import read_annotations
from msadb.formats.read import read_alignment, read_sequences
from tests.formats.examples import pairs_in


def nexus(format, matrix, width=4):
    return (
        "#NEXUS\nbegin taxa; dimensions ntax=2; taxlabels a b; end;\nbegin characters;\n"
        f"dimensions nchar={width};\nformat {format};\nmatrix\n{matrix}\n;\nend;\n"
    )


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        (">a\nAC!T\n! a remark\n>b\n!!\n!T\n", ["AC-T", "---T"]),
        ("#4\t1\n>a\nMKVL\n\0>b\nMK-L\n\0", ["MKVL", "MK-L"]),
        (
            "\x1b[1mCLUSTAL W\x1b[0m\n\n\x1b[1ma\x1b[m \x1b[31mMK\x1b[0mVL\nb MK-L\n",
            ["MKVL", "MK-L"],
        ),
        ("Here:\n```fasta\n>a\nMKVL\n```\nand\n```\n>b\nMK-L\n```\nEnjoy\n", ["MKVL", "MK-L"]),
        (
            "```\n| name | sequence |\n|---|:--|\n| a | MKVL |\n| b | MK-L |\n```\n",
            ["MKVL", "MK-L"],
        ),
        ("name,sequence\na,MKVL\nb,MK-L\nTotal,2\nTotal: 2\n", ["MKVL", "MK-L"]),
        (nexus('equate="1=A 2 = {C T}" equate="u=(AG)"', "a 12GU\nb ACGT"), ["AYGR", "ACGT"]),
        (nexus("datatype=dna gap=Z missing=o", "a AZzO\nb ACGT"), ["A--?", "ACGT"]),
        (nexus("respectcase gap=a", "a AaGT\nb ACGT"), ["A-GT", "ACGT"]),
        (nexus("datatype=mixed (Standard:1-2, DNA:3-4)", "a 0{01}AC\nb 11A-"), ["AC", "A-"]),
        (nexus("nolabels", "AC\nGT\nAC-T"), ["ACGT", "AC-T"]),
        (nexus("labels=no interleave", "AC\nAC\nGT\n-T"), ["ACGT", "AC-T"]),
        (nexus("transpose", "1 AA\n2 CC\n3 G-\n4 TT"), ["ACGT", "AC-T"]),
    ],
)
def test_rows(saved, content, rows):
    alignment = read_alignment(saved(content)).alignment
    assert (alignment.names, alignment.rows) == (["a", "b"], rows)


@pytest.mark.parametrize(
    ("format", "cause"),
    [
        ('symbols="01"', "state '0'"),
        ("tokens", "words or counts"),
        ("datatype=mixed(dna:1-9)", "range"),
    ],
)
def test_nexus_that_holds_no_residues_is_refused(saved, format, cause):
    with pytest.raises(InputError, match=cause):
        read_sequences(saved(nexus(format, "a 01GT\nb ACGT")))


@pytest.mark.parametrize(
    ("table", "name"),
    [
        ("length,sequence\n4,MKVL\n", "unnamed_1"),
        ("Name,Residues,Sequence\na,4,MKVL\n", "a"),
        ("MKVL,4\n", "unnamed_1"),
        ("Length,Host,Sequence\n4,yeast,MKVL\n", "yeast"),
        ("Length,Clone ID,Sequence\n4,17,MKVL\n", "17"),
    ],
)
def test_numbers_are_names_only_under_the_title_of_an_identifier(saved, table, name):
    assert pairs_in(saved(table)) == [(name, "MKVL")]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("血红蛋白 小鼠", "gbk"),
        ("ヘモグロビン 表", "shift-jis"),
        ("헤모글로빈 사람 생쥐", "euc-kr"),
        ("Гемоглобин мыши", "windows-1251"),
        ("Müller’s ação été ±5°", "windows-1252"),
    ],
)
def test_code_pages_are_detected(saved, name, encoding):
    read = read_sequences(saved(f"name,sequence\n{name},MKVL\n".encode(encoding)))
    assert read.sequences[0].name == name
    assert f"read as {encoding}" in read.notices[0].lower()


def test_a_doubtful_code_page_is_left_to_the_user(saved):
    path = saved("name,sequence\n사람,MKVL\n".encode("euc-kr"))
    assert "Windows-1252. If names look wrong, give --encoding" in read_sequences(path).notices[0]
    assert read_sequences(path, encoding="EUC-KR").sequences[0].name == "사람"
    for encoding, cause in [("ascii", "is not ascii text"), ("zip", "Unknown encoding")]:
        with pytest.raises(InputError, match=cause):
            read_sequences(path, encoding=encoding)


@pytest.mark.parametrize(
    ("feature", "expected"),
    [
        ("CDS 10 20 . + 2", [(12, 20)]),
        ("CDS 10 20 . - 1", [(10, 19)]),
        ("region 1 30 . + .", [(1, 30)]),
        ("insertion_site 10 10 . + .", []),
        ("gene 10 9 . + .", []),
        ("gene 90 110 . + .", [(90, 100), (1, 10)]),
        ("gene 90 10 . + .", [(90, 100), (1, 10)]),
    ],
)
def test_gff3_features(saved, feature, expected):
    lines = ["p x region 1 100 . + . Is_circular=true", "p x gene 1 5 . + . .", f"p x {feature} ."]
    (entry,) = read_annotations(saved("\n".join(lines).replace(" ", "\t"))).entries
    assert [(item.start + 1, item.end) for item in entry.segments] == [(1, 5), *expected]


def test_bed12_gives_its_blocks(saved):
    bed = "p 10 50 exon 0 + 10 50 0 2 5,10, 0,30,\np 7 7 site 0 +\n".replace(" ", "\t")
    (entry,) = read_annotations(saved(bed)).entries
    assert [(item.start, item.end) for item in entry.segments] == [(10, 15), (40, 50)]
    with pytest.raises(InputError, match="line 1: the blocks do not fit"):
        read_annotations(saved(bed.replace("0,30", "0,31")))
