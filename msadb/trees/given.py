"""A user's Newick tree as a rooted binary tree over a set of sequences."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from msadb.core.errors import InputError
from msadb.core.sequence import NameIndex
from msadb.core.tree import Tree
from msadb.core.units import listed
from msadb.formats.newick import parse_newick
from msadb.trees.rooting import midpoint_rooted


def given_tree(
    newick: str, names: Iterable[str], ignored: Iterable[str] = (), need_lengths: bool = False
) -> Tree:
    """The tree whose leaf i is `names[i]`. Leaves called one of `ignored` are left out.

    Polytomies are resolved with branches of length zero, and an unrooted tree with lengths is
    rooted at its midpoint. The result does not depend on the order in which children are written.
    """
    names = list(names)
    if "(" not in newick:
        raise InputError(
            f"The tree {newick[:80]!r} is neither a file that exists nor a tree in Newick form. "
            "Check the path; in Python, give it as a pathlib.Path."
        )
    parsed = parse_newick(newick)
    below, order, tips = parsed.children, range(len(parsed.parents)), parsed.leaves
    rows = _match_leaves([parsed.labels[tip] for tip in tips], names, list(ignored))
    unmeasured = [node for node in order[1:] if parsed.lengths[node] is None]
    if need_lengths and unmeasured:
        labels = [_describe(node, parsed.labels, below) for node in unmeasured]
        raise InputError(
            f"The tree has no branch length for {listed(labels)}. "
            "Give every branch a length, or leave the tree out to have one estimated."
        )

    built = {tip: row for tip, row in zip(tips, rows, strict=True) if row < len(names)}
    children: list[tuple[int, int]] = []
    lengths, least_leaf = [0.0] * len(names), list(range(len(names)))
    for node in reversed(order):
        parts = sorted((built[c] for c in below[node] if c in built), key=least_leaf.__getitem__)
        for part in parts:
            if node in built:
                children.append((built[node], part))
                lengths.append(0.0)
                least_leaf.append(least_leaf[parts[0]])
                part = len(lengths) - 1
            built[node] = part
        if node in built:
            length = parsed.lengths[node]
            lengths[built[node]] += 1.0 if length is None else max(length, 0.0)
    lengths[-1] = 0.0
    tree = Tree(np.array(children, dtype=np.int32).reshape(-1, 2), np.array(lengths))
    return midpoint_rooted(tree) if len(below[0]) > 2 and not unmeasured else tree


def _describe(node: int, labels: list[str], below: list[list[int]]) -> str:
    tip = node
    while below[tip]:
        tip = below[tip][0]
    return labels[node] if tip == node else f"a group with {labels[tip]}"


def _match_leaves(labels: list[str], names: list[str], ignored: list[str]) -> list[int]:
    exact = NameIndex(names + ignored)
    # Unquoted Newick writes spaces as underscores.
    spaced = NameIndex(name.replace(" ", "_") for name in names + ignored)
    matches = [exact.matches(label) or spaced.matches(label) for label in labels]
    ambiguous = [label for label, found in zip(labels, matches, strict=True) if len(found) > 1]
    if ambiguous:
        raise InputError(
            f"The tree's leaves {listed(ambiguous)} each match several sequences. "
            "Use whole headers in the tree, or make the names unique."
        )
    uses = Counter(found[0] for found in matches if found)
    faults = {
        "has leaves that match no sequence": [
            label for label, found in zip(labels, matches, strict=True) if not found
        ],
        "lacks the sequences": [name for row, name in enumerate(names) if not uses[row]],
        "has several leaves for": [name for row, name in enumerate(names) if uses[row] > 1],
    }
    found_faults = [f"{fault}: {listed(which)}" for fault, which in faults.items() if which]
    if found_faults:
        raise InputError(
            f"The tree {'; and it '.join(found_faults)}. "
            "Give each sequence one leaf, named by its whole header or its first word."
        )
    return [found[0] for found in matches]
