"""A group of aligned sequences, summed column by column."""

from dataclasses import dataclass

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array, Codes
from msadb.methods.shared.merging import child_columns

_HYDROPHILIC = "DEGKNQPRS"
_LOOP_LENGTH = 5


@dataclass(frozen=True, eq=False)
class Group:
    """The profile of a subtree.

    `letters` (columns × codes) sums the weights of the sequences with that letter. For each column,
    `counts` has the number of residues, of first residues, of last residues, and of residues in a
    hydrophilic stretch.
    """

    members: Array
    weight: float
    letters: Array
    counts: Array

    @classmethod
    def single(cls, member: int, codes: Codes, weight: float, alphabet: Alphabet) -> "Group":
        """One sequence."""
        letters = np.zeros((len(codes), len(alphabet.letters)))
        letters[np.arange(len(codes)), codes] = weight
        counts = np.zeros((len(codes), 4))
        counts[:, 0] = counts[0, 1] = counts[-1, 2] = 1
        if alphabet is Alphabet.PROTEIN and len(codes) >= _LOOP_LENGTH:
            window = np.ones(_LOOP_LENGTH)
            is_hydrophilic = np.array([letter in _HYDROPHILIC for letter in alphabet.letters])
            starts = np.convolve(is_hydrophilic[codes], window, "valid") == _LOOP_LENGTH
            counts[:, 3] = np.convolve(starts, window) > 0
        return cls(np.array([member]), weight, letters, counts)

    def joined(self, other: "Group", steps: Array) -> "Group":
        """Both groups, merged along a path."""
        letters, counts = np.zeros((len(steps), self.letters.shape[1])), np.zeros((len(steps), 4))
        for group, columns in zip((self, other), child_columns(steps), strict=True):
            letters[columns] += group.letters
            counts[columns] += group.counts
        members = np.concatenate([self.members, other.members])
        return Group(members, self.weight + other.weight, letters, counts)

    @property
    def shares(self) -> Array:
        """Each letter's share of the group's weight; gaps have the rest."""
        return self.letters / self.weight

    @property
    def mean_length(self) -> float:
        """Residues per sequence."""
        return float(self.counts[:, 0].sum()) / len(self.members)

    @property
    def inner_gaps(self) -> Array:
        """Per column, the sequences that have a gap there between two of their residues."""
        residues, starts, ends, _ = self.counts.T
        return starts.cumsum() - ends.cumsum() + ends - residues

    @property
    def in_loop(self) -> Array:
        """Per column, the sequences whose residue lies in a run of five hydrophilic ones."""
        return self.counts[:, 3]
