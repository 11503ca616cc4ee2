import subprocess
import sys
from pathlib import Path

import pytest

from msadb.core.errors import InputError
from msadb.formats import compression, text
from msadb.formats.read import clean_sequences, read_alignment, read_sequences
from tests.formats.examples import PAIR, SEQUENCE_FILES, pairs_in

SAMPLES = Path(__file__).parents[3] / "shared" / "formats"


@pytest.mark.parametrize("format", SEQUENCE_FILES)
def test_every_format_is_recognised_and_keeps_case(saved, format):
    path = saved(SEQUENCE_FILES[format])
    assert [(name[:3], residues) for name, residues in pairs_in(path)] == PAIR
    assert pairs_in(path, format.upper()) == pairs_in(path)


@pytest.mark.parametrize(
    ("format", "header"),
    [
        ("genbank", "one The first protein"),
        ("uniprot", "one ONE_HUMAN First"),
        ("embl", "one.1 First"),
        ("pir", "one the first"),
        ("stockholm", "one the first"),
    ],
)
def test_descriptions_are_part_of_the_header(saved, format, header):
    assert pairs_in(saved(SEQUENCE_FILES[format]))[0][0] == header


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the public samples are not beside the checkout")
def test_files_of_other_programs_give_their_counts():
    expected = [
        line.split("\t") for line in (SAMPLES / "expected.tsv").read_text().splitlines()[1:]
    ]
    assert expected
    for name, records, residues in expected:
        sequences = read_sequences(SAMPLES / name).sequences
        assert (len(sequences), sum(map(len, sequences))) == (int(records), int(residues)), name
    assert "gives a length of 62" in read_sequences(SAMPLES / "DOA_prot.msf").notices[0]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (">a\tb > c [中] ; #!\nUOJBZX*?tu\n", [("a\tb > c [中] ; #!", "UOJBZX*?tu")]),
        (">a\n  1 ACGT ACGT 8\n9ACGT12\n", [("a", "ACGT" * 3)]),
        ("CLUSTAL input\n >a\n;x\nAC\xa0GT\n//\n\t>b\nA–C", [("a", "ACGT"), ("b", "AC")]),
        (">P1;looks like PIR\nMKV\nMKI\n", [("P1;looks like PIR", "MKVMKI")]),
        ("@a\n\n+\n\n@b\nA\n+\n@\n", [("a", ""), ("b", "A")]),
        ("2 4\nTaxon 1   ACGT\nTaxon 2   ACGA\n", [("Taxon 1", "ACGT"), ("Taxon 2", "ACGA")]),
        ("2 4\nMesohippusACGT\nM. secunduACGA\n", [("Mesohippus", "ACGT"), ("M. secundu", "ACGA")]),
        ("1 4\nHomo sapiens sapiens  ACGT\n", [("Homo sapiens sapiens", "ACGT")]),
        (
            "2 6\na_long_name_1\nACG\nTAA\nb\nACGTAC\n",
            [("a_long_name_1", "ACGTAA"), ("b", "ACGTAC")],
        ),
        ("2 4 I\na AC\nb AG\n\na GT\nb GA\n", [("a", "ACGT"), ("b", "AGGA")]),
        ("2 6\nAA AC\n   GT\n   AA\nCC AG\n   GA\n   TT\n", [("AA", "ACGTAA"), ("CC", "AGGATT")]),
        ("2 4\na ACGT\nb ..C.\n", [("a", "ACGT"), ("b", "ACCT")]),
        ("CLUSTAL\n\na AC\na AG\n\na TT\na GG\n", [("a", "ACTT"), ("a", "AGGG")]),
        (
            "#NEXUS begin data; dimensions nchar=4; format missing=&; matrix\n"
            "'it''s; [a]' A{AG}\n&T\n5'UTR ACGT;end;",
            [("it's; [a]", "AR?T"), ("5'UTR", "ACGT")],
        ),
        ("My report\t\na\tMKV\n", [("a", "MKV")]),
        ("CLUSTAL\xa0W\n\na\xa0\xa0MKV\n", [("a", "MKV")]),
        ("a\tMKV\nb\tMKI\n", [("a", "MKV"), ("b", "MKI")]),
        ("seq,MKVL\nid,MKIL\n", [("seq", "MKVL"), ("id", "MKIL")]),
        ("Mine\n\nNom;Séquence\na, b;MKV\n;\nc;MKI\n", [("a, b", "MKV"), ("c", "MKI")]),
        (',"id","aa_seq"\n1,"a ""x""","MK\nV"\n', [('a "x"', "MKV")]),
        ("Foo,Bar baz\nsp|P1|A,MKV\nsp|P2|B,MKI\n", [("sp|P1|A", "MKV"), ("sp|P2|B", "MKI")]),
        ("name,sequence\na," + "ACGT" * 50_000, [("a", "ACGT" * 50_000)]),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_dialects(saved, content, expected):
    assert pairs_in(saved(content)) == expected


def test_untidy_records_are_kept_and_told(saved):
    file = read_sequences(saved("Title\n>a\nA-C.G~\n>a\n1 AC\n>empty\n>\nGG\n"))
    assert [(sequence.name, sequence.residues) for sequence in file.sequences] == [
        ("a", "ACG"), ("a", "AC"), ("empty", ""), ("unnamed_4", "GG"),
    ]  # fmt: skip
    told = ["'Title'", "'unnamed_4'", "position numbers", "duplicate", "gaps were", "'empty'"]
    assert all(words in notice for words, notice in zip(told, file.notices, strict=True))
    assert read_sequences(saved(SEQUENCE_FILES["fasta"])).notices == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        (">a\nAC\n>b\nAC\n\nA@C\n", "line 6: the sequence 'b' holds '@'"),
        (">a\nAC\nAÉC\n", "line 3: the sequence 'a' holds 'É'"),
        (">a\nAC0GT\n", "line 2: the sequence 'a' holds '0'"),
        (">a\nACGT\nseq2\nACGT\n", "line 3: the sequence 'a' holds '2'"),
        (">a\nACGT>b\nAC\n", "add a line break"),
        ("ACGT" * 9 + "\n>b\nAC\n", "line 1: the residues .* before any header"),
        ("ACGT" * 9, "put a line such as '>name'"),
        ("Dear reader, hello\n", "no known sequence format"),
        ("<html>\n<body>Not found</body>", "web page"),
        ("@a\nACGT\n+\nII", "4 bases but 2 qualities"),
        ("2 5\na ACGT\nb ACGT\n", "line 2: 'a' has 4 columns"),
        ("3 4\na ACGT\nb ACGT\n", "promises 3 rows, but 2"),
        ("1 4\na ACGT\n1 4\na ACGT\n", "line 3: a second data set"),
        ("name,sequence\na, b,MKV\n", "line 2: .* more cells"),
        ("name,sequence\na,MKV\nb;MKI\n", "line 3: .* has 1 cell"),
        (SEQUENCE_FILES["clustal"].rpartition("two")[0], "line 4: 'two' has 6 columns"),
        (SEQUENCE_FILES["msf"].partition("one  FQP")[0], "end before their stated length"),
        (SEQUENCE_FILES["genbank"].partition(" IS")[0], "stops before its sequence is complete"),
        (SEQUENCE_FILES["nexus"].partition("two ..-")[0], "no closing ';'"),
        (SEQUENCE_FILES["nexus"].replace("ntax=2", "ntax=3"), "2 rows, but NTAX is 3"),
        (SEQUENCE_FILES["pir"].removesuffix("*\n"), r"'two' does not end in '\*'"),
        ('{"a": ' + "[" * 100_000, "no list"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_faults_name_the_file_the_place_and_the_cause(saved, content, message):
    with pytest.raises(InputError, match=f"input.*{message}"):
        read_sequences(saved(content))


def test_fasta_records_and_line_numbers_do_not_depend_on_block_borders(saved, monkeypatch):
    records = [(f"s{number}", "ACGT" * number) for number in range(8)]
    content = "\n" + "".join(f">{name}\n" + "ACGT\n" * (len(row) // 4) for name, row in records)
    monkeypatch.setattr(text, "_HEAD_LENGTH", 4)
    for size in range(3, 40):
        monkeypatch.setattr(compression, "_CHUNK_BYTES", size)
        assert pairs_in(saved(content)) == records
        with pytest.raises(InputError, match="line 38: the sequence 's7'"):
            read_sequences(saved(content + "A@\n>last\nA\n"))


def test_the_option_overrides_the_guess(saved):
    assert pairs_in(saved("a MKV\nb MKI\n"), "table") == [("a", "MKV"), ("b", "MKI")]
    with pytest.raises(InputError, match="not FASTA"):
        read_sequences(saved(SEQUENCE_FILES["clustal"]), "fasta")
    with pytest.raises(InputError, match="Unknown input format 'doc'"):
        read_sequences(saved(">a\nA\n"), "doc")


def test_records_from_memory_are_treated_like_a_file():
    file = clean_sequences([(" a\r\nb ", "AC-\nG T")], "the request")
    assert [(sequence.name, sequence.residues) for sequence in file.sequences] == [("a b", "ACGT")]
    assert len(file.notices) == 2
    for bad in [("a\0", "A")], [("\ud800", "A")], [("a", "A\0")], [("a", "\udfff")], [("a", 1)], []:
        with pytest.raises(InputError, match="the request") as caught:
            clean_sequences(bad, "the request")
        assert "\0" not in str(caught.value).encode().decode()


def test_upper_case_is_the_core_of_a_reference_of_mixed_case(saved):
    mixed = saved(">a\nmKV-e.\n>b\nmK-Le.\n")
    core = read_alignment(mixed, reference=True).alignment.core
    assert core.tolist() == [False, True, True, True, False, False]
    assert read_alignment(mixed).alignment.core is None
    for row in "MKV", "mkv":
        assert read_alignment(saved(f">a\n{row}\n"), reference=True).alignment.core is None


def test_a3m_insertions_get_columns(saved):
    file = read_alignment(saved(">a\nMKE\n>b\nllM-ffEq\n>c\n-KiE\n"))
    assert file.alignment.rows == ["--MK--E-", "llM-ffEq", "---Ki-E-"]
    assert "A3M" in file.notices[0]
    equally_long = saved(">a\nMkE\n>b\nMEq\n")
    assert read_alignment(equally_long, "a3m").alignment.rows == ["MkE-", "M-Eq"]


@pytest.mark.parametrize("content", [">a\nMKV\n>b\nMK\n", ">a\nacg\n>b\nac\n"])
def test_unaligned_sequences_are_not_an_alignment(saved, content):
    with pytest.raises(InputError, match=r"input: 'b' has 2 columns.*align the sequences first"):
        read_alignment(saved(content))


def test_plain_fasta_imports_no_other_format(saved):
    program = (
        "import io, pathlib, sys\n"
        "from msadb.formats import read, write\n"
        "alignment = read.read_alignment(pathlib.Path(sys.argv[1])).alignment\n"
        "write.write_alignment(alignment, io.BytesIO(), 'fasta')\n"
        "print(*sorted(m for m in sys.modules if m == 'Bio' or 'ers.' in m and 'formats' in m))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program, saved(">a\nMKV\n")], text=True)
    assert loaded.split() == ["msadb.formats.readers.fasta", "msadb.formats.writers.fasta"]


def test_no_record_with_a_damaged_start_is_lost_in_silence(saved):
    embl = SEQUENCE_FILES["embl"]
    assert pairs_in(saved(embl.replace(" ", "\xa0", 3))) == pairs_in(saved(embl))
    with pytest.raises(InputError, match="line 4: this sequence has no 'LOCUS' or 'ID'"):
        read_sequences(saved("x" + embl))
    table = read_sequences(saved(SEQUENCE_FILES["csv"].replace("12,", "#12,")))
    assert "left out 1 row" in table.notices[0]


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#NAME?", "#REF!"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_row_that_starts_with_a_spreadsheet_error_is_no_comment(saved, error, delimiter):
    table = SEQUENCE_FILES["csv"].replace("12,", f"{error},").replace(",", delimiter)
    assert pairs_in(saved(table)) == PAIR
