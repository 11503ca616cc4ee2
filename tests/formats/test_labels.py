import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msadb.formats import labels
from msadb.formats.writers.names import row_labels
from tests.formats.examples import random_alignment, written
from tests.formats.strategies import names

STYLES = ["clustal", "msf", "phylip", "phylip-strict", "distance", "safe", "short"]
MICE = ["Mus musculus", "Mus spretus", "Mus caroli"]
similar_names = st.lists(
    st.sampled_from(["Mus", "mus", " ", "_2", "|", "é", "abcdefgh"]), max_size=9
)
headers = st.lists(
    names | similar_names.map(lambda parts: "".join(parts).strip() or "a"), min_size=1
)


def named(headers):
    return random_alignment(0, len(headers), 2, names=headers)


@pytest.mark.parametrize(
    ("style", "given_names", "expected"),
    [
        ("phylip", MICE, ["Mus_musculus", "Mus_spretus", "Mus_caroli"]),
        ("phylip", ["a x", "a", "a_2", "é:", "b c"], ["a_x", "a", "a_2", "e_", "b"]),
        ("phylip", ["a b", "a b"], ["a", "a_2"]),
        ("short", MICE, ["Mus_muscul", "Mus_spretu", "Mus_caroli"]),
        (
            "short",
            ["hCoV-19/USA/CA-17/2020", "hCoV-19/USA/CA-18/2020"],
            ["hCoV_19_17", "hCoV_19_18"],
        ),
        ("safe", ["Bjørn Müller", "中", "7", "ab", "AB"], ["Bjorn", "seq", "n7", "ab_2", "AB"]),
    ],
)
def test_labels_say_what_sets_a_row_apart(style, given_names, expected):
    assert row_labels(named(given_names), style) == expected


@pytest.mark.parametrize("style", STYLES)
@given(headers.map(lambda found: list(dict.fromkeys(found))), st.data())
def test_a_label_does_not_depend_on_the_order_of_the_input(style, given_names, data):
    shuffled = data.draw(st.permutations(given_names))
    by_name = dict(zip(given_names, row_labels(named(given_names), style), strict=True))
    assert row_labels(named(shuffled), style) == [by_name[name] for name in shuffled]


@pytest.mark.parametrize("style", [*STYLES, "nexus", "newick"])
@given(headers, st.data())
def test_labels_are_unique_and_stay_with_selected_rows(style, given_names, data):
    whole = named(given_names)
    found = row_labels(whole, style)
    assert len(set(found)) == len(found)
    rows = data.draw(st.lists(st.sampled_from(range(len(whole))), min_size=1, unique=True))
    assert row_labels(whole[rows, ::-1][::-1], style) == [found[row] for row in rows[::-1]]
    assert len(set(row_labels(whole[[0, 0]], style))) == 2
    if longest := {"safe": 30, "short": 10}.get(style):
        assert all(re.fullmatch(rf"(?!\d+$)[\w.]{{1,{longest}}}", label, re.A) for label in found)
        assert len({label.lower() for label in found}) == len(found)


@pytest.mark.parametrize("longest", [10, 30])
@pytest.mark.parametrize("end", [" {}", "{}", "_{0}_{0:09}x"])
def test_the_work_is_linear_in_headers_that_differ_only_at_their_ends(longest, end):
    looked_at = 0

    def key(label):
        nonlocal looked_at
        looked_at += 1
        return label

    many = ["Influenza_A_virus segment 4 hemagglutinin " + end.format(n) for n in range(100_000)]
    found = labels.distinct_labels(many, str, longest, key)
    assert len(set(found)) == len(many) and max(map(len, found)) <= longest
    assert looked_at < 25 * len(many)


def test_nexus_quotes_only_what_needs_it():
    text, notices = written(named(["sp|P1|A_B", "1.5", "12", "a b", "a-b", "it's"]), "nexus")
    rows = text.partition("matrix\n")[2].splitlines()[:6]
    assert [row[:-2].rstrip() for row in rows] == [
        "sp|P1|A_B", "1.5", "'12'", "'a b'", "'a-b'", "'it''s'",
    ]  # fmt: skip
    assert "MrBayes refuses" in notices[0] and "--names safe" in notices[0]
