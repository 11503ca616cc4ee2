"""What all pair models share in a fit: scores of letters, gaps and ends, and the loss.

Adam raises the share of the partition function that lies on paths through the trusted residue
pairs. A model adds its own factors on each match and each gap, and takes their derivatives back.
"""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fitting.adam import Adam, Weights, zeros_like
from fitting.expectations import expectations
from fitting.references import ReferencePair, draw_pairs
from msadb.core.alignment import Alignment
from msadb.core.alphabet import Alphabet
from msadb.core.arrays import Array
from msadb.pairwise.matrices import load_matrix

OVERHANG_CLASSES = 8
# A path earns this much, in nats, for each trusted pair. It is finite, since references err.
REWARD = 1.0
# Beyond this many missed residue pairs, a pair's loss grows only as their logarithm.
DAMPING = 40.0
PAIRS_PER_STEP, CHECKED_PAIRS = 8, 300
RATES = {"": 0.01, "scores": 0.002, "flanks": 0.04, "opens": 0.02, "extends": 0.02}
# The pull of the letters' scores back to where they started.
DECAY = {"scores": 0.2}


class Slopes(NamedTuple):
    """A pair's loss, its trusted pairs' mean posterior, and the derivatives by log factors."""

    loss: float
    posterior: float
    by_matches: Array
    by_gaps: tuple[Array, Array]


Loss = Callable[[Weights, ReferencePair, Weights], Slopes]


def letter_weights(alphabet: Alphabet) -> Weights:
    """Where a fit starts: published scores and plain gaps."""
    if alphabet is Alphabet.NUCLEOTIDE:
        scores = np.log([2.0, 0.55, 0.85, 0.55])[np.bitwise_xor.outer(range(4), range(4))]
    else:
        scores = 0.23 * load_matrix("PFASUM31", alphabet)[:20, :20]
    return {
        "scores": scores,
        "opens": np.log([0.01, 0.004]),
        "extends": np.array([-0.6, 2.2]),
        "flanks": np.tile(np.r_[0.0, np.full(OVERHANG_CLASSES - 1, -1.5)], (2, 1)),
        "offset": np.zeros(1),
        "sharpness": np.zeros(1),
    }


def log_odds(weights: Weights) -> Array:
    """Symmetric scores for the states, in nats."""
    scores = (weights["scores"] + weights["scores"].T) / 2
    return np.exp(weights["sharpness"]) * scores + weights["offset"]


def posteriors(
    weights: Weights, pair: ReferencePair, factors: Array, gaps: tuple[Array, Array]
) -> tuple[float, list[Array]]:
    """log Z, and the counts of `expectations`, of which the first are the match posteriors."""
    sides = pair.first, pair.second
    first, second = (np.minimum(codes, len(weights["scores"])) for codes in sides)
    odds = np.exp(np.pad(log_odds(weights), (0, 1)))[first][:, second] * factors
    begin, end = np.exp(weights["flanks"])
    tables = [
        np.column_stack([begin[_overhangs(codes)], end[_overhangs(codes)[::-1]], after])
        for codes, after in zip(sides, gaps, strict=True)
    ]
    counts = [np.zeros_like(odds), *map(np.zeros_like, tables), np.zeros((2, 2))]
    return expectations(odds, *tables, np.exp(weights["opens"]), _extends(weights), *counts), counts


def pair_loss(
    weights: Weights,
    pair: ReferencePair,
    factors: Array,
    gaps: tuple[Array, Array],
    gradient: Weights,
    reward: float = REWARD,
) -> Slopes:
    """The loss under factors on each match and on the gap after each residue.

    The derivatives by the weights of `letter_weights` are added to `gradient`.
    """
    rewarded = factors.copy()
    rewarded[pair.matched] *= np.exp(reward)
    (plain_log, plain), (rewarded_log, known) = (
        posteriors(weights, pair, table, gaps) for table in (factors, rewarded)
    )
    loss = (plain_log - rewarded_log) / reward + len(pair.matched[0])
    by_odds, by_first, by_second, by_gaps = (
        (one - other) / reward / (1 + loss / DAMPING)
        for one, other in zip(plain, known, strict=True)
    )
    count = len(weights["scores"])
    first, second = (np.eye(count + 1, count)[c.clip(max=count)] for c in (pair.first, pair.second))
    by_scores = first.T @ by_odds @ second
    gradient["scores"] += np.exp(weights["sharpness"]) * (by_scores + by_scores.T) / 2
    gradient["sharpness"] += (by_scores * (log_odds(weights) - weights["offset"])).sum()
    gradient["offset"] += by_scores.sum()
    gradient["opens"] += by_gaps[0]
    gradient["extends"] += by_gaps[1] * (1 - _extends(weights))
    for codes, counts in ((pair.first, by_first), (pair.second, by_second)):
        np.add.at(gradient["flanks"][0], _overhangs(codes), counts[:, 0])
        np.add.at(gradient["flanks"][1], _overhangs(codes)[::-1], counts[:, 1])
    damped, posterior = DAMPING * np.log1p(loss / DAMPING), plain[0][pair.matched].mean()
    return Slopes(damped, posterior, by_odds, (by_first[:, 2], by_second[:, 2]))


def train(
    weights: Weights,
    loss_of: Loss,
    fitting: list[Alignment],
    judging: list[Alignment],
    steps: int,
    rates: Mapping[str, float],
    decay: Mapping[str, float],
) -> None:
    """Change `weights` in place, and report on the judging families.

    `decay` pulls the weights that it names back to where they started.
    """
    rng, adam = np.random.default_rng(0), Adam(weights, RATES | dict(rates), steps)
    start = {name: value.copy() for name, value in weights.items()}
    for _ in range(steps):
        gradient = zeros_like(weights)
        for pair in draw_pairs(rng, fitting, PAIRS_PER_STEP):
            loss_of(weights, pair, gradient)
        for name, pull in (DECAY | dict(decay)).items():
            gradient[name] += PAIRS_PER_STEP * pull * (weights[name] - start[name])
        adam.step(gradient)
    checked = draw_pairs(np.random.default_rng(1), judging, CHECKED_PAIRS)
    unused = zeros_like(weights)
    loss, posterior = np.mean([loss_of(weights, pair, unused)[:2] for pair in checked], axis=0)
    print(f"{len(fitting)} families fit, {len(judging)} judge: {loss=:.3f}, {posterior=:.4f}")


def letter_model(weights: Weights, sharpening: float) -> dict[str, Array]:
    """These weights as `msadb.pairwise.pair_model` reads them."""
    return {
        "odds": np.exp(sharpening * log_odds(weights)),
        "opens": np.exp(weights["opens"]),
        "extends": _extends(weights),
        "flanks": np.exp(weights["flanks"] - weights["flanks"][:, :1]),
    }


def write_model(model: Mapping[str, Array], file: Path) -> None:
    """As compact JSON."""
    rounded = {name: value.round(5).tolist() for name, value in model.items()}
    file.write_text(json.dumps(rounded, separators=(",", ":")) + "\n")


def _extends(weights: Weights) -> Array:
    return 1 / (1 + np.exp(-weights["extends"]))


def _overhangs(codes: Array) -> Array:
    """The bit length of each position."""
    return np.minimum(np.frexp(np.arange(len(codes)))[1], OVERHANG_CLASSES - 1)
