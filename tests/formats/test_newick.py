import io

import numpy as np
import pytest
from Bio import Phylo

from msadb.core.errors import InputError
from msadb.core.tree import Tree
from msadb.formats.newick import parse_newick, write_newick


def caterpillar(leaves):
    children = [(0, 1)] + [(leaves + at - 2, at) for at in range(2, leaves)]
    return Tree(np.array(children, np.int32), np.arange(2 * leaves - 1) / 8)


def test_a_tree_as_people_have_it():
    tree = parse_newick("\ufeff[&U] (a_b:0,('it''s (x)':1e-1[a [b] c], Homo sapiens)95:2,\n中)top")
    assert tree.labels == ["top", "a_b", "95", "it's (x)", "Homo sapiens", "中"]
    assert tree.parents == [-1, 0, 0, 2, 2, 0]
    assert tree.lengths == [None, 0, 2, 0.1, None, None]
    assert tree.children == [[1, 2, 5], [], [3, 4], [], [], []]
    assert tree.leaves == [1, 3, 4, 5]


def test_lines_may_be_wrapped_anywhere():
    assert parse_newick("(Gink\ngo:2\n5,\n b\n:1\n);") == parse_newick("(Ginkgo:25,b:1);")


def test_the_first_tree_of_a_nexus_file_with_its_translation():
    tree = parse_newick(
        "#NEXUS\nbegin taxa; taxlabels a b; end;\nbegin trees; translate 1 'x; y', 2 b_c;\n"
        "tree 'a=b' [&lnP=-1] = [&R] (1[&rate=1,x={1,2}]:1,2:2)1;\ntree second = (2,1); end;"
    )
    assert (tree.labels, tree.lengths) == (["1", "x; y", "b_c"], [None, 1, 2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (">a\nMKV\n", "not a tree"),
        ("hello", "not a tree"),
        ("((a,b),c;", "ends early"),
        ("(a,b));", r"character 6: unexpected '\)'"),
        ("(a,\nb:x);", "line 2, character 3: 'x' is not a branch length"),
        ("(a:nan,b);", "not a branch length"),
        ("(a:1:2,b);", "unexpected ':'"),
        ("(a,'b);", "has no partner"),
        ("(a,b[);", "has no partner"),
        ("(a,b);\n(b,a);", "line 2.*a second tree"),
        ("#NEXUS\nbegin data; end;", "without a tree"),
    ],
)
def test_faults_are_placed(text, message):
    with pytest.raises(InputError, match=f"guide.nwk.*{message}"):
        parse_newick(text, "guide.nwk")


def test_written_names_stay_names():
    names = ["plain_name", "a:1,b);", "Homo sapiens [x]", "中", "it's"]
    text = write_newick(caterpillar(5), names)
    tree = parse_newick(text)
    assert [tree.labels[leaf] for leaf in tree.leaves] == names
    leaves = Phylo.read(io.StringIO(text), "newick").get_terminals()
    assert [leaf.name for leaf in leaves] == names
    assert [leaf.branch_length for leaf in leaves] == [0, 0.125, 0.25, 0.375, 0.5]


def test_depth_is_no_obstacle():
    names = [str(leaf) for leaf in range(20_000)]
    tree = parse_newick(write_newick(caterpillar(len(names)), names))
    assert [tree.labels[leaf] for leaf in tree.leaves] == names
    assert write_newick(Tree(np.empty((0, 2), np.int32), np.zeros(1)), ["only"]) == "only;"
