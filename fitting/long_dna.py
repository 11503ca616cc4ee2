"""Fit the pair model of long, remote DNA: `python -m fitting.long_dna -o MODEL.json`.

Real DNA this remote has no trusted alignment, so the pairs are simulated. They mix distances,
ratios of indels to substitutions, and the strength of transitions and of rate variation.
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

from fitting import pair_model
from fitting.pair_loss import letter_model, letter_weights, train, write_model
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet

SITES, PAIRS = 450, 1500
# Simulations never err, so their pairs are trusted far more than a reference's.
REWARD = 6.0
loss_of = partial(pair_model.loss_of, reward=REWARD)
# Each pair draws from these ranges, evenly on a logarithmic scale.
DISTANCE, INDELS_PER_SUBSTITUTION, KAPPA, GAMMA_SHAPE = (1, 4), (0.001, 0.03), (1, 5), (0.5, 3)
# Indel lengths follow a power law, as Cartwright (2009) found in mammals.
LENGTH_EXPONENT, LONGEST_INDEL = 1.7, 60


def simulated_pair(rng: np.random.Generator) -> Alignment:
    """Two rows under Kimura's model, with gamma rates that indels share."""
    ranges = np.log([DISTANCE, INDELS_PER_SUBSTITUTION, KAPPA, GAMMA_SHAPE])
    distance, indels, kappa, shape = np.exp(rng.uniform(*ranges.T))
    changes = distance * rng.gamma(shape, 1 / shape, SITES)
    slow, fast = (np.exp(-rate * changes / (kappa + 2)) for rate in (4, 2 * (kappa + 1)))
    # The chances of each difference of two codes, by exclusive or: 2 is a transition.
    chances = np.array([1 + slow + 2 * fast, 1 - slow, 1 + slow - 2 * fast, 1 - slow]) / 4
    first = rng.integers(0, 4, SITES)
    second = first ^ (rng.random(SITES) > chances.cumsum(axis=0)[:3]).sum(axis=0)
    rows = np.array(list("ACGT"))[[first, second]]
    lengths = np.arange(1, LONGEST_INDEL + 1)
    shares = lengths**-LENGTH_EXPONENT / (lengths**-LENGTH_EXPONENT).sum()
    for start in np.flatnonzero(rng.random(SITES) < indels * changes):
        rows[rng.integers(2), start : start + rng.choice(lengths, p=shares)] = "-"
    rows = rows[:, (rows != "-").any(axis=0)]
    return Alignment.from_rows(zip("ab", map("".join, rows), strict=True), Alphabet.NUCLEOTIDE)


def main() -> None:
    """Fit, and write the model."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--steps", type=int, default=300)
    arguments, rng = parser.parse_args(), np.random.default_rng(0)
    fitting, judging = ([simulated_pair(rng) for _ in range(PAIRS)] for _ in range(2))
    weights = letter_weights(Alphabet.NUCLEOTIDE)
    train(weights, loss_of, fitting, judging, arguments.steps, {}, {})
    write_model(letter_model(weights, 1.0), arguments.output)


if __name__ == "__main__":
    main()
