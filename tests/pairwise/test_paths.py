import numpy as np
import pytest
from Bio.Align import PairwiseAligner, substitution_matrices

from msadb.core.alphabet import Alphabet
from msadb.pairwise.paths import PathScheme
from msadb.pairwise.scoring import Scoring, ScoringOptions
from msadb.pairwise.source import PairSource, all_pairs
from tests.families import family_of, mutated, random_residues, rows_of

PROTEIN, DNA = Alphabet.PROTEIN, Alphabet.NUCLEOTIDE
MODES = ["global", "overlap", "local"]


def biopython(scoring, mode, alphabet):
    aligner = PairwiseAligner(mode="local" if mode == "local" else "global")
    aligner.substitution_matrix = substitution_matrices.Array(
        alphabet.letters, 2, np.array(scoring.matrix)
    )
    aligner.open_gap_score = -scoring.gap_open - scoring.gap_extend
    aligner.extend_gap_score = -scoring.gap_extend
    if mode == "overlap":
        aligner.end_gap_score = 0
    return aligner


def rescore(rows, scoring, mode, alphabet):
    columns = list(zip(*rows, strict=True))
    kinds = [(top == "-") + 2 * (bottom == "-") for top, bottom in columns]
    for end in (0, -1):
        first_kind = kinds[end] if kinds else 0
        while kinds and kinds[end] and mode != "global":
            if mode == "overlap" and kinds[end] != first_kind:
                break
            kinds.pop(end), columns.pop(end)
    score = 0.0
    for position, (kind, column) in enumerate(zip(kinds, columns, strict=True)):
        if kind:
            opens = position == 0 or kinds[position - 1] != kind
            score -= scoring.gap_extend + opens * scoring.gap_open
        else:
            score += scoring.matrix[tuple(alphabet.letters.index(letter) for letter in column)]
    return score


def check_all_pairs(strings, scoring, mode, alphabet):
    family, strings = family_of(strings, alphabet)
    first, second = all_pairs(len(family))
    paths = PairSource().paths(PathScheme(scoring, mode), family, first, second)
    aligner = biopython(scoring, mode, alphabet)
    for pair, (one, other) in enumerate(zip(first, second, strict=True)):
        expected = aligner.score(strings[one], strings[other])
        rows = rows_of(paths[pair].layout(), [strings[one], strings[other]], alphabet)
        assert paths.scores[pair] == pytest.approx(expected)
        assert rescore(rows, scoring, mode, alphabet) == pytest.approx(expected)
        assert paths.identical[pair] == sum(a == b for a, b in zip(*rows, strict=True))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("alphabet", "options"),
    [
        (PROTEIN, {}),
        (PROTEIN, {"matrix": "PFASUM43", "gap_open": 11.3, "gap_extend": 1}),
        (PROTEIN, {"matrix": "pam250", "gap_open": 0, "gap_extend": 3}),
        (DNA, {}),
        (DNA, {"scheme": "unit"}),
    ],
)
def test_scores_equal_biopythons_and_paths_earn_them(mode, alphabet, options):
    rng = np.random.default_rng(1)
    ancestor = random_residues(rng, 50, alphabet)
    strings = [mutated(rng, ancestor, alphabet)[rng.integers(20) :] for _ in range(12)]
    strings += [random_residues(rng, rng.integers(1, 70), alphabet) for _ in range(10)]
    check_all_pairs(strings, ScoringOptions(**options).scoring(alphabet), mode, alphabet)


@pytest.mark.parametrize("mode", MODES)
def test_scores_and_lengths_beyond_16_bits(mode):
    rng = np.random.default_rng(2)
    long = random_residues(rng, 40_000, DNA)
    scoring = ScoringOptions().scoring(DNA)
    check_all_pairs([long, mutated(rng, long[35_000:35_900], DNA)], scoring, mode, DNA)
    check_all_pairs([long[:4000], long[10:4000]], scoring, mode, DNA)


@pytest.mark.parametrize(("string", "distance"), [("ACAATCC", 3), ("ACATCC", 2)])
def test_pryors_edit_distance(string, distance):
    family, _ = family_of([string, "AGCATGC"], DNA)
    paths = PairSource().paths(PathScheme(Scoring.unit(DNA)), family, *all_pairs(2))
    assert paths.scores[0] == -distance


def test_a_path_does_not_depend_on_its_batch():
    rng = np.random.default_rng(3)
    family, _ = family_of([random_residues(rng, rng.integers(5, 60)) for _ in range(25)])
    scheme = PathScheme(ScoringOptions().scoring(PROTEIN), "overlap")
    first, second = all_pairs(len(family))
    together = PairSource().records(scheme, family, first, second)
    for pair in range(0, len(first), 7):
        alone = PairSource().records(scheme, family, second[[pair]], first[[pair]])
        assert alone[0].tolist() == together[pair].tolist()
