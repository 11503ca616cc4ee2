import io
import re
from dataclasses import replace

import pytest

from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError
from msadb.core.segment import Segment
from msadb.formats.export import Export, ExportOptions
from msadb.formats.selection import Selection
from msadb.formats.write import write_alignment

ROWS = {"ref one": "--ACG--TACGT", "b": "TTACGGGT--GT", "c": "--AC---TACGT"}


def exported(rows=ROWS, format="fasta", translate=False, code=None, segments=None, **selection):
    alignment = Alignment.from_rows(rows.items(), Alphabet.NUCLEOTIDE)
    alignment = replace(alignment, genetic_code=code, segments=segments)
    options = ExportOptions(selection=Selection(**selection), translate=translate)
    options.check(None, format)
    return Export.of([("gene", alignment)], format, options)


def test_relative_to_keeps_the_references_columns_and_says_what_it_dropped():
    export = exported(relative_to="ref")
    assert export.alignment.rows == ["ACGTACGT", "ACGT--GT", "AC-TACGT"]
    assert export.notices == [
        "Dropped 4 columns in which 'ref' has no residue, with 4 residues of 'b'. "
        "They lie after position 0, 3."
    ]


@pytest.mark.parametrize(
    ("selection", "row"),
    [
        ({"relative_to": "ref", "range": "3-6"}, "GT--"),
        ({"relative_to": "ref", "range": " 7 .. "}, "GT"),
        ({"relative_to": "b", "range": "5"}, "G"),
        ({"range": "2-7"}, "TACGGG"),
        ({"range": "1-8", "max_gaps": 0}, "ACT"),
    ],
)
def test_ranges(selection, row):
    assert exported(**selection).alignment["b"] == row


def test_a_range_counts_as_the_name_says():
    rows = {"a/101-106": "AC-GTAC", "b": "ACTGTAC"}
    assert exported(rows, relative_to="a/101-106", range="102-103").alignment.rows == ["CG", "CG"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"range": "0-3"}, "outside the alignment's columns, 1-12"),
        ({"range": "2-9", "relative_to": "ref"}, "outside the residues of 'ref', 1-8"),
        ({"range": "5-2"}, "Write 2-5"),
        ({"range": "spike"}, "not a range"),
        ({"relative_to": "nobody"}, "No sequence is named"),
        ({"format": "vcf"}, "--relative-to"),
        ({"translate": True}, "not a codon alignment"),
        ({"translate": True, "code": 1, "range": "2-7"}, "Start the range at 1"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        exported(**options)


def test_a_codon_alignment_is_translated_by_its_own_code():
    rows = {"a": "ATGTGA---GCNAAA", "b": "-TGTGACCCGCTAGA"}
    assert exported(rows, translate=True, code=2).alignment.rows == ["MW-AK", "XWPA*"]
    part = exported(rows, translate=True, code=2, range="10-15").alignment
    assert part.numbers.residues.tolist() == [3, 4, 4, 5]


def test_a_gene_is_cut_out_of_genomes_and_a_gap_in_its_codons_is_closed():
    rows = {"ref": "CCATGATACAT-GTCTAACC", "b": "CCATGA-------TCTAACC", "c": "CCATGATACATTGTCTAACC"}
    export = exported(rows, translate=True, relative_to="ref", range="3-17")
    assert export.alignment.rows == ["MIHV*", "MI--*", "MIHV*"]


def test_variants_are_limited_to_the_range_and_keep_their_positions(tmp_path):
    exported(format="variants", relative_to="ref", range="4-8").write(tmp_path / "v.tsv")
    assert re.findall(r"\w+\d\S*$", (tmp_path / "v.tsv").read_text(), re.MULTILINE) == ["del5-6"]


def test_a_figure_of_a_part_has_the_true_numbers_and_the_segments():
    rows = {"ref": "-" * 5 + "ACGT" * 10, "b": "TTTTT" + "ACGT" * 10}
    segments = ((), (Segment(0, 30, "site"),))
    part = exported(rows, segments=segments, relative_to="ref", range="18-22").alignment
    stream = io.BytesIO()
    write_alignment(part, stream, "svg")
    texts = " ".join(re.findall(r">([^<>\n]+)</t", stream.getvalue().decode())[1:])
    assert texts == "20 ref 18 C G T A C 22 b 23 C G T A C 27 site 23–27, weight 10 site"
    assert part[:, 1:3].take([1]).numbers.residues.tolist() == [24, 25]
