"""A tree drawn in line characters, with one line for each leaf."""

import numpy as np

from msadb.core.tree import Tree

_LEFT, _RIGHT, _UP, _DOWN = 1, 2, 4, 8
_GLYPHS = " ╴╶─╵╯╰┴╷╮╭┬│┤├┼"
_MOST_CACHED_LINES = 2000


class Dendrogram:
    """Branches are to scale, as far as whole cells allow, and dots lead on to the names."""

    def __init__(self, tree: Tree, width: int) -> None:
        self.width, self.order = width, tree.leaf_order()
        lengths = tree.lengths.clip(0).astype(np.float64)
        lengths[tree.root] = 0
        if not lengths.any():
            lengths[: tree.root] = 1
        depths = tree.sums_from_root(lengths)
        self._x = np.rint(depths / (depths.max() or 1) * (width - 2)).astype(np.int64)
        self._parent_x = self._x[tree.parents()]
        self._parent_x[tree.root] = 0

        lines = tree.first_positions()[: tree.leaves].tolist()
        for left, right in tree.children.tolist():
            lines.append((lines[left] + lines[right]) // 2)
        self._y = np.array(lines)
        self._top, self._bottom = self._y[tree.children[:, 0]], self._y[tree.children[:, 1]]
        self._leaves, self._drawn = tree.leaves, dict[int, str]()

    def line(self, line: int) -> str:
        """What stands beside the leaf at that place in `order`."""
        if line not in self._drawn:
            if len(self._drawn) > _MOST_CACHED_LINES:
                self._drawn.clear()
            self._drawn[line] = self._draw(line)
        return self._drawn[line]

    def _draw(self, line: int) -> str:
        links, joints = np.zeros(self.width, np.uint8), self._x[self._leaves :]
        links[joints[(self._top < line) & (line <= self._bottom)]] |= _UP
        links[joints[(self._top <= line) & (line < self._bottom)]] |= _DOWN
        tip = self._x[self.order[line]] + 1
        for node in np.flatnonzero(self._y == line).tolist():
            start, end = self._parent_x[node], tip if node < self._leaves else self._x[node]
            links[start:end] |= _RIGHT
            links[start + 1 : end + 1] |= _LEFT
        drawn = "".join(_GLYPHS[link] for link in links[: tip + 1].tolist())
        return drawn.ljust(self.width, "·")
