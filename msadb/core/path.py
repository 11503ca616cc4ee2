"""A pairwise alignment as runs of steps."""

from dataclasses import dataclass

import numpy as np

from msadb.core.arrays import Array
from msadb.core.layout import Layout

MATCH = 0
FIRST_ONLY = 1
SECOND_ONLY = 2


@dataclass(frozen=True, eq=False)
class Path:
    """`counts[r]` steps of kind `steps[r]`. A path always covers both sequences whole."""

    steps: Array
    counts: Array

    @classmethod
    def of(cls, steps: Array) -> "Path":
        """From one step per column."""
        starts = np.flatnonzero(np.r_[True, steps[1:] != steps[:-1]])
        return cls(steps[starts], np.diff(starts, append=len(steps)))

    def expanded(self) -> Array:
        """One step per column."""
        return np.repeat(self.steps, self.counts)

    def layout(self) -> Layout:
        """The two rows."""
        steps = self.expanded()
        return Layout.from_mask(np.array([steps != SECOND_ONLY, steps != FIRST_ONLY]))
