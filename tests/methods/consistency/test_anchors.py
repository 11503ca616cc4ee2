from itertools import combinations

import numpy as np
import pytest

import msadb
from msadb.core.arrays import offsets_of
from msadb.core.errors import InputError
from msadb.core.sequence import Sequence
from msadb.methods.consistency.kernels.precedence import least_beyond
from tests.families import related_sequences

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FAMILY = related_sequences(5, 6, 40)


def broken(alignment, text):
    """The lines whose residues do not share a column."""
    rows = {name: alignment.layout.row(row) for row, name in enumerate(alignment.names)}
    return [
        line
        for line in text.splitlines()
        if len({rows[n][int(at) - 1] for n, at in (place.split(":") for place in line.split())}) > 1
    ]


def random_anchors(rng, sequences, count):
    """Anchors from a random alignment: they can all hold, though against the evidence."""
    rows = [
        np.sort(rng.choice(60, len(sequence), replace=False)).tolist() for sequence in sequences
    ]
    lines = []
    while len(lines) < count:
        column, chosen = rng.integers(60), rng.choice(len(rows), rng.integers(2, 4), replace=False)
        if all(column in rows[row] for row in chosen):
            lines.append(
                " ".join(f"{sequences[r].name}:{rows[r].index(column) + 1}" for r in chosen)
            )
    return "\n".join(lines)


def test_least_beyond_against_a_transitive_closure():
    rng = np.random.default_rng(0)
    for _ in range(20):
        shuffle = rng.permutation(9)
        edges = np.triu(rng.random((9, 9)) < 0.25, 1)[shuffle][:, shuffle]
        reach = sum(np.linalg.matrix_power(edges.astype(int), hops) for hops in range(1, 9)) > 0
        values, least = rng.integers(0, 50, 9), np.full(9, 99)
        least_beyond(offsets_of(edges.sum(axis=0)), edges.T.nonzero()[1].copy(), values, least)
        assert least.tolist() == np.where(reach, values, 99).min(axis=1).tolist()


@pytest.mark.parametrize(
    "options", [{}, {"landmarks": 2}, {"tree": "(((s0,s5),(s1,s4)),(s2,s3));"}]
)
def test_any_feasible_anchors_hold(options):
    rng = np.random.default_rng(1)
    for count in [1, 2, 3, 5, 8, 12, 20, 60] * 4:
        text = random_anchors(rng, FAMILY, count)
        assert broken(msadb.align(FAMILY, anchors=text, **options), text) == []


def test_an_order_that_runs_through_a_third_group_is_kept():
    # s0:30 comes before s1:10 only by way of s2, which joins last.
    text = "s0:30 s2:5\ns2:6 s1:10"
    alignment = msadb.align(FAMILY[:3], "consistency", anchors=text, tree="((s0,s1),s2);")
    assert broken(alignment, text) == []


def test_anchors_that_hold_anyway_change_nothing():
    free = msadb.align(FAMILY)
    column = int(np.argmax(free.confidence * (free.layout.occupancy() == len(FAMILY))))
    places = [f"s{row}:{free.layout.row(row).tolist().index(column) + 1}" for row in range(6)]
    # Separate anchors may end up in one column.
    text = "\n".join(" ".join(places[start : start + 2]) for start in (0, 2, 4))
    assert msadb.align(FAMILY, anchors=text).rows == free.rows


def test_identical_sequences_stay_alike_unless_anchored_apart():
    sequences = [*FAMILY[:3], *(Sequence(name, FAMILY[0].residues) for name in ("t", "u"))]
    rows = dict(alike := msadb.align(sequences, anchors="u:5 s1:20"))
    assert not broken(alike, "u:5 s1:20") and rows["s0"] == rows["t"] == rows["u"]
    for given in (sequences, sequences[3:]):
        assert broken(msadb.align(given, anchors="t:5 u:9"), "t:5 u:9") == []


def test_order_and_threads_do_not_matter():
    text = random_anchors(np.random.default_rng(2), FAMILY, 6)
    shuffled = "\n".join(text.splitlines()[::-1])
    other = msadb.align(FAMILY[::-1], anchors=shuffled, threads=3)
    assert list(other)[::-1] == list(msadb.align(FAMILY, anchors=text, threads=1))


def test_ranges_letters_comments_and_whole_headers():
    sequences = [Sequence("a one", "MKHVLAWEEDQ"), Sequence("b:2", "MKHVLAWEEDQRS")]
    alignment = msadb.align(sequences, anchors="# The site.\n\na one:H3-5\tb:2:8-10\n")
    assert alignment.layout.row(0)[2:5].tolist() == alignment.layout.row(1)[7:10].tolist()


def test_exactly_the_crossing_pairs_of_anchors_are_refused():
    for (a, b), (c, d) in combinations([(a, b) for a in (3, 4, 9) for b in (3, 4, 9)], 2):
        text = f"s0:{a} s1:{b}\ns0:{c} s1:{d}"
        if np.sign(c - a) == np.sign(d - b):
            assert broken(msadb.align(FAMILY[:2], anchors=text), text) == []
        else:
            with pytest.raises(InputError, match=r"line 1 \(.*line 2 \(.*contradict each other"):
                msadb.align(FAMILY[:2], anchors=text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "s0:5 s1:9\ns4:1 s5:1\ns1:10 s2:9\ns2:10 s0:4",
            r"line 1 .* line 3 .*together with line 4",
        ),
        ("s0:5 s0:6", "line 1 .*contradicts itself"),
        ("s0:5 s1:900", "line 1: 's1:900' is out of range"),
        ("s0:5 s1:5\ns0:0 s1:1", "line 2: 's0:0' is out of range"),
        ("s0:5 nobody:5", "line 1: No sequence is named 'nobody'"),
        ("s0:5-7 s1:5-8", "differ in length"),
        ("s0:X5 s1:5", "residue 5 is [A-Z]"),
        ("s0 5 s1 5", "no NAME:POSITION"),
        ("missing.txt", "neither an existing file"),
    ],
)
def test_bad_anchors_are_refused_with_nothing_stored(text, message, tmp_path):
    with msadb.connect(tmp_path / "store.sqlite") as workspace:
        with pytest.raises(InputError, match=message):
            workspace.align(FAMILY, anchors=text)
        assert workspace.projects() == []


def test_extend_and_refine_keep_the_anchors(tmp_path):
    text = "s0:5 s1:20"
    with msadb.connect(tmp_path / "store.sqlite") as workspace:
        workspace.align(FAMILY[:5], project="p", anchors=text)
        workspace.add("p", FAMILY)
        extended = workspace.extend("p")
        assert broken(workspace.alignment(workspace.refine(extended)), text) == []
        assert broken(workspace.alignment(workspace.refine(extended, anchors="")), text) == [text]
