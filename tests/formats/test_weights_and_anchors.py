"""Weights and anchors, as people type them and as spreadsheets save them."""

import pytest

from msadb.core.errors import InputError
from msadb.core.sequence import NameIndex
from msadb.formats.anchors import parse_anchors
from msadb.formats.weights import parse_weights

NAMES = NameIndex(["sp|P1|A kinase, putative", "b", "strain 1"])


@pytest.mark.parametrize(
    "text",
    [
        "sp|P1|A 0.5\nb strain 2",
        "sp|P1|A kinase, putative\t0.5\n  # pairs\nstrain 1\tb\t2\n",
        "sp|P1|A,0.5\r\nb,strain 1,2\r\n",
        "sp|P1|A, 0.5\nb, strain, 2",
        '\ufeffname,other,weight\n"sp|P1|A kinase, putative",,0.5\n,,\n"b","strain 1","2"',
        "My weights;;\n\nName;Other;Weight\nsp|P1|A;;0,5\nb;strain 1;2,0",
        "weight,name,other\n0.5,sp|P1|A,\n2,b,strain 1",
        "name\tother\tWeight\tnote\nsp|P1|A\t\t0.5\t\nb\tstrain 1\t2\tchecked",
        "sp|P1|A 0,5\nb strain 2e0",
    ],
)
def test_weights_in_any_layout(text):
    assert list(parse_weights(text, NAMES)) == [([0], 0.5), ([1, 2], 2)]


def test_a_comma_after_a_name_that_ends_in_a_number_is_no_decimal_comma():
    assert list(parse_weights("strain 1,2", NAMES)) == [([2], 2)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,weight\nb,heavy\nstrain,1", "Line 2 of the weights is 'b,heavy'"),
        ("nobody,2\nb,1", "Line 1 of the weights: No sequence is named 'nobody'"),
        ("nobody,0\nb,1", "Line 1 of the weights is"),
        ("b,1\nthe end", "Line 2 of the weights is"),
        ("name,weight\nb,1,5", "No sequence is named '1'"),
        ("b,0,5", "No sequence is named '0'"),
        ("name,weight", "neither a file nor a known kind"),
        ("my weights.csv", "neither a file nor a known kind"),
    ],
)
def test_a_bad_weight_is_not_taken_for_a_title(text, message):
    with pytest.raises(InputError, match=message):
        list(parse_weights(text, NAMES))


@pytest.mark.parametrize(
    "text",
    [
        "sp|P1|A:H5-7 b:9-11",
        "# note\nsp|P1|A:H5-7\t\tb:9-11\t",
        "sp|P1|A:H5-7, b:9-11",
        '\ufeffActive site;\nfirst;second\n;\n"sp|P1|A:H5-7";"b:9-11"\r\n',
    ],
)
def test_anchors_in_any_layout(text):
    ((_, ranges),) = parse_anchors(text)
    assert [found[:4] for found in ranges] == [("sp|P1|A", "H", 5, 7), ("b", None, 9, 11)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a:5,b\na:6,b:7", "line 1: 'b' is no NAME:POSITION"),
        ("a:6,b:7\nthe end", "line 2: 'the' is no NAME:POSITION"),
        ("a 5 b 9\na:6 b:10", "line 1: 'a' is no NAME:POSITION"),
        ("anchors.csv", "neither an existing file nor an anchor"),
    ],
)
def test_a_bad_anchor_is_not_taken_for_a_title(text, message):
    with pytest.raises(InputError, match=message):
        list(parse_anchors(text))
