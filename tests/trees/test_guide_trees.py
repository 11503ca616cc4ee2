import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.spatial.distance import pdist, squareform

from msadb.core.alphabet import Alphabet
from msadb.core.errors import InputError
from msadb.core.layout import Layout
from msadb.core.monitor import Monitor
from msadb.core.tree import Tree
from msadb.trees.building import average_linkage, neighbour_joining
from msadb.trees.clustered import clustered_tree
from msadb.trees.from_alignment import RowDistances
from msadb.trees.given import given_tree
from msadb.trees.kernels.similarity import most_words_with
from msadb.trees.partition import Partition
from msadb.trees.quick_distances import KmerDistances, SubsequenceDistances
from msadb.trees.rooting import midpoint_rooted
from msadb.trees.weights import branch_sharing_weights
from tests.families import family_of, mutated, random_residues


def random_tree(rng, leaves):
    free, children = list(range(leaves)), []
    while len(free) > 1:
        children.append([free.pop(rng.integers(len(free))) for _ in range(2)])
        free.append(leaves + len(children) - 1)
    return Tree(np.array(children), np.r_[rng.random(2 * leaves - 2) + 0.1, 0])


def path_lengths(tree):
    below = np.eye(tree.root + 1, tree.leaves, dtype=bool)
    for node, pair in enumerate(tree.children, start=tree.leaves):
        below[node] = below[pair].any(axis=0)
    return np.einsum("n,nab->ab", tree.lengths, below[:, :, None] ^ below[:, None, :])


@pytest.mark.parametrize("leaves", [2, 3, 4, 17])
def test_neighbour_joining_recovers_a_tree_and_the_midpoint_balances_it(leaves):
    distances = path_lengths(random_tree(np.random.default_rng(leaves), leaves))
    tree = midpoint_rooted(neighbour_joining(distances))
    assert path_lengths(tree) == pytest.approx(distances)
    assert tree.sums_from_root(tree.lengths).max() == pytest.approx(distances.max() / 2)


def test_average_linkage_equals_scipys():
    distances = pdist(np.random.default_rng(1).random((40, 3)))
    expected = squareform(cophenet(linkage(distances, "average")))
    assert path_lengths(average_linkage(squareform(distances))) == pytest.approx(expected, abs=1e-5)


def test_restriction_and_twins_keep_distances():
    tree, kept = random_tree(np.random.default_rng(2), 9), np.array([7, 1, 4])
    distances = path_lengths(tree)
    assert path_lengths(tree.restricted(kept)) == pytest.approx(distances[np.ix_(kept, kept)])
    copies = [*range(9), 3, 3, 0]
    twinned = tree.with_twins(np.array(copies[9:]))
    assert path_lengths(twinned) == pytest.approx(distances[np.ix_(copies, copies)])


def test_leaves_share_the_branches_above_them():
    tree = Tree(np.array([[0, 1], [3, 2]]), np.array([1.0, 1.0, 5.0, 4.0, 0.0]))
    assert branch_sharing_weights(tree) == pytest.approx(np.array([3, 3, 5]) * 3 / 11)


def test_a_users_tree_may_be_unrooted_quoted_and_in_any_order():
    names = ["a one", "b", "c d", "e"]
    tree = given_tree("(a:1,b:2,('c d':3,e:4,gone:1)inner:5);", names, ["gone"])
    assert squareform(path_lengths(tree)) == pytest.approx([3, 9, 10, 10, 11, 7])
    other = given_tree("((e:4,c_d:3):5,b:2,a:1);", names)
    assert other.children.tolist() == tree.children.tolist()
    with pytest.raises(InputError, match="no branch length for 'b'"):
        given_tree("(a:1,b,('c d':3,e:4):5);", names, need_lengths=True)


def test_subsequence_distances_match_the_plain_table():
    rng = np.random.default_rng(3)
    lengths = 1, 63, 65, 128, 129, 300, 600, *range(20, 32)
    family, strings = family_of([random_residues(rng, n) for n in lengths])
    expected = np.empty((19, 19))
    for row, column in np.ndindex(19, 19):
        best, other = np.zeros(len(strings[column]) + 1), np.array(list(strings[column]))
        for letter in strings[row]:
            best[1:] = np.maximum.accumulate(np.maximum(best[1:], best[:-1] + (other == letter)))
        expected[row, column] = 1 - best[-1] / np.sqrt(len(strings[row]) * len(other))
    distances, everyone = SubsequenceDistances(family, Monitor()), np.arange(19)
    assert distances(everyone) == pytest.approx(expected, abs=1e-6)
    assert distances(everyone[:3], everyone) == pytest.approx(expected[:3], abs=1e-6)


def test_a_partition_keeps_subfamilies_and_their_fragments_together_as_the_family_grows():
    rng = np.random.default_rng(6)
    founders = [random_residues(rng, 150) for _ in range(12)]
    origins = {mutated(rng, founders[n % 12]): n % 12 for n in range(2400)}
    origins |= {mutated(rng, founders[n % 12])[40:90]: n % 12 for n in range(120)}

    def parts_of(strings):
        family, strings = family_of(strings)
        partition = Partition(family, np.full(len(family), 2), 1000, Monitor())
        assert sorted(np.concatenate(partition.parts)) == list(range(len(strings)))
        assert max(map(len, partition.parts)) <= 500
        assert partition.tree(0.1).leaves == len(partition.parts) < 12
        return {strings[n]: number for number, part in enumerate(partition.parts) for n in part}

    before, after = parts_of(list(origins)[25:]), parts_of(origins)
    assert len({(origins[string], part) for string, part in after.items()}) <= 16
    assert len({(part, after[string]) for string, part in before.items()}) <= 12


def test_a_fragment_finds_the_seed_with_most_of_its_words():
    rng = np.random.default_rng(7)
    seeds = [random_residues(rng, 100) for _ in range(64)]
    pieces = [seed[10:40] + seeds[n - 1][60:72] for n, seed in enumerate(seeds)]
    family, strings = family_of(seeds + pieces)
    rows, nearest = np.array([strings.index(s) for s in seeds + pieces]), np.empty(64, np.int64)
    most_words_with(family.codes, family.offsets, rows[:64], rows[64:], 20, nearest)
    shared = [[sum(p[n : n + 4] in s for n in range(len(p) - 3)) for s in seeds] for p in pieces]
    assert nearest.tolist() == np.argmax(shared, axis=1).tolist()


def test_word_distances_follow_the_share_of_words():
    rng, alphabet = np.random.default_rng(4), Alphabet.NUCLEOTIDE
    shared, *tails = (random_residues(rng, 10_000, alphabet) for _ in range(3))
    family, _ = family_of([shared + tail for tail in tails], alphabet)
    # Half of the words are shared, and of the rest about one in eight meets a set bit by chance.
    assert KmerDistances(family)(np.arange(2))[0, 1] == pytest.approx(0.5 * 7 / 8, abs=0.03)


def test_a_clustered_tree_keeps_far_groups_apart_without_a_full_table():
    rng = np.random.default_rng(5)
    groups = rng.integers(0, 5, 3000)
    points, largest = groups * 0.2 + rng.random(3000) * 0.01, []

    def distances(queries, targets=None):
        table = np.abs(points[queries, None] - points[queries if targets is None else targets])
        largest.append(table.size)
        return table

    order = clustered_tree(3000, distances, 0.0, Monitor()).leaf_order()
    assert sorted(order) == list(range(3000))
    assert np.count_nonzero(np.diff(groups[order])) == 4
    assert max(largest) < 3000**2 / 20


@pytest.mark.parametrize("alphabet", list(Alphabet), ids=str)
def test_row_distances_count_the_unambiguous_columns_that_both_have(alphabet):
    rng = np.random.default_rng(9)
    letters = rng.choice([*alphabet.states[-4:], alphabet.letters[-1], "-"], (5, 150))
    family, strings = family_of(["".join(row).replace("-", "") for row in letters], alphabet)
    given = ["".join(row).replace("-", "") for row in letters]
    letters, rows = letters[[given.index(string) for string in strings]], np.arange(5)
    is_known = np.isin(letters, list(alphabet.states))
    both = is_known[:, None] & is_known
    expected = ((letters[:, None] != letters) & both).sum(axis=2) / both.sum(axis=2)
    distances = RowDistances(family, Layout.from_mask(letters != "-"), rows)
    assert distances.shares(rows, rows) == pytest.approx(expected)
