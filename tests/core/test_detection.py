import itertools

import pytest

from msadb.core.alphabet import Alphabet
from msadb.core.detection import detect_alphabet
from msadb.core.errors import InputError
from msadb.core.sequence import Sequence

PROTEIN = "MKVLEEFQPRISTDNAGHWYCMKILEQFPR"
DNA = "ACGTTGCAAGGCTTAACCGGATATCGCGATTACAGGCATC"


def named(*residues):
    return [Sequence(f"s{number}", letters) for number, letters in enumerate(residues)]


@pytest.mark.parametrize(
    ("residues", "expected"),
    [
        ([PROTEIN, "GATTACA", "ACGTACGTACGT"], "protein"),
        ([PROTEIN, "GA" * 40], "protein"),
        ([PROTEIN, "N" * 200 + "ACGT"], "protein"),
        ([PROTEIN.lower(), ""], "protein"),
        (["MKV", "MKA"], "protein"),
        (["ACDEFG"], "protein"),
        (["XXXX"], "protein"),
        ([DNA, "N" * 500 + "ACG", ""], "nucleotide"),
        ([DNA.lower(), DNA.replace("T", "U")], "nucleotide"),
        ([DNA, "RYSWKMBDHVN"], "nucleotide"),
        ([DNA, "ACGTEACGT", "ACXXXXGT?"], "nucleotide"),
        (["ACG", "AG"], "nucleotide"),
        (["NNNN"], "nucleotide"),
    ],
)
def test_the_whole_set_decides_in_any_order(residues, expected):
    for order in itertools.permutations(named(*residues)):
        assert detect_alphabet(list(order)) == expected


def test_a_mixed_set_is_refused_with_the_same_two_names_in_any_order():
    for order in itertools.permutations(named(DNA, PROTEIN * 2, DNA * 2, PROTEIN)):
        with pytest.raises(
            InputError, match=r"'s2' is a nucleotide.*'s1' is a protein.*--alphabet"
        ):
            detect_alphabet(list(order))


def test_one_protein_is_found_behind_thousands_of_genes():
    with pytest.raises(InputError, match="'s5000' is a protein"):
        detect_alphabet(named(*[DNA] * 5000, PROTEIN))


def test_the_choice_of_the_user_wins():
    assert detect_alphabet(named(DNA, PROTEIN), "protein") is Alphabet.PROTEIN
    assert detect_alphabet(named(PROTEIN), "RNA") is Alphabet.NUCLEOTIDE
    with pytest.raises(InputError, match="Unknown alphabet"):
        detect_alphabet(named(DNA), "klingon")
