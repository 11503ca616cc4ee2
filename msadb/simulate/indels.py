"""Indel processes: which sites a branch keeps and adds, and the order of all sites.

Sites are numbered by birth, and a sequence is an array of site numbers. Each branch is drawn from
the process's exact distribution at the branch's end, not event by event.

From n residues, after time t, TKF91 has a mean length of n·e^((λ-μ)t) + λ·(e^((λ-μ)t) - 1) / (λ-μ),
or n + λt if λ = μ. Its stationary length is geometric with mean λ / (μ - λ), and needs λ < μ. PIP
has n·e^(-μt) + λ·(1 - e^(-μt)) / μ, and is stationary at a Poisson length of mean λ / μ. With a
stationary root, the length and λ each follow from the other.
"""

from math import exp, expm1

import numpy as np

from msadb.core.arrays import Array
from msadb.simulate.kernels import insertion_ranks

INSERTED = -1
_LARGEST_EXPONENT = 500.0


class IndelProcess:
    """What the two processes share."""

    def __init__(self, insertion: float, deletion: float, random: np.random.Generator) -> None:
        self.insertion, self.deletion, self.random = insertion, deletion, random
        self.born = 0

    def _new_sites(self, count: int) -> Array:
        self.born += count
        return np.arange(self.born - count, self.born)


class Tkf91(IndelProcess):
    """Residues are deleted, and insert a right neighbour, at constant rates (Thorne et al. 1991).

    An immortal link at the left end inserts too.
    """

    def __init__(self, insertion: float, deletion: float, random: np.random.Generator) -> None:
        super().__init__(insertion, deletion, random)
        self._anchors: list[Array] = []

    def stationary_length(self, mean: float) -> int:
        """A geometric length."""
        return int(self.random.geometric(1 / (mean + 1))) - 1

    def stationary_mean(self) -> float:
        """λ / (μ - λ)."""
        return self.insertion / (self.deletion - self.insertion)

    def mean_length(self, start: float, time: float) -> float:
        """The solution of dn/dt = (λ - μ) n + λ."""
        growth = self.insertion - self.deletion
        return start + (start * growth + self.insertion) * _integral(growth, time)

    def ancestor(self, length: int) -> Array:
        """The root's sites."""
        sites = self._new_sites(length)
        self._anchors.append(sites - 1)
        return sites

    def descend(self, sites: Array, time: float) -> tuple[Array, Array]:
        """The child's sites, and where in the parent each one was, or `INSERTED`."""
        integral = _integral(self.insertion - self.deletion, time)
        beta = integral / (1 + self.insertion * integral)
        links = np.concatenate([[-1], sites])
        fates = self.random.random(len(links))
        fates[0] = 0.0
        survives = fates <= exp(-self.deletion * time)
        leaves_nothing = fates > 1 - self.deletion * beta
        counts = self.random.geometric(1 - self.insertion * beta, len(links))
        counts[leaves_nothing] = 0
        # The immortal link heads the first family, but is no residue.
        family = np.repeat(np.arange(len(links)), counts)
        is_first = np.diff(family, prepend=-1) > 0
        is_new = ~(is_first & survives[family])
        child = links[family]
        child[is_new] = self._new_sites(int(is_new.sum()))
        self._anchors.append(np.where(is_first, links[family], np.roll(child, 1))[is_new])
        return child[1:], np.where(is_new, INSERTED, family - 1)[1:]

    def ranks(self) -> Array:
        """Each site's place in an order that agrees with every sequence."""
        return insertion_ranks(np.concatenate(self._anchors))


class PoissonIndels(IndelProcess):
    """Insertions come at one rate per sequence, anywhere (Bouchard-Côté and Jordan 2013).

    A site draws a uniform place at birth, so a sequence is sorted only at the end.
    """

    def stationary_length(self, mean: float) -> int:
        """A Poisson length."""
        return int(self.random.poisson(mean))

    def stationary_mean(self) -> float:
        """λ / μ."""
        return self.insertion / self.deletion

    def mean_length(self, start: float, time: float) -> float:
        """The solution of dn/dt = λ - μ n."""
        return start + (self.insertion - start * self.deletion) * _integral(-self.deletion, time)

    def ancestor(self, length: int) -> Array:
        """The root's sites."""
        return self._new_sites(length)

    def descend(self, sites: Array, time: float) -> tuple[Array, Array]:
        """The child's sites, and where in the parent each one was, or `INSERTED`."""
        kept = np.flatnonzero(self.random.random(len(sites)) < exp(-self.deletion * time))
        added = int(self.random.poisson(self.mean_length(0, time)))
        child = np.concatenate([sites[kept], self._new_sites(added)])
        return child, np.concatenate([kept, np.full(added, INSERTED)])

    def ranks(self) -> Array:
        """Each site's place in an order that agrees with every sequence."""
        return self.random.permutation(self.born)


def _integral(growth: float, time: float) -> float:
    """The integral of exp(growth · t) from 0 to `time`."""
    return expm1(min(growth * time, _LARGEST_EXPONENT)) / growth if growth else time
