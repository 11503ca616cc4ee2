"""Long sequences grown along a random tree, with the origin of every residue.

Unlike `msadb simulate`, gaps have a power law of lengths, rates differ along the sequence, the
ancestor can be a real genome, and the leaves come one at a time.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.core.layout import Layout
from msadb.pairwise.divergence import substitution_odds

_INDELS_PER_SUBSTITUTION, _LENGTH_POWER, _LONGEST_INDEL = 0.05, 1.7, 300
# Each site has a rate, and so has each region of so many sites.
_REGION, _SITE_SHAPE, _REGION_SHAPE = 60, 1.5, 3.0
# As in real SARS-CoV-2 genomes: about six runs of N each, which hide 3% of the bases.
_AMPLICON, _LOST_AMPLICONS, _SHORT_RUNS, _LONG_RUNS = 300, 2.2, 3.5, 0.08
_MISCOUNTED_RUNS, _MIXED_BASES, _RAGGED, _BADLY_RAGGED = 0.05, 1.0, 50, 0.05
_NO_ORIGIN = -1


class Descendant(NamedTuple):
    """Each residue's code, its rate of change, and a number that only its homologues share."""

    codes: Array
    rates: Array
    origins: Array

    def text(self, alphabet: Alphabet) -> str:
        """The letters."""
        return np.frombuffer(alphabet.letters.encode(), np.uint8)[self.codes].tobytes().decode()

    def replaced(self, start: int, stop: int, new: "Descendant | None" = None) -> "Descendant":
        """With other residues, or none, in the place of some."""
        middles = new or [part[:0] for part in self]
        parts = zip(self, middles, strict=True)
        return Descendant(*(np.r_[part[:start], middle, part[stop:]] for part, middle in parts))


class Evolution:
    """One seed's random changes. Distances are substitutions per site."""

    def __init__(self, alphabet: Alphabet, seed: int = 1) -> None:
        self.alphabet, self.rng, self._origins = alphabet, np.random.default_rng(seed), 0
        odds = substitution_odds(alphabet)[1]
        self._thresholds = (odds / odds.sum(axis=1, keepdims=True)).cumsum(axis=1)[:, :-1]

    def ancestor(self, length: int, genome: str | None = None) -> Descendant:
        """Random residues, or a genome's where they are known."""
        states, rng = len(self.alphabet.states), self.rng
        codes = rng.integers(states, size=length).astype(np.uint8)
        if genome:
            given = self.alphabet.to_codes(genome)
            codes = np.where(given < states, given, codes)
        regions = rng.gamma(_REGION_SHAPE, 1 / _REGION_SHAPE, length // _REGION + 1)
        rates = rng.gamma(_SITE_SHAPE, 1 / _SITE_SHAPE, length) * regions.repeat(_REGION)[:length]
        self._origins += length
        return Descendant(codes, rates, np.arange(self._origins - length, self._origins))

    def leaves(self, ancestor: Descendant, count: int, height: float) -> Iterator[Descendant]:
        """The tips of a random tree, which all lie `height` below the ancestor."""
        waiting = [(ancestor, count, height)]
        while waiting:
            node, size, left = waiting.pop()
            if size == 1:
                yield node
                continue
            first = int(self.rng.integers(1, size))
            for part in first, size - first:
                rest = left * np.log(part) / np.log(size) * self.rng.uniform(0.8, 1)
                waiting.append((self.evolved(node, left - rest), part, rest))

    def evolved(self, parent: Descendant, distance: float) -> Descendant:
        """A child at some distance."""
        rng, codes, cumulative = self.rng, parent.codes.copy(), parent.rates.cumsum()

        def sites(rate: float) -> Array:
            return cumulative.searchsorted(
                rng.random(rng.poisson(rate * len(codes))) * cumulative[-1]
            )

        hit, times = np.unique(sites(distance), return_counts=True)
        for turn in range(times.max(initial=0)):
            now = hit[times > turn]
            codes[now] = (rng.random((len(now), 1)) > self._thresholds[codes[now]]).sum(axis=1)
        child = parent._replace(codes=codes)
        for site in np.sort(sites(distance * _INDELS_PER_SUBSTITUTION))[::-1].tolist():
            while (length := int(rng.zipf(_LENGTH_POWER))) > min(_LONGEST_INDEL, len(codes) // 20):
                pass
            is_deletion = rng.random() < 0.5
            new = None if is_deletion else self.ancestor(length)
            child = child.replaced(site, site + is_deletion * length, new)
        return child

    def sequenced(self, genome: Descendant) -> Descendant:
        """With ragged ends, mixed bases, and runs of N, of which a few have the wrong length."""
        rng, size, unknown = self.rng, len(genome.codes), self.alphabet.unknown
        read, scale = genome._replace(codes=genome.codes.copy()), size / 30_000
        mixed = self.alphabet.to_codes("RY")
        for site in rng.integers(size, size=rng.poisson(_MIXED_BASES * scale)):
            read.codes[site] = mixed[int(self.alphabet.letters[genome.codes[site]] in "CTU")]
        # The same few amplicons fail again and again.
        weak = rng.zipf(1.5, rng.poisson(_LOST_AMPLICONS * scale)) * 37 % max(size // _AMPLICON, 1)
        runs = [(amplicon * _AMPLICON, rng.integers(200, _AMPLICON)) for amplicon in weak]
        for rate, longest in (_SHORT_RUNS, 40), (_LONG_RUNS, size // 10):
            runs += [rng.integers(1, (size, longest)) for _ in range(rng.poisson(rate * scale))]
        for start, length in runs:
            read.codes[start : start + length] = unknown
        for start, length in sorted(map(tuple, runs), reverse=True):
            if length > 20 and rng.random() < _MISCOUNTED_RUNS:
                read = read.replaced(start, start + rng.integers(1, 10))
        means = np.where(rng.random(2) < _BADLY_RAGGED, size / 100, _RAGGED)
        left, right = np.minimum(rng.exponential(means), size // 4).astype(int)
        kept = slice(left, len(read.codes) - right)
        origins = np.where(read.codes == unknown, _NO_ORIGIN, read.origins)
        return Descendant(read.codes[kept], read.rates[kept], origins[kept])


def share_of_true_pairs(layout: Layout, origins: list[Array]) -> float:
    """SP: the share of homologous pairs of known residues that have one column."""
    true = np.concatenate(origins)
    true, found = true[true != _NO_ORIGIN], layout.columns[true != _NO_ORIGIN]
    both, homologues = (
        np.unique(keys, return_counts=True)[1] for keys in (true * layout.width + found, true)
    )
    return float((both * (both - 1)).sum() / (homologues * (homologues - 1)).sum())
