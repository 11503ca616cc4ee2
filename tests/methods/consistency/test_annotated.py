"""Promises 1 to 3 with annotations, and what annotations do to each method's result."""

from dataclasses import replace

import numpy as np
import pytest

import msadb
from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError, TooLargeError
from msadb.core.family import Family
from msadb.core.segment import Segment
from msadb.core.sequence import Sequence
from msadb.methods.base import Context
from msadb.methods.consistency.setup import LandmarkOptions, Setup
from msadb.pairwise.annotation_prior import AnnotationPrior, Factors, fitted_factors
from msadb.pairwise.posteriors import PosteriorScheme
from tests.families import related_sequences

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

AS_PUBLISHED = {"stitch_bits": 0, "type_bonus": 0, "tree_share": 1}
VARIANTS = [
    ("auto", {}),
    ("consistency", {"landmarks": 2}),
    ("segments", {}),
    ("segments", {"pair_score": "quadratic", "gap_score": "zero", **AS_PUBLISHED}),
]
every_method = pytest.mark.parametrize(("method", "options"), VARIANTS, ids=str)


def annotated_family(seed, alphabet=Alphabet.PROTEIN):
    """Mixed case, an empty record, a bare sequence, overlaps, and copies alike and unlike."""
    rng, family = np.random.default_rng(seed), related_sequences(seed, 5, 50, alphabet)
    family += [Sequence("twin", family[1].residues.lower()), Sequence("odd", family[2].residues)]
    segments = {
        sequence.name: [
            (
                start,
                start + rng.integers(3, 14),
                rng.choice(["H", "E", "motif"]),
                rng.integers(5, 11),
            )
            for start in (0, 12, 24)
        ]
        for sequence in family[1:]
    }
    return [*family, Sequence("empty", "")], segments | {"twin": segments["s1"]}


@every_method
@pytest.mark.parametrize("alphabet", list(Alphabet), ids=str)
def test_faithful_and_warm_equals_cold_and_never_twice(method, options, alphabet, tmp_path):
    sequences, segments = annotated_family(1, alphabet)
    options = options | {"annotations": segments}
    cold = msadb.align(sequences, method, threads=1, **options)
    assert [Sequence(name, row.replace("-", "")) for name, row in cold] == sequences
    assert cold.layout.occupancy().all()
    with msadb.connect(tmp_path / "store.sqlite", threads=3) as workspace:
        workspace.align(sequences[2:], method, **options)
        grown = workspace.align(sequences[::-1], method, **options)
        assert list(workspace.alignment(grown))[::-1] == list(cold) and grown.pairs_reused
        assert workspace.align(sequences, method, project="other", **options).pairs_computed == 0
        assert workspace.align(sequences[::-1], method, **options).run == grown.run


@every_method
def test_awkward_families(method, options):
    for strings in (["MKVLAW"] * 3, ["WWWWWW", "DDDDD", "P"], ["MKuoJBZX*?LE", "mkUOjbzx*LE"]):
        for whole in ([(0, 5, "x")], [(0, 1, "x")], [(0, 5, "x", 1)]):
            segments = {f"seq{n}": whole for n, text in enumerate(strings, 1) if len(text) > 4}
            alignment = msadb.align(strings, method, annotations=segments, **options)
            assert [row.replace("-", "") for row in alignment.rows] == strings


@pytest.mark.parametrize(("method", "pairs"), [("auto", 4), ("segments", 8)])
def test_an_edit_recomputes_only_that_sequences_pairs(method, pairs, tmp_path):
    sequences = related_sequences(2, 5, 50)
    segments = {sequence.name: [(5, 20, "helix")] for sequence in sequences}
    with msadb.connect(tmp_path / "store.sqlite") as workspace:
        workspace.align(sequences, method, annotations=segments)
        edited = segments | {"s3": [(5, 21, "helix")]}
        run = workspace.align(sequences, method, annotations=edited)
        assert run.pairs_computed == pairs and not run.from_store
        cold = msadb.align(sequences, method, annotations=edited)
        assert workspace.alignment(run).rows == cold.rows


@pytest.mark.parametrize("kind", ["helix", "zinc finger"])
@pytest.mark.parametrize("method", ["auto", "segments"])
def test_annotations_decide_between_equal_repeats(method, kind):
    unit = "MKWVTFISLLHCFRDAYS"
    sequences = {"double": f"{unit}GGSGG{unit}", "single": unit}
    for start in (0, 23):
        segments = {"double": [(start, start + 18, kind)], "single": [(0, 18, kind)]}
        alignment = msadb.align(sequences, method, annotations=segments)
        assert alignment.layout.row(1).tolist() == list(range(start, start + 18))


@pytest.mark.parametrize("options", [{}, {"landmarks": 3}])
def test_helices_and_strands_that_disagree_are_left_aside(options, tmp_path):
    sequences = related_sequences(6, 6, 90, substitution=0.35, indel=0.03)
    kinds = ["helix", "strand"] * 3

    def annotations(turn):
        return {
            sequence.name: [(15 * n, 15 * n + 11, kinds[n + turn * row % 2]) for n in range(5)]
            for row, sequence in enumerate(sequences)
        }

    with msadb.connect(tmp_path / "store.sqlite") as workspace:
        right = workspace.align(sequences, annotations=annotations(0), **options)
        assert "structure_left_aside" not in right.details
        with pytest.warns(UserWarning, match="left aside"):
            wrong = workspace.align(sequences, annotations=annotations(1), **options)
        plain = msadb.align(sequences, **options).rows
        assert wrong.details["structure_left_aside"] and workspace.alignment(wrong).rows == plain
    forced = msadb.align(sequences, annotations=annotations(1), check_annotations=False, **options)
    assert forced.rows != plain


def test_only_helices_and_strands_that_agree_well_are_emphasised():
    sequences = related_sequences(6, 8, 160, substitution=0.35, indel=0)

    def emphasis(is_wrong):
        segments = [
            tuple(
                Segment(16 * n, 16 * n + 11, ("helix", "strand")[(n + is_wrong(row, n)) % 2])
                for n in range(10)
            )
            for row in range(8)
        ]
        setup = Setup.of(Family.of(sequences, Alphabet.PROTEIN, segments)[0], LandmarkOptions())
        aligner = setup.aligner(setup.distinct, Context())
        assert aligner.scheme == setup.scheme
        return aligner.merger(np.ones(8)).types.factors.in_profiles

    assert emphasis(lambda row, n: False) == 2.5
    assert emphasis(lambda row, n: row == n < 3) == 1


def test_only_a_strong_local_alignment_overrules_the_surroundings():
    core, motif = "MKWVTFISLLHCFRDAYSEWPQNC", "AVLST"
    sequences = {"a": motif + core, "b": core + motif}
    options = {"annotations": {"a": [(0, 5, "x")], "b": [(24, 29, "x")]}}
    weak = msadb.align(sequences, "segments", **options).layout
    assert weak.row(0)[5] == weak.row(1)[0]
    published = msadb.align(sequences, "segments", **options, **AS_PUBLISHED).layout
    assert published.row(0)[:5].tolist() == published.row(1)[24:].tolist()


def test_segments_says_how_to_add_annotations_and_what_is_too_large(tmp_path):
    with msadb.connect(tmp_path / "store.sqlite") as workspace:
        with pytest.raises(InputError, match="msadb annotate PROJECT FILE"):
            workspace.align(related_sequences(1, 3, 30), "segments")
        sequences = [(f"s{n}", "MKVLAWEEDQ" * 3) for n in range(4000)]
        segments = {name: [(0, 5, "a"), (9, 15, "b"), (20, 29, "a")] for name, _ in sequences}
        with pytest.raises(TooLargeError, match="-m auto"):
            workspace.align(sequences, "segments", annotations=segments)
        assert workspace.projects() == []


def test_segments_tells_when_no_segment_is_informative():
    light = {name: [(0, 9, "helix", 3)] for name in ("s0", "s1")}
    with pytest.warns(UserWarning, match="Lower alpha"):
        msadb.align(related_sequences(1, 3, 30), "segments", annotations=light)


def test_the_prior_by_type_weight_and_loop():
    first = (Segment(0, 2, "helix"), Segment(4, 6, "strand", 5), Segment(6, 8, "site"))
    second = (Segment(0, 8, "site"), Segment(0, 1, "helix"), Segment(1, 2, "other"))
    family, order = Family.of(
        [Sequence("", "A" * 9), Sequence("", "C" * 9)], Alphabet.PROTEIN, [first, second]
    )
    prior = AnnotationPrior.of(family)
    first, other = prior.kinds[:-1].reshape(2, 9)[np.argsort(order)]
    factors = Factors(2, 0.2, 0.6, same_type=3, gap_inside=0.5, gap_at_loop=2)
    table = prior.rows(first, factors)[:, other]
    assert table[:, 0] == pytest.approx([2, 2, 0.8, 0.8, 0.6, 0.6, 1, 1, 1])
    assert table[:, 2] == pytest.approx([1] * 6 + [3, 3, 1]) and (table[:, [1, 8]] == 1).all()
    residues = slice(*family.offsets[np.argsort(order)[0] :][:2])
    assert prior.gap_factors(residues, factors).tolist() == [0.5, 1.5, 1.5, 1.5, 0.75, 1, 1, 1, 1]


def test_the_digest_follows_every_factor():
    fitted = fitted_factors()
    changed = [replace(fitted, **{name: 7.0}) for name in fitted.__dataclass_fields__]
    digests = {PosteriorScheme(Alphabet.PROTEIN, factors).digest for factors in [fitted, *changed]}
    assert len(digests) == len(changed) + 1


@pytest.mark.parametrize("method", ["auto", "segments"])
def test_thousands_of_type_names_that_nobody_shares_change_nothing(method):
    sequences = related_sequences(4, 30, 120)
    segments = {s.name: [(at, at + 1, f"{s.name} {at}") for at in range(100)] for s in sequences}
    one = {"s0": [(0, 1, "lonely")]}
    options = {"tree": "(" * 29 + "s0" + "".join(f",s{n})" for n in range(1, 30)) + ";"}
    many, few = (
        msadb.align(sequences, method, annotations=given, **options) for given in (segments, one)
    )
    assert many.rows == few.rows
