"""Adam (Kingma and Ba 2015) over named arrays, with a rate that falls to nothing."""

from collections.abc import Mapping

import numpy as np

from msadb.core.arrays import Array

Weights = dict[str, Array]


def zeros_like(weights: Weights) -> Weights:
    """A gradient to add to."""
    return {name: np.zeros_like(value) for name, value in weights.items()}


class Adam:
    """Changes `weights` in place. `rates` may name some of them, and has the rest under ""."""

    def __init__(self, weights: Weights, rates: Mapping[str, float], steps: int) -> None:
        self.weights, self.rates, self.steps, self.taken = weights, rates, steps, 0
        self._means, self._squares = zeros_like(weights), zeros_like(weights)

    def step(self, gradient: Weights) -> None:
        """Go one step down the gradient."""
        self.taken += 1
        for name, slope in gradient.items():
            means, squares = self._means[name], self._squares[name]
            means += 0.1 * (slope - means)
            squares += max(0.01, 1 / self.taken) * (slope**2 - squares)
            rate = self.rates.get(name, self.rates[""]) * (1 - self.taken / self.steps)
            self.weights[name] -= rate * means / (np.sqrt(squares) + 1e-6)
