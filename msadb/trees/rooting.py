"""Moving a tree's root."""

import numpy as np

from msadb.core.tree import Tree


def midpoint_rooted(tree: Tree) -> Tree:
    """The same unrooted tree, rooted halfway along its longest path between leaves."""
    if tree.leaves < 3 or not tree.lengths.any():
        return tree
    neighbours = _unrooted(tree)
    reach, _ = _walk(neighbours, 0)
    start = max(range(tree.leaves), key=reach.__getitem__)
    reach, towards_start = _walk(neighbours, start)
    far = max((leaf for leaf in range(tree.leaves) if leaf != start), key=reach.__getitem__)
    half = reach[far] / 2
    while reach[towards_start[far]] > half:
        far = towards_start[far]
    near = towards_start[far]

    root = tree.root
    neighbours[root] = {near: half - reach[near], far: reach[far] - half}
    for node, other in ((near, far), (far, near)):
        del neighbours[node][other]
        neighbours[node][root] = neighbours[root][node]
    _, parents = _walk(neighbours, root)
    inner = [node for node in reversed(parents) if node >= tree.leaves]
    numbers = {node: number for number, node in enumerate([*range(tree.leaves), *inner])}
    lengths = np.zeros(root + 1)
    for node, parent in parents.items():
        lengths[numbers[node]] = neighbours[node].get(parent, 0.0)
    children = [
        [numbers[other] for other in neighbours[node] if other != parents[node]] for node in inner
    ]
    return Tree(np.array(children, dtype=np.int32), lengths)


def _unrooted(tree: Tree) -> list[dict[int, float]]:
    """Each node's neighbours and branch lengths, with the root's two branches made one."""
    neighbours: list[dict[int, float]] = [{} for _ in range(tree.root + 1)]
    lengths = tree.lengths.tolist()
    for node, pair in enumerate(tree.children[:-1].tolist(), start=tree.leaves):
        for child in pair:
            neighbours[node][child] = neighbours[child][node] = lengths[child]
    left, right = tree.children[-1].tolist()
    neighbours[left][right] = neighbours[right][left] = lengths[left] + lengths[right]
    return neighbours


def _walk(
    neighbours: list[dict[int, float]], start: int
) -> tuple[dict[int, float], dict[int, int]]:
    """Each node's distance from `start` and its next node towards it, nearer nodes first."""
    reach, parents, queue = {start: 0.0}, {start: -1}, [start]
    for node in queue:
        for other, length in neighbours[node].items():
            if other not in reach:
                reach[other], parents[other] = reach[node] + length, node
                queue.append(other)
    return reach, parents
