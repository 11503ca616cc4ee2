import pytest
from Bio.Align import substitution_matrices

from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError
from msadb.pairwise.matrices import load_matrix

PROTEIN, DNA = Alphabet.PROTEIN, Alphabet.NUCLEOTIDE


def score(matrix, pair, alphabet=PROTEIN):
    return matrix[tuple(alphabet.to_codes(pair))]


@pytest.mark.parametrize("name", ["BLOSUM62", "PAM250"])
def test_a_built_in_matrix_equals_biopythons_and_its_file(name):
    theirs, ours = substitution_matrices.load(name), load_matrix(name, PROTEIN)
    for matrix in (ours, load_matrix(str(theirs), PROTEIN)):
        assert all(score(matrix, a + b) == value for (a, b), value in theirs.items())
    assert score(ours, "UC") == score(ours, "CC")


@pytest.mark.parametrize(
    "text",
    [
        "My scores\n A C G U\nA 5\nC -4 5\nG -1.5 -4 5\nU -4 -1 -4 5\n",
        "A\tC\tG\tT\n5\t-4\t-1.5\t-4\n-4\t5\t-4\t-1\n-1.5\t-4\t5\t-4\n-4\t-1\t-4\t5\n",
        'sep=;\nbase; a;"c";g;t;note\nt;-4;-1;-4;5;ok\na;5;;−1,5\nc;-4;5\ng;;-4;5\n',
        "A,C,G,T\nA,5\nC,-4,5\nG,-1.5,-4,5\nT,-4,-1,-4,5\n",
    ],
)
def test_a_users_matrix_however_it_was_saved(text):
    matrix = load_matrix(text, DNA)
    assert [score(matrix, pair, DNA) for pair in ("AA", "AG", "TC", "GT")] == [5, -1.5, -1, -4]
    assert score(matrix, "RA", DNA) == pytest.approx(1.75, abs=0.051)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no line of letters"),
        ("A C G T\nA 1 x2\n", "Line 2 of the matrix has 'x2'"),
        ("A C G T\nA 1\nC 0 1\n", "no score for A against G"),
        ("A C G T\n1 2 0 0\n0 1\n0 0 1\n0 0 0 1\n", "two scores for A against C"),
        ("BLOSUM62", "not for nucleotide"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        load_matrix(text, DNA)
