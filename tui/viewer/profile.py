"""What each column holds: its composition, its logo, and the column that it pairs with."""

from functools import cached_property

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.markup import base_pairs
from msadb.core.views import ColumnSummary

LOGO_LINES = 4
_MOST_LETTERS_NAMED = 3


class Profile:
    """A `ColumnSummary` as arrays. In a large run, `rows` are a sample."""

    def __init__(self, summary: ColumnSummary, alphabet: Alphabet) -> None:
        self.rows, self.consensus = summary.rows, summary.consensus
        self.conservation, self.structure = summary.conservation, summary.structure
        width = len(summary.consensus)
        self.has_codons = summary.codons and width % 3 == 0
        # A server of release 0.1.0 sends no counts.
        self._letters = "".join(summary.counts)
        self._counts = np.array(list(summary.counts.values()), np.int64).reshape(-1, width).T
        self.gaps = self.rows - np.array(summary.filled or [self.rows] * width, np.int64)
        self.confidence = np.array(summary.confidence, np.float32) if summary.confidence else None
        self.partners: dict[int, int] = {}
        if self.structure and alphabet is Alphabet.NUCLEOTIDE:
            for left, right in base_pairs(self.structure).tolist():
                self.partners |= {left: right, right: left}

    def composition(self, column: int) -> list[str]:
        """The commonest letters and the gaps with their shares, the largest first."""
        counts = dict(zip(self._letters, self._counts[column].tolist(), strict=True))
        counts["gap"] = int(self.gaps[column])
        commonest = sorted(counts, key=counts.__getitem__, reverse=True)[:_MOST_LETTERS_NAMED]
        return [f"{key} {self._percent(counts[key])}" for key in commonest if counts[key]]

    def _percent(self, count: int) -> str:
        """One variant among a thousand rows must not read as none, nor the rest as all."""
        share = round(100 * count / self.rows)
        return (
            "<1%" if share == 0 else ">99%" if share == 100 and count < self.rows else f"{share}%"
        )

    @cached_property
    def commonest(self) -> str:
        """Each column's commonest letter, even where the consensus has a gap or an ambiguity."""
        if not self._letters:
            return self.consensus
        letters = np.frombuffer(self._letters.encode(), np.uint8)
        return letters[self._counts.argmax(axis=1)].tobytes().decode()

    @cached_property
    def logo(self) -> list[str]:
        """Lines from the top. A stack's height is the column's conservation.

        The letters share it by their frequencies, with the commonest on top.
        """
        if not self._letters:
            return [" " * len(self.consensus)] * LOGO_LINES
        heights = np.rint(np.array(self.conservation) * LOGO_LINES).clip(min=0.1)
        order = np.argsort(self._counts, axis=1, kind="stable")
        reached = np.take_along_axis(self._counts, order, axis=1).cumsum(axis=1)
        letters: Array = np.frombuffer(self._letters.encode(), np.uint8)
        lines = []
        for level in np.arange(LOGO_LINES)[::-1] + 0.5:
            below = (reached <= (level / heights * reached[:, -1])[:, None]).sum(axis=1)
            chosen = order[np.arange(len(order)), below.clip(max=len(letters) - 1)]
            line = np.where(level < heights, letters[chosen], ord(" "))
            lines.append(line.astype(np.uint8).tobytes().decode())
        return lines
