from dataclasses import replace

import numpy as np
import pytest

import msadb
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.markup import Markup
from msadb.formats.consensus import consensus
from msadb.formats.export import Export, ExportOptions
from msadb.formats.read import read_alignment


def dna(*rows):
    return Alignment.from_rows(zip("abcdef", rows, strict=False), Alphabet.NUCLEOTIDE)


def exported(alignment, format="fasta", **options):
    export = Export.of([("gene", alignment)], format, ExportOptions(**options))
    return export.alignment.rows, " ".join(export.notices)


@pytest.mark.parametrize(
    ("rows", "threshold", "expected"),
    [
        (["G", "G", "A", "A"], None, "R"),
        (["ACGTAC", "--GT--", "--GT--"], None, "ACGTAC"),
        (["ACG", "A-G", "A-G"], None, "A-G"),
        (["uANYN", "UCNYN", "GCAY-", "-----"], None, "UCAYN"),
        (["AA", "AA", "AC", "GT"], 0.75, "AH"),
        (["AA", "AA", "AC", "GT"], 0.8, "RH"),
    ],
)
def test_the_consensus(rows, threshold, expected):
    assert consensus(dna(*rows), threshold) == expected


def test_stop_codons_are_those_of_the_genetic_code_and_the_frame():
    rows = dna("ATGTGAAGAuar", "CTAACC----AA")
    assert exported(replace(rows, genetic_code=1), stops="mask")[0] == [
        "ATGNNNAGANNN",
        rows.rows[1],
    ]
    assert exported(replace(rows, genetic_code=2), stops="mask")[0][0] == "ATGTGANNNNNN"
    unmasked, notice = exported(rows, stops="mask")
    assert unmasked == rows.rows and "not a codon alignment" in notice


def test_letters_that_the_next_program_refuses_get_a_notice():
    protein = replace(dna("MKEu*", "MKE--"), alphabet=Alphabet.PROTEIN)
    assert "MrBayes refuses * U, found in 'a'. --stops mask" in exported(protein, "nexus")[1]
    assert "refuse U," in exported(protein, "phylip")[1]
    assert exported(protein, "stockholm")[1] == exported(protein, "fasta")[1] == ""


def test_rows_of_missing_data_count_as_empty():
    assert exported(dna("ACG", "N-?", "---"), drop_empty=True)[0] == ["ACG"]


def test_a_pseudoknot_that_loses_a_side_is_unpaired_and_a_protein_has_no_pairs():
    rna = replace(dna("ACGUACGU"), markup=Markup(columns=(("SS_cons", "<AA(>)aa"),)))
    kept = np.arange(8) != 1
    assert rna[:, kept].markup.columns == (("SS_cons", "<A(>)a."),)
    protein = replace(rna, alphabet=Alphabet.PROTEIN)
    assert protein[:, kept].markup.columns == (("SS_cons", "<A(>)aa"),)


def test_markup_is_joined_over_blocks_or_left_out_if_it_does_not_fit(saved):
    text = "# STOCKHOLM 1.0\na AC\n#=GC RF x.\n#=GC odd 1\n\na GU\n#=GC RF .x\n//\n"
    read = read_alignment(saved(text))
    assert read.alignment.markup == Markup(columns=(("RF", "x..x"),))
    assert "left out #=GC 'odd'" in read.notices[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"names": "plain"}, "safe or short"),
        ({"stops": "drop"}, "keep or mask"),
        ({"threshold": 0.5}, "consensus only"),
        ({"threshold": 90, "format": "consensus"}, "from 0 to 1"),
        ({"name_map": "x.phy"}, "a file of their own"),
        ({"name_map": "names.tsv", "format": "newick"}, "no guide tree"),
        ({"names": "safe", "format": "phylip-strict"}, "--names short"),
    ],
)
def test_a_wrong_option_writes_nothing(monkeypatch, tmp_path, options, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(msadb.InputError, match=cause):
        msadb.write(Alignment.from_rows([("a" * 11, "M")], Alphabet.PROTEIN), "x.phy", **options)
    assert not list(tmp_path.iterdir())
