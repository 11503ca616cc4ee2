import io
from dataclasses import replace
from pathlib import Path

import pytest

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError
from msadb.core.segment import Segment
from msadb.core.sequence import Sequence
from msadb.formats.annotations import (
    EXPORT_FORMATS,
    AnnotatedSegment,
    AnnotationEntry,
    bind_annotations,
    choose_annotation_format,
    read_annotations,
    write_annotations,
)
from tests.formats.examples import (
    ANNOTATION_FILES,
    DSSP_TITLES,
    PAIR,
    SEQUENCE_FILES,
    dssp_rows,
    ss2_rows,
)

SEQUENCES = [Sequence(f"{name} described", residues) for name, residues in PAIR]
HELIX, STRAND = Segment(1, 5, "helix"), Segment(6, 9, "strand")


def bound(path, sequences=SEQUENCES):
    return bind_annotations(read_annotations(path).entries, sequences)


@pytest.mark.parametrize("name", ANNOTATION_FILES)
def test_every_format_gives_the_same_segments(saved, name):
    entries = read_annotations(saved(ANNOTATION_FILES[name], name)).entries
    assert bind_annotations(entries, SEQUENCES) == ({0: (HELIX, STRAND)}, [])


def test_features_of_uniprot_and_genbank(saved):
    assert bound(saved(SEQUENCE_FILES["uniprot"]))[0] == {
        0: (HELIX, Segment(6, 9, "domain:EGF-like")),
        1: (Segment(2, 6, "strand"),),
    }
    assert bound(saved(SEQUENCE_FILES["genbank"]))[0] == {
        0: (Segment(0, 2, "region:SH3"), HELIX, Segment(6, 9, "region:SH3"))
    }
    gff = (
        "P04439\tUniProtKB\tChain\t1\t12\t.\t.\t.\t.\n"
        "P04439\tUniProtKB\tDomain\t7\t9\t.\t.\t.\tNote=EGF-like%202\n"
    )
    sequences = [Sequence("sp|P04439|HLAA_HUMAN antigen", PAIR[0][1])]
    assert bound(saved(gff), sequences)[0] == {0: (Segment(6, 9, "domain:EGF-like"),)}


@pytest.mark.parametrize(
    ("name", "content", "weights"),
    [
        ("a.bed", "one\t0\t2\tH\t0\none\t3\t5\tH\t500\n", [1, 5.5]),
        ("a.bed", "one\t0\t2\tH\t0\n", [10]),
        ("a.gff", "one\t.\thelix\t1\t2\t3.5\t.\t.\t.\n", [3.5]),
        ("a.gff", "one\t.\tSH3\t1\t2\t1e-30\t.\t.\t.\none\t.\tSH3\t4\t5\t2\t.\t.\t.\n", [10, 10]),
        ("a.ss2", "1 M H 0.1 0.8 0.1\n2 K H 0.3 0.6 0.1\n3 V E 0.2 0.3 0.5\n", [7.3, 5.5]),
        ("a.horiz", "Conf: 024\nPred: HEE\n  AA: MKV\n", [1, 4]),
    ],
)
def test_each_scale_of_weights(saved, name, content, weights):
    (entry,) = read_annotations(saved(content, name)).entries
    assert [segment.weight for segment in entry.segments] == weights


def test_a_structure_with_missing_residues_is_found_in_its_sequence(saved):
    # By its letters alone the second fragment would fit earlier too.
    chain = dssp_rows("A", 103, "VLaXFQPRISTD", "HHHHH     EE") + dssp_rows("A", 120, "KK", "EE")
    path = saved(DSSP_TITLES + chain + chain.replace(" A ", " B "))
    segments, notices = bound(path, [Sequence("any", "MKVLCMFQPRISTDKKAAAKKG")])
    assert segments == {
        0: (Segment(2, 7, "helix"), Segment(12, 14, "strand"), Segment(19, 21, "strand"))
    }
    assert "1 further chain" in notices[0]


def test_stockholm_consensus_rna_stems_and_parts_of_sequences(saved):
    path = saved("# STOCKHOLM 1.0\nx/3-8 GG-AACC\n#=GC SS_cons <<...>>\n//\n")
    assert bound(path, [Sequence("x", "UUGGAACCUU")])[0] == {
        0: (Segment(2, 4, "stem_5p"), Segment(6, 8, "stem_3p"))
    }


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.bed", "one\t1e+05\t2e+05\tgene\n"),
        ("a.txt", "one\t1e+05\t2e+05\tgene\t1000\t+\n"),
        ("a.csv", "name,start,end,type\none,100001,2E+05,gene\n"),
        ("a.gff", "one\tR\thelix\t100001\t2e+05\t.\t.\t.\t.\n"),
    ],
)
def test_round_positions_as_r_writes_them(saved, name, content):
    ((segment,),) = (entry.segments for entry in read_annotations(saved(content, name)).entries)
    assert (segment.start, segment.end) == (100_000, 200_000)
    with pytest.raises(InputError):
        read_annotations(saved(content.lower().replace("2e+05", "2.01E+05"), name))


def test_a_row_of_totals_is_no_segment(saved):
    read = read_annotations(saved("name,start,end,type,weight\none,2,5,H,9\nTotal,2,5,,19\n"))
    assert [entry.labels for entry in read.entries] == [("one",)]
    assert "line 3, 'Total'" in read.notices[0]


def test_a_prediction_goes_to_every_copy_of_its_sequence(saved):
    path = saved(ANNOTATION_FILES["one.ss2"], "query.ss2")
    assert list(bound(path, [*SEQUENCES, Sequence("copy", PAIR[0][1].lower())])[0]) == [0, 2]
    assert bound(path, SEQUENCES[1:]) == (
        {},
        ["Left out the annotations of 1 sequence that is not there: 'query'."],
    )


def test_absent_sequences_are_counted_and_repeats_merged(saved):
    segments, notices = bound(saved("x,1,2,H\ny,1,2,H\ny,4,5,H\none,2,5,H\none described,2,5,H\n"))
    assert segments == {0: (HELIX,)}
    assert "2 sequences that are not there: 'x', 'y'" in notices[0]


def test_an_ambiguous_name_is_refused_unless_residues_decide(saved):
    twins = [Sequence("one b", PAIR[1][1]), Sequence("one a", PAIR[0][1])]
    with pytest.raises(InputError, match="input, line 2: the name 'one' is ambiguous"):
        bound(saved("one a\t1\t2\tH\none\t1\t2\tH\n"), twins)
    assert list(bound(saved(ANNOTATION_FILES["one.ss2"], "one.ss2"), twins)[0]) == [1]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a", "one\t1\t12\tH\n\none\t5\t13\tH\n", "line 3: the segment 5 to 13 is out of range"),
        ("a", "one\t0\t5\tH\n", "line 1: the start is 0.*BED"),
        ("a", "one\t6\t5\tH\n", "line 1: 6 to 5 holds no residue"),
        ("a", "one\t1\t5\tH\t11\n", "line 1: the weight is 11"),
        ("a", "one\t1\t5\tH\tnone\none\t1\t5\tH\thigh\n", "line 2: 'high' is not a weight"),
        ("a", "one\t1\t5\tH\none\t1.234\t5\tH\n", "line 2: '1.234' is not a position"),
        ("a", "one\t1\t5\tH\none\t1\n", "line 2: .* lacks"),
        ("a", "one\t1\t5\t\x1b[2J\n", "line 1: .* cannot be a type"),
        ("a", SEQUENCE_FILES["fasta"], "this is FASTA"),
        ("a", "", "no annotations"),
        ("a.bed", "one\t1\t5\tH\t1001\n", "line 1: the score is 1001"),
        ("one.ss2", ss2_rows("MKVLEAFQPRIS", "H" * 12), "line 1: .* differ at residue 6"),
        ("one.ss2", ss2_rows("MKV", "HHH"), "the file has 3 and the sequence 12"),
        ("one.dssp", DSSP_TITLES + dssp_rows("A", 1, "MKW", "HHH"), "line 2: .*'MKW' is not in"),
        ("a", "# STOCKHOLM 1.0\none MKV\n#=GR one SS HH\n//\n", "line 3: the structure has 2"),
        ("a", '<!DOCTYPE macsim [<!ENTITY a "b">]>\n<macsim/>', "no entities"),
    ],
)
def test_faults_name_file_and_line(saved, name, content, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        bound(saved(content, name))


@pytest.mark.parametrize(
    "change", [{"start": -1}, {"end": 1}, {"weight": float("nan")}, {"type": ""}, {"type": "a\0"}]
)
def test_entries_from_a_client_are_checked_too(change):
    segment = replace(AnnotatedSegment(1, 5, "helix", 10, 7), **change)
    with pytest.raises(InputError, match="sent, line 7"):
        bind_annotations([AnnotationEntry(("one",), (segment,), "sent", 1)], SEQUENCES)


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_exports_are_read_back(saved, format):
    names = ["=twin a;b%", "=twin é", "bare", "#4"]
    sequences = [Sequence(name, PAIR[0][1]) for name in names]
    segments = {0: (HELIX,), 1: (Segment(0, 12, "domain:Ig, C1", 5.5), STRAND), 3: (STRAND,)}
    stream = io.BytesIO()
    assert write_annotations(sequences, segments, stream, format) == []
    assert bound(saved(stream.getvalue()), sequences) == (segments, [])


@pytest.mark.parametrize(
    ("format", "span"), [("gff3", "\t3\t8\t"), ("table", "\t3\t8\t"), ("bed", "\t2\t8\t")]
)
def test_alignment_coordinates_are_marked_so_that_they_are_never_misread(saved, format, span):
    alignment = Alignment.from_rows([("one", "-MK--VLEE")], Alphabet.PROTEIN)
    stream = io.BytesIO()
    write_annotations(alignment.sequences, [(HELIX,)], stream, format, alignment.layout)
    assert span in stream.getvalue().decode()
    with pytest.raises(InputError, match="alignment columns"):
        read_annotations(saved(stream.getvalue()))


def test_the_export_format_comes_from_the_option_then_the_extension():
    assert choose_annotation_format(Path("a.bed.gz"), None) == "bed"
    assert choose_annotation_format(Path("a.bed"), "TSV") == "table"
    assert choose_annotation_format(None, None) == "gff3"
    with pytest.raises(InputError, match="'dssp'"):
        choose_annotation_format(None, "dssp")
