"""Newick trees, alone or in a Nexus file. Nothing here recurses, so any depth works."""

import math
import re
from collections.abc import Iterator
from collections.abc import Sequence as ListLike
from dataclasses import dataclass

from msadb.core.errors import InputError
from msadb.core.tree import Tree
from msadb.formats import limits
from msadb.formats.nexus_syntax import comment_end, first_tree
from msadb.formats.text import excerpt

_TOKEN = re.compile(
    r"""\s*+(?:(?P<mark>[(),:;\[])|'(?P<single>(?:[^']++|'')*+)'|"(?P<double>(?:[^"]++|"")*+)\""""
    r"""|(?P<word>[^\s(),:;\[\]'][^(),:;\[\]]*+)|(?P<stray>\S))"""
)
_PLAIN_LABEL = re.compile(r"[A-Za-z0-9_.|/+*#@-]+")
_TREE_START = re.compile(r"^[ \t]*+(?:\[[^\]\n]*+\][ \t]*+)*+\(", re.MULTILINE)
_NEXUS = re.compile(r"^[ \t]*+#NEXUS", re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class NewickTree:
    """A tree of any shape. Node 0 is the root, and a parent comes before its children.

    The root's parent is -1. A missing label is `""`, and a missing length is None.
    """

    parents: list[int]
    labels: list[str]
    lengths: list[float | None]
    children: list[list[int]]

    @property
    def leaves(self) -> list[int]:
        """The nodes without children, from left to right."""
        return [node for node, below in enumerate(self.children) if not below]


def parse_newick(text: str, origin: str = "the tree") -> NewickTree:
    """The one tree in a Newick text, or the first tree of a Nexus file.

    >>> parse_newick("(a:1,'b c':2)top;").labels
    ['top', 'a', 'b c']
    """
    text = text.removeprefix("\ufeff")
    if _NEXUS.search(text):
        start, translation = first_tree(text, origin)
        tree, _ = _parse_from(text, start, origin)
        for leaf in tree.leaves:
            tree.labels[leaf] = translation.get(tree.labels[leaf], tree.labels[leaf])
        return tree
    if not text.strip():
        raise InputError(f"{origin} is empty. Give a tree in Newick form, such as (a:1,b:1);")
    opening = _TREE_START.search(text)
    # A title or comment lines may come first; an open `[` is a comment of Newick's own.
    skips = opening and not text.lstrip().startswith(("[", "("))
    tree, end = _parse_from(text, opening.start() if opening and skips else 0, origin)
    if another := _TREE_START.search(text[end:]):
        raise _error(text, end + another.end() - 1, origin, "a second tree starts. Keep only one.")
    if len(tree.labels) == 1 and not text[:end].endswith(";"):
        raise _error(text, 0, origin, "this is not a tree. Give Newick, such as (a:1,b:1);")
    return tree


def write_newick(tree: Tree, names: ListLike[str]) -> str:
    """The tree as one line that ends in `;`, with leaf i called `names[i]`."""
    children = tree.children.tolist()
    lengths = [f":{length:.10g}" for length in tree.lengths.tolist()]
    lengths[tree.root] = ""
    parts = []
    pending: list[int | str] = [";", tree.root]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            parts.append(item)
        elif item < tree.leaves:
            parts.append(quoted_label(names[item]) + lengths[item])
        else:
            left, right = children[item - tree.leaves]
            pending += [")" + lengths[item], right, ",", left, "("]
    return "".join(parts)


def quoted_label(name: str) -> str:
    """The name, in quotes if Newick would take any of it for syntax."""
    return name if _PLAIN_LABEL.fullmatch(name) else "'" + name.replace("'", "''") + "'"


def _parse_from(text: str, start: int, origin: str) -> tuple[NewickTree, int]:
    """The tree that starts at a position, and the position after it."""
    # Child lists come last: they would double the memory of a tree that is then refused.
    parents, labels = [-1], [""]
    lengths: list[float | None] = [None]
    node = depth = 0
    previous = ","
    end = len(text)
    for kind, value, at in _tokens(text, start, origin):
        fault = None
        if previous == ":":
            lengths[node] = _number(value) if kind == "label" else None
            if lengths[node] is None:
                fault = f"{excerpt(value)} is not a branch length. Quote names that hold a colon."
            kind = "length"
        elif kind == "label" and previous in "(,)":
            labels[node] = value
        elif (kind == "(" and previous in "(,") or (kind == "," and depth):
            depth += kind == "("
            parents.append(node if kind == "(" else parents[node])
            labels.append("")
            lengths.append(None)
            node = len(parents) - 1
            if depth > limits.MAX_TREE_DEPTH or node >= limits.MAX_TREE_NODES:
                fault = (
                    f"the tree passes the limit of {limits.MAX_TREE_DEPTH:,} levels or "
                    f"{limits.MAX_TREE_NODES:,} nodes. Use a smaller one."
                )
        elif kind == ")" and depth:
            node, depth = parents[node], depth - 1
        elif kind == ";":
            end = at + 1
            break
        elif kind != ":" or previous == "length":
            fault = (
                f"unexpected {excerpt(value)}. Check the brackets and commas, "
                "and put names with punctuation in single quotes."
            )
        if fault:
            raise _error(text, at, origin, fault)
        previous = kind
    if depth or previous == ":":
        fault = "the tree ends early. Check for a missing ')', and that the file is complete."
        raise _error(text, len(text[:end].rstrip()) - 1, origin, fault)
    children: list[list[int]] = [[] for _ in parents]
    for child, parent in enumerate(parents[1:], 1):
        children[parent].append(child)
    return NewickTree(parents, labels, lengths, children), end


def _tokens(text: str, position: int, origin: str) -> Iterator[tuple[str, str, int]]:
    """Kind (`label` or the mark itself), text and position. Comments are left out."""
    while token := _TOKEN.match(text, position):
        group = str(token.lastgroup)
        value, at, position = token[group], token.start(group), token.end()
        if group == "word":
            # Some programs wrap lines at a fixed width, even inside a name or a number.
            yield "label", "".join(map(str.strip, value.split("\n"))), at
        elif group in ("single", "double"):
            quote = token[0][-1]
            yield "label", value.replace(quote * 2, quote), at
        elif value == "[" and (end := comment_end(text, at)):
            position = end
        elif group == "mark" and value != "[":
            yield value, value, at
        else:
            raise _error(text, at, origin, f"this {value!r} has no partner. Add one, or remove it.")


def _number(word: str) -> float | None:
    try:
        number = float(word.replace("\u2212", "-"))
    except ValueError:
        return None
    return number if math.isfinite(number) and "_" not in word else None


def _error(text: str, position: int, origin: str, message: str) -> InputError:
    line = text.count("\n", 0, position) + 1
    column = position - text.rfind("\n", 0, position)
    return InputError(f"{origin}, line {line}, character {column}: {message}")
